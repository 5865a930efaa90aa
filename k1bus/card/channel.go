package card

import "time"

const fifoSize = 16

// The bits of a channel's status register.
const (
	receiverReady = 1 << iota
	receiverFull
	transmitterReady
	transmitterEmpty
	overrun
)

// The commands, in the high half of the command register.
const (
	pointToMR1       = 0x1
	resetReceiver    = 0x2
	resetTransmitter = 0x3
	clearErrors      = 0x4
	pointToMR0       = 0xB
)

// The bits in the low half of the command register.
const (
	enableReceiver = 1 << iota
	disableReceiver
	enableTransmitter
	disableTransmitter
)

const (
	interruptWhileRoom = 0x30 // in MR0, both: the transmitter asks before it is empty
	channelModeMask    = 0xC0 // in MR2
	localLoopback      = 0x80
)

type fifo struct {
	bytes      [fifoSize]byte
	first, len int
}

func (f *fifo) full() bool { return f.len == fifoSize }

func (f *fifo) put(b byte) {
	f.bytes[(f.first+f.len)%fifoSize] = b
	f.len++
}

func (f *fifo) take() byte {
	b := f.bytes[f.first]
	f.first, f.len = (f.first+1)%fifoSize, f.len-1
	return b
}

// A channel is one half of a DUART.
type channel struct {
	port        port
	modes       [3]byte // MR0, MR1 and MR2
	modePointer int
	rateCodes   byte

	receive, transmit       fifo
	receiving, transmitting bool // each is enabled
	overrun                 bool
	receivedAt, sentAt      time.Duration // when the byte under way is done, or never
}

func newChannel(line Line) channel {
	return channel{port: port{Line: line}, modePointer: 1, receivedAt: never, sentAt: never}
}

// nextMode returns the mode register that an access reaches, and steps on.
func (c *channel) nextMode() *byte {
	mode := &c.modes[c.modePointer]
	c.modePointer = min(c.modePointer+1, len(c.modes)-1)
	return mode
}

func (c *channel) read(register int) byte {
	switch {
	case register == modeRegister:
		return *c.nextMode()
	case register == statusRegister:
		return c.status()
	case register == dataRegister && c.receive.len > 0:
		return c.receive.take()
	}
	return 0
}

func (c *channel) write(register int, b byte) {
	switch register {
	case modeRegister:
		*c.nextMode() = b
	case statusRegister:
		c.rateCodes = b
	case commandRegister:
		c.command(b)
	case dataRegister:
		if c.transmitting && !c.transmit.full() {
			c.transmit.put(b)
		}
	}
}

func (c *channel) command(b byte) {
	switch b >> 4 {
	case pointToMR0:
		c.modePointer = 0
	case pointToMR1:
		c.modePointer = 1
	case resetReceiver:
		c.receiving, c.receive, c.receivedAt = false, fifo{}, never
	case resetTransmitter:
		c.transmitting, c.transmit, c.sentAt = false, fifo{}, never
	case clearErrors:
		c.overrun = false
	}
	c.receiving = (c.receiving || b&enableReceiver != 0) && b&disableReceiver == 0
	c.transmitting = (c.transmitting || b&enableTransmitter != 0) && b&disableTransmitter == 0
}

func (c *channel) status() byte {
	return bitIf(c.receive.len > 0, receiverReady) |
		bitIf(c.receive.full(), receiverFull) |
		bitIf(c.transmitting && !c.transmit.full(), transmitterReady) |
		bitIf(c.transmitting && c.transmit.len == 0, transmitterEmpty) |
		bitIf(c.overrun, overrun)
}

func (c *channel) interrupts() byte {
	status, wanted := c.status(), byte(transmitterEmpty)
	if c.modes[0]&interruptWhileRoom == interruptWhileRoom {
		wanted = transmitterReady
	}
	return bitIf(status&wanted != 0, transmitInterrupt) | bitIf(status&receiverReady != 0, receiveInterrupt)
}

func bitIf(condition bool, bit byte) byte {
	if condition {
		return bit
	}
	return 0
}

func (c *channel) loopsBack() bool { return c.modes[2]&channelModeMask == localLoopback }

// canReceive reports whether a byte from the line would be taken.
func (c *channel) canReceive() bool { return c.receiving && !c.loopsBack() && !c.receive.full() }

// expectsInput reports whether the line has said that a byte may yet come.
func (c *channel) expectsInput() bool {
	return c.canReceive() && c.receivedAt == never && !c.port.ended
}

func (c *channel) nextEvent() time.Duration { return min(c.receivedAt, c.sentAt) }

// finishBytes completes the bytes that are done at the given time.
func (c *channel) finishBytes(now time.Duration) error {
	if c.receivedAt == now {
		c.receive.put(c.port.take())
		c.receivedAt = never
	}
	if c.sentAt == now {
		return c.finishSending()
	}
	return nil
}

func (c *channel) finishSending() error {
	b := c.transmit.take()
	c.sentAt = never
	switch {
	case !c.loopsBack():
		return c.port.send(b)
	case !c.receiving:
	case c.receive.full():
		c.overrun = true
	default:
		c.receive.put(b)
	}
	return nil
}
