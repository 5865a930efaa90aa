package k1bus

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/retrovm/retrovm/vm"
)

// graceSteps is how long a call that was cut off may go on before the next one.
const graceSteps = 1 << 16

// Boot runs the init of every driver, and systemtimer, unless that is done.
// Calls and Run boot by themselves.
func (m *Machine) Boot(ctx context.Context) error {
	m.host.Lock()
	defer m.host.Unlock()
	return m.finishBoot(ctx)
}

// Call calls the public procedure with the given ID, from 8 to 31, and returns
// its result, or 0 if it has none.
//
// Each call has a budget of [vm.Env.MaxSteps]. One that is cut off, by that or
// by ctx, can be taken up with [Machine.Finish]. Otherwise the next call lets it
// run until it returns or waits, for at most 65,536 steps, and then drops it.
// A call that is cut off while the machine still boots has not begun: repeat it.
// After a [vm.Fault] the machine can be inspected, and called again.
//
// Calls from several goroutines take turns. Step, Run and the methods that
// inspect a machine must not overlap with them.
func (d *Driver) Call(ctx context.Context, id int, args ...Arg) (uint16, error) {
	switch {
	case id < 0 || id >= firstInternalID:
		return 0, fmt.Errorf("procedure %d is not public", id)
	case d.program.byID[id] == nil:
		return 0, fmt.Errorf("undefined procedure: the driver has no procedure %d", id)
	case d.program.byID[id].disposable:
		return 0, fmt.Errorf("disposed procedure: %s is purged after boot", d.program.byID[id].title())
	}
	return d.machine.performAlone(ctx, &call{driver: d, proc: d.program.byID[id], args: args})
}

// Command is like [Driver.Call] for the COMMAND with the given name.
func (d *Driver) Command(ctx context.Context, name string, args ...Arg) (uint16, error) {
	proc := d.program.byName[name]
	if proc == nil {
		return 0, fmt.Errorf("undefined procedure: the driver has no command %q", name)
	}
	return d.machine.performAlone(ctx, &call{driver: d, proc: proc, args: args})
}

// Finish goes on with a call that was cut off, and returns as that would have.
// Step and Run go on with it too, and halt when it returns.
func (m *Machine) Finish(ctx context.Context) (uint16, error) {
	m.host.Lock()
	defer m.host.Unlock()
	if m.call == nil || m.call.isMain {
		return 0, errors.New("no call is under way")
	}
	return m.finish(ctx)
}

// Sleep lets d of virtual time pass, in which interrupts are served. Outside
// Sleep, calls and Run, the clock stands still.
func (m *Machine) Sleep(ctx context.Context, d time.Duration) error {
	m.host.Lock()
	defer m.host.Unlock()
	if err := m.makeWay(ctx); err != nil {
		return err
	}
	until := (m.Now() + min(d, never/2-m.Now())).Truncate(stepTime)
	for m.Now() < until {
		if _, err := m.perform(ctx, &call{until: until}); err != nil {
			return err
		}
	}
	return nil
}

func (m *Machine) performAlone(ctx context.Context, c *call) (uint16, error) {
	m.host.Lock()
	defer m.host.Unlock()
	return m.perform(ctx, c)
}

func (m *Machine) perform(ctx context.Context, c *call) (uint16, error) {
	if err := c.checkArgs(); err != nil {
		return 0, err
	}
	if err := m.makeWay(ctx); err != nil {
		return 0, err
	}
	if err := vm.Try(func() { m.passArgs(c) }); err != nil {
		m.releaseArgs(c)
		return 0, err
	}
	m.resume(c)
	return m.finish(ctx)
}

func (m *Machine) finish(ctx context.Context) (uint16, error) {
	c := m.call
	if err := m.Run(ctx); err != nil {
		return 0, err
	}
	if !c.returned {
		return 0, vm.ErrHalted // the machine was closed
	}
	m.copyArgsBack(c)
	m.retire(c)
	return c.result, nil
}

// makeWay boots the machine, and ends whatever call is still under way.
func (m *Machine) makeWay(ctx context.Context) error {
	if err := m.finishBoot(ctx); err != nil {
		return err
	}
	c := m.call
	if c == nil || c == m.main {
		return nil
	}
	if !c.overdue {
		c.overdue = true
		if err := m.runToRest(ctx); err != nil {
			return err
		}
	}
	if c.returned && c.collect != nil {
		m.copyArgsBack(c)
	}
	m.retire(c)
	return nil
}

func (m *Machine) finishBoot(ctx context.Context) error {
	if m.closed {
		return vm.ErrHalted
	}
	if len(m.boot) == 0 {
		return nil
	}
	m.call = nil
	err := m.Run(ctx)
	if m.call = m.main; len(m.boot) == 0 {
		m.resume(m.main)
	}
	return err
}

// runToRest gives a call that was cut off the chance to leave its driver in order.
func (m *Machine) runToRest(ctx context.Context) error {
	defer m.SetMaxSteps(m.cpu.Env().MaxSteps)
	m.SetMaxSteps(1)
	for range graceSteps {
		if m.starting || m.stopped {
			break
		}
		if in, ok := m.Decode(m.PC()); ok && in.Op.Code == opWait {
			break
		}
		if err := m.Run(ctx); err != nil && !errors.Is(err, vm.ErrStepLimit) && !m.call.returned {
			return err
		}
	}
	return nil
}

// retire clears away a call, whether it has returned or not.
func (m *Machine) retire(c *call) {
	if c.returned && c.collect != nil {
		c.collect(c.result)
	}
	m.releaseArgs(c)
	m.stack.SetPointer(0)
	m.frames.Pointer.Set(0)
	m.mode.Set(interruptsOn)
	m.storm, m.transferred = 0, 0
	m.waited += max(m.cardTime-m.Now(), 0) // an instruction that did not complete may have moved the cards on
	m.resume(m.main)
}

// resume makes c the next thing that Step or Run does.
func (m *Machine) resume(c *call) {
	m.cpu.Resume()
	m.stopped = false
	m.schedule(c)
}
