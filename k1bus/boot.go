package k1bus

import (
	"time"

	"github.com/retrovm/retrovm/vm"
)

const mainCommand = "main"

// A call is one piece of work that the host gives the processor.
type call struct {
	driver *Driver
	proc   *procedure    // nil if the host only lets time pass
	until  time.Duration // up to when it does that
	args   []Arg
	cells  []uint32 // the arguments as the driver gets them
	isMain bool

	returned bool
	result   uint16
	// collect, if set, takes the result even if the call is cut off and ends later.
	collect func(result uint16)
	// overdue is set once a later call has tried to let this one end.
	overdue bool
}

// mainProcedure returns the command that Run calls, or nil.
func (p *Program) mainProcedure() *procedure {
	if proc := p.byName[mainCommand]; proc != nil && len(proc.args) == 0 {
		return proc
	}
	return nil
}

const noMain = "no main command: the image needs a COMMAND named main that takes no arguments"

// powerUp plans the boot, and enters its first procedure.
func (m *Machine) powerUp() {
	for _, d := range m.drivers {
		m.boot = append(m.boot, &call{driver: d, proc: d.program.byID[initID]})
		if d == m.timekeeper {
			m.boot = append(m.boot, &call{driver: d, proc: d.program.byID[systemTimerID], cells: []uint32{timerPeriod}})
		}
	}
	first := m.drivers[0]
	m.main = &call{driver: first, proc: first.program.mainProcedure(), isMain: true}
	m.call = m.main
	m.mode.Set(booting)
	m.enterFromHost(m.boot[0])
}

func (m *Machine) enterFromHost(c *call) {
	for _, cell := range c.cells {
		m.stack.Push(cell)
	}
	if c.proc.id == Irpt {
		m.enterIrpt(c.driver, hostAddress)
	} else {
		m.enter(c.driver, c.proc, hostAddress)
	}
}

// schedule has c started before the next instruction, or with nil halts there.
// Starting is left to the alarm because it polls, and so may fault or wait.
func (m *Machine) schedule(c *call) {
	m.call, m.starting = c, true
	m.cpu.SetAlarm(0)
}

func (m *Machine) startCall() {
	c := m.call
	var due *Driver
	switch {
	case c == nil:
		m.cpu.Halt(0)
		return
	case c.isMain && c.proc == nil:
		vm.Raise(vm.BadCall, noMain)
	case c.proc == nil:
		due = m.idle(m.Now(), c.until)
		m.starting = false
		m.continueAt(hostAddress, due)
		return
	}
	due = m.poll(m.Now())
	m.starting = false
	if c.isMain {
		m.main = nil
	}
	m.enterFromHost(c)
	if due != nil && c.proc.id != Irpt {
		m.interrupt(due, m.PC())
	}
}

// returnToHost ends a call or a stage of the boot.
func (m *Machine) returnToHost() {
	c := m.call
	if len(m.boot) > 0 {
		c = m.boot[0]
	}
	if c.proc != nil && c.proc.result != voidType {
		c.result = uint16(m.pop())
	}
	c.returned = true
	switch {
	case len(m.boot) > 0:
		m.continueBoot()
	case c.isMain:
		m.cpu.Halt(int(byte(c.result)))
	default:
		m.cpu.Halt(0)
	}
}

func (m *Machine) continueBoot() {
	if done := m.boot[0]; done.proc.id == systemTimerID {
		m.tickPeriod = time.Duration(done.result) * time.Microsecond
	}
	if m.boot = m.boot[1:]; len(m.boot) > 0 {
		m.enterFromHost(m.boot[0])
		return
	}
	m.mode.Set(interruptsOn)
	m.schedule(m.call)
}
