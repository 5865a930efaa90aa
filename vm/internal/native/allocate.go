package native

import (
	"unsafe"

	"github.com/retrovm/retrovm/vm/internal/form"
)

// The registers with a fixed job. call_amd64.s knows them too. Instructions are
// free to destroy rax and rcx.
const (
	stateRegister = r15
	fuelRegister  = r14
)

// pinned holds the machine's first registers between traces.
var pinned = [...]register{rbx, rbp, rsi, rdi}

// allocatable lists the registers for values, with those that are wanted for
// something else last.
var allocatable = [...]register{r8, r9, r10, r11, r12, r13, rdx, rdi, rsi, rbp, rbx}

// memoryBase returns the value that is a memory's address.
func memoryBase(a form.Access) form.ID { return form.FirstMemory + form.ID(a.Memory) }

// home returns the place in the state where a value is kept when no register holds it.
func home(id form.ID) operand {
	var s *form.State
	if id >= form.FirstMemory && id < form.PC {
		return indirect(stateRegister, int32(unsafe.Offsetof(s.Memories)+uintptr(id-form.FirstMemory)*unsafe.Sizeof(s.Memories[0])))
	}
	return indirect(stateRegister, int32(unsafe.Offsetof(s.Values)+uintptr(id)*8))
}

// An assignment says which value each register holds, or Zero.
type assignment [16]form.ID

// find returns where a value is.
func (a *assignment) find(id form.ID) operand {
	for r, held := range a {
		if held == id && id != form.Zero {
			return direct(register(r))
		}
	}
	return home(id)
}

// An allocator hands out registers in one pass over a trace. When there are none
// left, it takes the one whose value is not needed for longest.
type allocator struct {
	encoder
	trace *form.Trace
	at    int // index of the current operation
	held  assignment
	// lastUse is 1 + the index of the last operation that needs each value.
	lastUse [form.Values]uint16
	atHome  [form.Values]bool
	// varies marks the values that a turn of a loop sets for the next.
	varies [form.Values]bool
}

// operands returns the values that an operation needs in registers. Any may be Zero.
func operands(op *form.Op) [3]form.ID {
	ids := op.Operands()
	if op.Code == form.Load || op.Code == form.Store {
		return [3]form.ID{ids[0], ids[1], memoryBase(op.Access)}
	}
	return [3]form.ID{ids[0], ids[1]}
}

// exitUses calls f for each value that an exit reads, wherever it may be.
func exitUses(e *form.Exit, f func(form.ID)) {
	e.Uses(f)
	for i := range e.Stores {
		f(memoryBase(e.Stores[i].Access))
	}
	for i := range pinned {
		if id := form.FirstRegister + form.ID(i); !e.Changes(id) {
			f(id)
		}
	}
}

// begin prepares for a trace.
func (a *allocator) begin(t *form.Trace) {
	a.trace, a.at, a.held, a.code = t, 0, assignment{}, a.code[:0]
	a.lastUse, a.atHome, a.varies = [form.Values]uint16{}, [form.Values]bool{}, [form.Values]bool{}
	for id := range form.PC {
		a.atHome[id] = id < form.FirstOp || id >= form.FirstMemory
	}
	for i, r := range pinned {
		id := form.FirstRegister + form.ID(i)
		a.held[r], a.atHome[id] = id, false
	}
	var inBody [form.Values]bool
	if t.Turn != nil {
		for _, set := range t.Turn.Sets {
			a.varies[set.Register], inBody[set.Register] = true, true
		}
		for i := range t.Ops[t.Body:] {
			inBody[t.Ops[t.Body+i].ID] = true
		}
	}
	at, end := 0, len(t.Ops)+1
	use := func(id form.ID) {
		last := at + 1
		if t.Turn != nil && at >= t.Body && !inBody[id] {
			last = end // the next turn needs it again
		}
		a.lastUse[id] = max(a.lastUse[id], uint16(last))
	}
	for ; at < len(t.Ops); at++ {
		for _, id := range operands(&t.Ops[at]) {
			use(id)
		}
		if e := t.Ops[at].Exit; e != nil {
			exitUses(e, use)
		}
	}
	exitUses(t.End, use)
	if t.Turn != nil {
		exitUses(t.Turn, use)
	}
}

// use brings the current operation's operands into registers, where it has room.
func (a *allocator) use(op *form.Op) {
	for _, id := range operands(op) {
		if id != form.Zero && a.held.find(id).memory {
			r := a.take()
			a.move(r, home(id))
			a.held[r] = id
		}
	}
}

// in returns the register that holds an operand of the current operation.
func (a *allocator) in(id form.ID) register { return a.held.find(id).base }

// target returns the register for the current operation's result. It may be that
// of an operand that is not needed afterwards.
func (a *allocator) target(op *form.Op) register {
	for _, id := range operands(op) {
		if id != form.Zero && int(a.lastUse[id]) <= a.at+1 {
			return a.in(id)
		}
	}
	return a.take()
}

// release frees the registers of values that are not needed after the current operation.
func (a *allocator) release() {
	for r, id := range a.held {
		if int(a.lastUse[id]) <= a.at+1 {
			a.held[r] = form.Zero
		}
	}
}

// take returns a free register, and if need be makes one.
func (a *allocator) take() register {
	victim, farthest := noRegister, 0
	for _, r := range allocatable {
		if a.held[r] == form.Zero {
			return r
		}
	}
	for _, r := range allocatable {
		if d := a.nextUse(a.held[r]); d > farthest {
			victim, farthest = r, d
		}
	}
	a.evict(victim)
	return victim
}

func (a *allocator) evict(r register) {
	if id := a.held[r]; !a.atHome[id] {
		a.store(home(id), 8, r)
		a.atHome[id] = true
	}
	a.held[r] = form.Zero
}

// nextUse returns how many operations away a value is next needed in a register.
func (a *allocator) nextUse(id form.ID) int {
	t := a.trace
	needs := func(i int) bool {
		ids := operands(&t.Ops[i])
		return ids[0] == id || ids[1] == id || ids[2] == id
	}
	for i := a.at; i < len(t.Ops); i++ {
		if needs(i) {
			return i - a.at
		}
	}
	for i := t.Body; t.Turn != nil && i < a.at; i++ {
		if needs(i) {
			return len(t.Ops) - a.at + i - t.Body
		}
	}
	return 2 * form.Values
}

// enterLoop settles where values are at the start of each turn, so that a turn
// has as little to put back as possible.
func (a *allocator) enterLoop() {
	const wanted = 4 // registers for the values of one turn
	free := func() (n int) {
		for _, r := range allocatable {
			if a.held[r] == form.Zero {
				n++
			}
		}
		return n
	}
	for _, r := range allocatable {
		if id := a.held[r]; id != form.Zero && free() < wanted+2 && a.nextUse(id) == 2*form.Values && !a.varies[id] {
			a.evict(r)
		}
	}
	for _, id := range a.held {
		a.atHome[id] = a.atHome[id] && !a.varies[id]
	}
	for i := a.trace.Body; i < len(a.trace.Ops); i++ {
		for _, id := range operands(&a.trace.Ops[i]) {
			if id != form.Zero && free() > wanted && a.atHome[id] && a.held.find(id).memory && !a.varies[id] {
				r := a.take()
				a.move(r, home(id))
				a.held[r] = id
			}
		}
	}
}
