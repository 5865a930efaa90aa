package k1bus

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/retrovm/retrovm/vm"
)

// serialBatch is the most items that one call of gets or puts is offered.
const serialBatch = 4096

// A Serial is a channel of a serial driver, as an [io.ReadWriter]. The items of
// a [WideDevice] are two bytes each, the low one first.
//
// While the driver has no data or no room, virtual time passes. A serial line
// has no end, so a Read or Write that gets nowhere stops only when the context is
// done or [vm.Env.MaxSteps] have been spent without progress. It can then be tried
// again. One goroutine may read while another writes.
type Serial struct {
	ctx     context.Context
	driver  *Driver
	channel Subdevice
	width   int    // bytes in an item
	unread  []byte // taken from the driver, and not yet by the reader
	half    []byte // the low byte of a wide item whose high byte has not been written
}

// Serial returns a channel of a serial driver. ctx governs all its reads and writes.
func (d *Driver) Serial(ctx context.Context, channel int) (*Serial, error) {
	if !d.program.Class.Has(SerialDevice) {
		return nil, fmt.Errorf("card %q is no serial device", d.program.CardName)
	}
	if err := d.checkSubdevice(channel); err != nil {
		return nil, err
	}
	return &Serial{ctx: ctx, driver: d, channel: Subdevice(channel), width: d.itemSize()}, nil
}

// Read waits until the driver has received something, and returns that.
func (s *Serial) Read(p []byte) (n int, err error) {
	if !s.driver.program.Class.Has(InputDevice) {
		return 0, fmt.Errorf("card %q has no input: %w", s.driver.program.CardName, errors.ErrUnsupported)
	}
	if len(p) == 0 {
		return 0, nil
	}
	err = s.retry(func() (bool, error) {
		if len(s.unread) == 0 {
			if err := s.receive(min((len(p)+s.width-1)/s.width, serialBatch)); err != nil {
				return false, err
			}
		}
		n = copy(p, s.unread)
		s.unread = s.unread[n:]
		return n > 0, nil
	})
	return n, err
}

// receive asks the driver for items. What it gives is kept even if the call is cut off.
func (s *Serial) receive(items int) error {
	data := s.driver.newBuffer(make([]byte, items*s.width))
	_, err := s.transfer(GetS, data, items, func(count uint16) {
		if int(count) <= items {
			s.unread = append(s.unread, bufferBytes(data)[:int(count)*s.width]...)
		}
	})
	return err
}

// Write hands p to the driver, which may not have sent it yet: see
// [Machine.Sleep]. After an error, more than n bytes may still be sent. On a
// [WideDevice], an odd last byte waits for the next Write.
func (s *Serial) Write(p []byte) (n int, err error) {
	if !s.driver.program.Class.Has(OutputDevice) {
		return 0, fmt.Errorf("card %q has no output: %w", s.driver.program.CardName, errors.ErrUnsupported)
	}
	for n < len(p) && err == nil {
		err = s.retry(func() (bool, error) {
			taken, err := s.send(p[n:min(len(p), n+serialBatch)])
			n += taken
			return taken > 0, err
		})
	}
	return n, err
}

// send offers the driver p, and returns how many of its bytes were taken.
func (s *Serial) send(p []byte) (int, error) {
	data := slices.Concat(s.half, p)
	items := len(data) / s.width
	if items == 0 {
		s.half = data
		return len(p), nil
	}
	count, err := s.transfer(PutS, s.driver.newBuffer(data[:items*s.width]), items, nil)
	if count == 0 {
		return 0, err
	}
	taken := count*s.width - len(s.half)
	s.half = nil
	return taken, nil
}

// transfer calls gets or puts, and returns the number of items moved.
func (s *Serial) transfer(id int, data Arg, items int, collect func(uint16)) (int, error) {
	d := s.driver
	c := &call{driver: d, proc: d.program.byID[id], args: []Arg{s.channel, data, Number(0), Number(items)}, collect: collect}
	count, err := d.machine.perform(s.ctx, c)
	if int(count) > items {
		return 0, fmt.Errorf("%s claims to have moved %d of %d items", c.proc.title(), count, items)
	}
	return int(count), err
}

// retry repeats an attempt until it makes progress, and waits between tries as a
// driver would. Other goroutines get their turn in between.
func (s *Serial) retry(attempt func() (progress bool, err error)) error {
	m := s.driver.machine
	var spent int64
	turn := func() (bool, error) {
		m.host.Lock()
		defer m.host.Unlock()
		if err := m.makeWay(s.ctx); err != nil {
			return false, err
		}
		start := m.Steps()
		if progress, err := attempt(); progress || err != nil {
			return progress, err
		}
		if _, err := m.perform(s.ctx, &call{until: nextMillisecond(m.Now())}); err != nil {
			return false, err
		}
		spent += m.Steps() - start
		if budget := m.cpu.Env().MaxSteps; budget > 0 && spent >= budget {
			return false, vm.ErrStepLimit
		}
		return false, nil
	}
	for {
		if progress, err := turn(); progress || err != nil {
			return err
		}
	}
}
