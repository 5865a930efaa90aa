package k1bus

import (
	"fmt"
	"time"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
)

// An Object is an array or struct that has not been disposed.
type Object struct {
	Slot  int    // of the driver that allocated it
	Type  string // as in assembly: "int8[]" or "struct7", say
	Count int    // of items or members
	// Place and Time say where and when it was allocated. The place of an
	// argument from the host is zero.
	Place vm.Place
	Time  time.Duration
	// Lost says that neither a variable nor the stack leads to it, so that it can
	// never be disposed.
	Lost bool
}

// String returns the object as a line of a report.
func (o Object) String() string {
	s := fmt.Sprintf("%v of %d, allocated at %d µs by %s", o.Type, o.Count, o.Time.Microseconds(), placeName(o.Place))
	if o.Lost {
		s += ", lost"
	}
	return s
}

func placeName(p vm.Place) string {
	if p.Procedure == "" {
		return "the host"
	}
	s := fmt.Sprintf("%s+%d", p.Procedure, p.Offset)
	if p.Line > 0 {
		s += fmt.Sprintf(" (%s:%d)", p.File, p.Line)
	}
	return text.Escape(s)
}

// Objects reports the objects that have not been disposed, oldest first. A
// driver keeps what its init allocates; a leak shows as [Object.Lost].
func (m *Machine) Objects() []Object {
	var objects []Object
	m.eachObject(func(_ *object, o Object) { objects = append(objects, o) })
	return objects
}

func (m *Machine) eachObject(visit func(*object, Object)) {
	reachable := m.reachable()
	for _, p := range m.heap.order {
		if o := m.heap.lookup(p); o != nil {
			visit(o, Object{Slot: o.slot, Type: o.typ.String(), Count: o.count, Place: m.locate(o.pc), Time: o.time, Lost: !reachable[p]})
		}
	}
}

// reachable returns the live objects to which a variable or the stack leads.
func (m *Machine) reachable() map[pointer]bool {
	var found []pointer
	scan := func(r region, addr int, types []dataType) {
		for i, t := range types {
			// A debugger may have bent the frame pointer, so this must not raise.
			if at := addr + i*cellSize; t >= pointerType && at >= 0 && at+cellSize <= m.regions[r].Size() {
				found = append(found, pointer(pointerWide.load(m.regions[r], at)))
			}
		}
	}
	for _, cell := range m.Stack() { // no number is as large as a pointer
		found = append(found, pointer(cell))
	}
	for _, d := range m.drivers {
		scan(globalRegion, globalOffset(d.slot, 0), d.program.globals)
	}
	for _, frame := range m.Backtrace() {
		if _, proc := m.procedureAt(frame.PC); proc != nil && frame.Pointer != 0 {
			scan(frameRegion, frame.Pointer+localOffset(0), proc.variables)
		}
	}
	reachable := map[pointer]bool{}
	for i := 0; i < len(found); i++ {
		if o := m.heap.lookup(found[i]); o != nil && !reachable[o.pointer] {
			reachable[o.pointer] = true
			members, _ := m.drivers[o.slot].program.members(o.typ)
			scan(heapRegion, o.addr, members)
		}
	}
	return reachable
}
