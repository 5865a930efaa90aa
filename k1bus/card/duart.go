package card

import (
	"math"
	"time"
)

const never = time.Duration(math.MaxInt64)

// The registers of a DUART that both channels have, B's eight above A's.
const (
	modeRegister    = 0
	statusRegister  = 1 // written: the rate codes
	commandRegister = 2
	dataRegister    = 3
	channelStride   = 8
)

// The registers that the channels share.
const (
	auxiliaryRegister  = 4
	interruptRegister  = 5 // read: the status; written: the mask
	presetHighRegister = 6
	presetLowRegister  = 7
	startTimerRegister = 14
	clearTimerRegister = 15
)

// The bits of the interrupt registers. Channel B's are four above A's.
const (
	transmitInterrupt = 1 << 0
	receiveInterrupt  = 1 << 1
	timerInterrupt    = 1 << 3
)

// The bits of the auxiliary control register.
const (
	secondRateSet = 0x80
	timerMode     = 0x60 // both: the counter is a timer on the crystal
	timerPrescale = 0x10 // it divides by 16 first
)

// The crystal of 7,372,800 Hz makes exactly crystalCycles in crystalSpan.
const (
	crystalCycles = 4608
	crystalSpan   = 625 * time.Microsecond
)

// rates holds the baud rates of each rate set, by code.
var rates = [2][13]int64{
	{100, 220, 269, 400, 600, 1200, 2400, 2100, 4800, 9600, 14400, 19200, 76800},
	{150, 220, 269, 300, 600, 1200, 2400, 4000, 4800, 9600, 3600, 19200, 38400},
}

const (
	extendedRates  = 0x01 // in channel A's MR0
	extendedFactor = 6
	fixedRateCodes = 1<<1 | 1<<2 | 1<<7 | 1<<10 // the codes that are not extended
	otherClockCode = 11                         // stands in for the clocks that are not modelled
	bitsPerByte    = 10                         // with start and stop
)

// A DUART is a serial card with an 88C192: two channels with FIFOs of 16 bytes,
// and a timer. Bytes take the time that the baud rate gives them. Input waits
// while a receiver is off or full, so none is lost. The handshake pins are not
// modelled, nor are parity, framing and break.
type DUART struct {
	channels  [2]channel
	now       time.Duration
	auxiliary byte
	mask      byte
	preset    uint16

	timerStart  time.Duration
	timerCycles int64 // of the crystal between ticks; 0 if the timer is stopped
	nextTick    time.Duration
	ticked      bool
}

// NewDUART returns a serial card whose channels are connected to a and b.
func NewDUART(a, b Line) *DUART {
	return &DUART{channels: [2]channel{newChannel(a), newChannel(b)}, nextTick: never}
}

// channelAt returns the channel that a register belongs to, or nil.
func (d *DUART) channelAt(register int) *channel {
	if register < 0 || register >= 2*channelStride || register%channelStride > dataRegister {
		return nil
	}
	return &d.channels[register/channelStride]
}

// Read returns the value of a register.
func (d *DUART) Read(register int) (uint16, error) {
	if c := d.channelAt(register); c != nil {
		return uint16(c.read(register % channelStride)), nil
	}
	switch register {
	case interruptRegister:
		return uint16(d.interrupts()), nil
	case startTimerRegister:
		d.startTimer()
	case clearTimerRegister:
		d.ticked = false
	}
	return 0, nil
}

// Write sets a register.
func (d *DUART) Write(register int, value uint16) error {
	b := byte(value)
	if c := d.channelAt(register); c != nil {
		c.write(register%channelStride, b)
	}
	switch register {
	case auxiliaryRegister:
		d.auxiliary = b
	case interruptRegister:
		d.mask = b
	case presetHighRegister:
		d.preset = d.preset&0x00FF | uint16(b)<<8
	case presetLowRegister:
		d.preset = d.preset&0xFF00 | uint16(b)
	}
	return nil
}

// Advance moves the bytes and makes the ticks that are due up to now. It returns
// the interrupt line, and the time of the next event or 0.
func (d *DUART) Advance(now time.Duration) (interrupt bool, next time.Duration, err error) {
	for {
		// Bytes start here and not in Read and Write, so that only Advance can
		// block or fail, and it can then be called again.
		if err := d.startBytes(); err != nil {
			return false, 0, err
		}
		if next = min(d.channels[0].nextEvent(), d.channels[1].nextEvent()); next > now {
			break
		}
		d.now = next
		for i := range d.channels {
			if err := d.channels[i].finishBytes(d.now); err != nil {
				return false, 0, err
			}
		}
	}
	d.now = max(d.now, now)
	if d.nextTick <= d.now {
		d.ticked, d.nextTick = true, d.tickAfter(d.now)
	}
	if !d.ticked {
		next = min(next, d.nextTick)
	}
	if d.channels[0].expectsInput() || d.channels[1].expectsInput() {
		next = min(next, d.now+time.Millisecond)
	}
	if next == never {
		next = 0
	}
	return d.interrupts()&d.mask != 0, next, nil
}

// Flush sends at once what the transmitters still hold.
func (d *DUART) Flush() error {
	for i := range d.channels {
		for c := &d.channels[i]; c.transmit.len > 0 && !c.loopsBack(); {
			if err := c.finishSending(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *DUART) startBytes() error {
	for i := range d.channels {
		c := &d.channels[i]
		if c.transmit.len > 0 && c.sentAt == never {
			c.sentAt = d.now + d.byteTime(c.rateCodes&0xF)
		}
		if !c.canReceive() {
			c.receivedAt = never
		} else if c.receivedAt == never {
			ready, err := c.port.peek()
			if err != nil {
				return err
			}
			if ready {
				c.receivedAt = d.now + d.byteTime(c.rateCodes>>4)
			}
		}
	}
	return nil
}

func (d *DUART) byteTime(code byte) time.Duration {
	set := &rates[0]
	if d.auxiliary&secondRateSet != 0 {
		set = &rates[1]
	}
	if int(code) >= len(set) {
		code = otherClockCode
	}
	baud := set[code]
	if d.channels[0].modes[0]&extendedRates != 0 && uint16(fixedRateCodes)>>code&1 == 0 {
		baud *= extendedFactor
	}
	return time.Duration(divideUp(bitsPerByte*1e6, baud)) * time.Microsecond
}

func (d *DUART) interrupts() byte {
	bits := d.channels[0].interrupts() | d.channels[1].interrupts()<<4
	if d.ticked {
		bits |= timerInterrupt
	}
	return bits
}

func (d *DUART) startTimer() {
	d.nextTick = never
	if d.auxiliary&timerMode != timerMode {
		return
	}
	// The timer counts the preset down twice for a tick, and 0 stands for 65536.
	d.timerStart, d.timerCycles = d.now, 2*(int64(d.preset-1)+1)
	if d.auxiliary&timerPrescale != 0 {
		d.timerCycles *= 16
	}
	d.nextTick = d.tickAfter(d.now)
}

// tickAfter returns the time of the first tick after t. Ticks are counted from
// the start, so that rounding each to a microsecond does not add up.
func (d *DUART) tickAfter(t time.Duration) time.Duration {
	span := d.timerCycles * crystalSpan.Microseconds() // the time of crystalCycles ticks
	elapsed := (t - d.timerStart).Microseconds()
	tick := elapsed%span*crystalCycles/span + 1
	return d.timerStart + time.Duration(elapsed-elapsed%span+divideUp(tick*span, crystalCycles))*time.Microsecond
}

func divideUp(a, b int64) int64 { return (a + b - 1) / b }
