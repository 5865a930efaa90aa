package k1bus

import (
	"math"
	"time"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// The values of the mode register. In all but the first, interrupts are off and
// the card of the running driver is selected.
const (
	interruptsOn = iota
	interruptsOff
	booting
	servingInterrupt
)

const (
	stepTime    = time.Microsecond
	never       = time.Duration(math.MaxInt64)
	timerPeriod = 10000   // what the host asks of systemtimer, in microseconds
	maxStorm    = 1 << 16 // interrupts in a row that are a fault
)

// What the verifier and the machine say about the rules for init and irpt.
const (
	forbiddenInInit    = "forbidden in init"
	forbiddenInIrpt    = "forbidden in irpt"
	keepsInterruptsOff = "interrupts must stay off"
	leavesHeapAlone    = "nothing may be allocated or disposed"
)

// Now returns the virtual time since power-up.
func (m *Machine) Now() time.Duration { return time.Duration(m.Steps())*stepTime + m.waited }

// instructionTime is Now for a handler: an instruction first takes its time, and then acts.
func (m *Machine) instructionTime() time.Duration { return m.Now() + stepTime }

// alarm runs when the host has a call to start, or a card has an event.
func (m *Machine) alarm() {
	if m.starting {
		m.startCall()
		return
	}
	m.stale.Set(1)
	if m.mode.Get() == interruptsOn {
		m.pending.Set(1)
	}
}

// catchUp brings all cards up to a time. It returns the most urgent driver
// whose card asks for an interrupt, if any, and the time of the next event.
// It may be abandoned to wait for input, and then done again.
func (m *Machine) catchUp(now time.Duration) (due *Driver, next time.Duration) {
	m.cardTime, next = max(m.cardTime, now), never
	for _, d := range m.clocked {
		asks, event := d.advance(m.cardTime)
		if asks && due == nil && d.program.byID[Irpt] != nil {
			due = d
		}
		next = min(next, event)
	}
	return due, next
}

// watch arranges that no poll point looks at the cards before the next event.
func (m *Machine) watch(next time.Duration) {
	m.stale.Set(0)
	m.pending.Set(0)
	if next == never {
		m.cpu.SetAlarm(-1)
		return
	}
	// The alarm must ring before the instruction that acts at that time.
	m.cpu.SetAlarm(max(int64((next-m.waited)/stepTime)-1, 0))
}

// poll returns the driver whose interrupt is due, or nil. Handlers poll before
// they change anything, since a card may have to wait for input.
func (m *Machine) poll(now time.Duration) *Driver {
	due, next := m.catchUp(now)
	m.watch(next)
	return due
}

// idle lets time pass from now until an interrupt is due, or at most until the
// deadline or for a bounded number of events.
func (m *Machine) idle(now, deadline time.Duration) *Driver {
	const maxEvents = int(time.Millisecond / stepTime) // as many as wait can meet
	due, next := m.catchUp(now)
	for n := 0; due == nil && m.cardTime < deadline && n < maxEvents; n++ {
		due, next = m.catchUp(min(next, deadline))
	}
	if due == nil {
		m.keyboard.rest(m.cardTime - now)
	}
	m.waited += m.cardTime - now
	m.watch(next)
	return due
}

// interrupt runs a driver's irpt on top of whatever is running.
func (m *Machine) interrupt(d *Driver, returnAddress int) {
	m.enterIrpt(d, returnAddress)
	m.storm++
	d.interrupts++
	if m.trace != nil {
		m.trace(Event{Time: m.cardTime, Slot: d.slot, Kind: Interrupt})
	}
}

func (m *Machine) enterIrpt(d *Driver, returnAddress int) {
	m.enter(d, d.program.byID[Irpt], returnAddress)
	m.mode.Set(servingInterrupt)
	m.pending.Set(0)
}

func (m *Machine) leaveIrpt() {
	due := m.poll(m.instructionTime())
	if due == nil {
		m.storm = 0
	} else if m.storm+1 >= maxStorm {
		vm.Raise(vm.Deadlock, "interrupt storm: the card in slot %d still asks after %d interrupts in a row", due.slot, m.storm)
	}
	m.mode.Set(interruptsOn)
	m.continueAt(m.frames.Leave(), due)
}

// checkSwitchAllowed raises unless the running code may turn interrupts on or off.
func (m *Machine) checkSwitchAllowed() {
	switch m.mode.Get() {
	case booting:
		vm.Raise(vm.IllegalInstruction, "%s: %s", forbiddenInInit, keepsInterruptsOff)
	case servingInterrupt:
		vm.Raise(vm.IllegalInstruction, "%s: %s", forbiddenInIrpt, keepsInterruptsOff)
	}
}

func (m *Machine) disableInterrupts(*vm.Inst) {
	m.checkSwitchAllowed()
	m.mode.Set(interruptsOff)
	m.pending.Set(0)
}

func (m *Machine) lowerDisableInterrupts(b *ir.Builder, _ *vm.Inst) {
	b.RequireRange(b.Get(m.mode), interruptsOn, interruptsOff)
	b.Set(m.mode, b.Const(interruptsOff))
	if len(m.clocked) > 0 {
		b.Set(m.pending, b.Const(0))
	}
}

func (m *Machine) enableInterrupts(in *vm.Inst) {
	m.checkSwitchAllowed()
	var due *Driver
	if m.stale.Get() != 0 {
		due = m.poll(m.instructionTime())
	}
	m.mode.Set(interruptsOn)
	m.continueAt(in.Next, due)
}

func (m *Machine) lowerEnableInterrupts(b *ir.Builder, _ *vm.Inst) {
	b.RequireRange(b.Get(m.mode), interruptsOn, interruptsOff)
	m.requireClear(b, m.stale)
	b.Set(m.mode, b.Const(interruptsOn))
}

func (m *Machine) wait(in *vm.Inst) {
	m.checkSwitchAllowed()
	if m.mode.Get() != interruptsOn {
		vm.Raise(vm.Deadlock, "wait with interrupts disabled")
	}
	now := m.instructionTime()
	m.continueAt(in.Next, m.idle(now, nextMillisecond(now)))
}

func nextMillisecond(t time.Duration) time.Duration {
	return t.Truncate(time.Millisecond) + time.Millisecond
}

func (m *Machine) timer(in *vm.Inst) {
	if m.driverAt(in.Addr) == m.timekeeper {
		m.ticked += m.tickPeriod
	}
}

func (m *Machine) systemTime(*vm.Inst) { m.push(m.milliseconds(m.instructionTime())) }

// milliseconds returns the system time as drivers see it.
func (m *Machine) milliseconds(now time.Duration) int {
	if m.timekeeper != nil {
		now = m.ticked
	}
	return int(now.Milliseconds() & wordMask)
}
