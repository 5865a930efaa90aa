package pl0

import (
	"fmt"
	"slices"
	"strings"

	"github.com/retrovm/retrovm/vm"
)

// noAlarm cancels the alarm.
const noAlarm = -1

// A scheduler shares the CPU round robin. A process runs until it blocks, ends
// or has used its slice.
type scheduler struct {
	processes  []*process // all that have not ended, oldest first
	running    *process
	ready      []*process // first in, first out
	lastPID    word
	sliceStart int64 // the step count at which the running process got the CPU
}

// makeReady puts p at the tail of the ready queue.
//
// A process that is alone gets one slice after another with no alarm between
// them. Once it has company, the alarm is set for the end of the slice that it
// would be in by now.
func (m *Machine) makeReady(p *process) {
	if len(m.ready) == 0 {
		slice := int64(m.slice)
		used := (m.Steps() - m.sliceStart) % slice
		m.cpu.SetAlarm(m.Steps() - used + slice)
	}
	m.ready = append(m.ready, p)
}

// preempt ends a slice. It is called between instructions.
func (m *Machine) preempt() {
	m.ready = append(m.ready, m.running)
	m.dispatch(m.Steps())
}

// yield gives the CPU away for a process that has blocked or ended in the
// current instruction, which still counts as its own. Another must be ready.
func (m *Machine) yield() { m.dispatch(m.Steps() + 1) }

// dispatch runs the first ready process, whose slice begins at the given step count.
func (m *Machine) dispatch(start int64) {
	old, next := m.running, m.ready[0]
	m.ready = slices.Delete(m.ready, 0, 1)
	old.context = context{
		pc: m.PC(), sp: m.stack.Pointer(), frame: m.frames.Pointer.Get(),
		cells: m.cells.Swap(next.cells), bytes: m.bytes.Swap(next.bytes),
	}
	m.resume(next)
	m.sliceStart = start
	if len(m.ready) == 0 {
		m.cpu.SetAlarm(noAlarm)
	} else {
		m.cpu.SetAlarm(start + int64(m.slice))
	}
}

// resume loads the registers of p, whose memories are in place.
func (m *Machine) resume(p *process) {
	m.running = p
	m.cpu.SetTask(int(p.id))
	m.pid.Set(int(p.id))
	m.cpu.SetCode(p.image.code)
	m.cpu.Jump(p.pc)
	m.stack.SetPointer(p.sp)
	m.frames.Pointer.Set(p.frame)
}

// deadlock raises the fault of a system in which nothing is ready, and the
// running process is about to wait on s or, if that is nil, to end.
func (m *Machine) deadlock(s *semaphore) {
	m.running.waitsOn = s // for the message, and for a debugger's views
	var waits []string
	for _, p := range m.processes {
		if p.waitsOn != nil {
			waits = append(waits, fmt.Sprintf("%v waits on semaphore %s", p, quoteName(p.waitsOn.name)))
		}
	}
	vm.Raise(vm.Deadlock, "deadlock: %s", strings.Join(waits, "; "))
}

// quoteName returns a name that the program chose, fit for a message.
func quoteName(name string) string {
	const longest = 64
	if len(name) > longest {
		return fmt.Sprintf("%q...", name[:longest])
	}
	return fmt.Sprintf("%q", name)
}
