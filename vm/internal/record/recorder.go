// Package record turns guest instructions into a trace in register form.
//
// The recorder follows the path that the machine is about to take: beside each
// symbolic value it keeps the value that it has now, without changing the machine.
// Whatever it concludes from such a sample, it protects with a guard.
package record

import (
	"slices"

	"github.com/retrovm/retrovm/vm/internal/form"
)

// A Recorder makes traces for one machine, one at a time.
type Recorder struct {
	state    *form.State
	memories []*Memory // those that have a place in state
	// cautious traces assume less, for code where assumptions have kept failing.
	cautious bool

	nodes    []node // by ID
	pairs    []pair
	excluded []form.Cond // conditions with Outside that are known to hold
	writes   []write
	steps    int
	now      snapshot
	carried  []carried

	// Room for the parts of traces, which is used again after each Start.
	ops  []form.Op
	sets []form.Set

	// The current instruction.
	addr   int
	before snapshot
	retry  *form.Exit // back to before, once a guard has needed it
	target form.Ref
	branch branch
}

// A node is an operation, and what is known about its value.
type node struct {
	form.Op
	fact
	sample  int64
	exposed bool // a Load that an earlier Store of the trace may have changed
	carried bool // a Load before a loop, whose value each turn replaces
	// base is the value that this one was anchored to, or Zero. Its guards are on that.
	base form.ID
}

// A snapshot is the machine's state in terms of the trace's values.
type snapshot struct {
	registers [form.Registers]form.Ref
	cells     []cell
}

func (s *snapshot) set(from *snapshot) {
	s.registers, s.cells = from.registers, append(s.cells[:0], from.cells...)
}

// A branch is a conditional jump, with the registers as it leaves them if taken.
type branch struct {
	exists    bool
	cond      form.Cond
	target    form.Ref
	registers [form.Registers]form.Ref
}

// declined is the panic value that gives up an instruction.
type declined struct{}

// New returns a recorder for the machine with the given state.
func New(state *form.State) *Recorder {
	return &Recorder{state: state, nodes: make([]node, 0, form.Values), ops: make([]form.Op, 0, form.Values)}
}

// Start begins a trace at the machine's present state. Those made so far are void.
func (r *Recorder) Start(cautious bool) {
	r.ops, r.sets = r.ops[:0], r.sets[:0]
	r.restart(cautious)
}

func (r *Recorder) restart(cautious bool) {
	r.cautious, r.steps, r.carried = cautious, 0, nil
	r.nodes = append(r.nodes[:0], node{})
	r.pairs, r.excluded, r.writes, r.now.cells = r.pairs[:0], r.excluded[:0], r.writes[:0], r.now.cells[:0]
	for i := range r.now.registers {
		id := form.FirstRegister + form.ID(i)
		r.nodes = append(r.nodes, node{fact: fact{Range: anything}, sample: r.state.Values[id]})
		r.now.registers[i] = form.Ref{ID: id}
	}
}

// Instruction adds the instruction at addr, which lower describes and which next
// follows. It returns the address at which the machine will go on, and whether
// that depends on a condition. If the instruction is for its handler, ok is
// false, and the trace must be finished at addr.
func (r *Recorder) Instruction(addr, next int, lower func()) (to int, conditional, ok bool) {
	r.before.set(&r.now)
	r.addr, r.target, r.retry, r.branch.exists = addr, form.Const(int64(next)), nil, false
	size, steps := len(r.nodes), r.steps
	defer func() {
		if ok {
			return
		}
		if p := recover(); p != (declined{}) {
			panic(p)
		}
		r.nodes, r.steps = r.nodes[:size], steps
		r.now.set(&r.before)
		r.forgetFacts()
	}()
	if r.steps == 0 && r.carried != nil {
		r.seed()
	}
	lower()
	r.commit()
	r.steps++
	if r.branch.exists {
		r.follow(&r.branch)
	}
	if target := r.simplify(r.target); !target.IsConst() {
		r.depart(r.equals(target, form.Const(r.Sample(target))), r.exit(&r.now, target, nil))
	}
	r.dropPopped()
	return int(r.Sample(r.target)), r.branch.exists, true
}

// follow takes a branch the way that it goes now, and makes an exit of the other.
func (r *Recorder) follow(b *branch) {
	cond := b.cond
	if r.holdsNow(cond) {
		r.now.registers, b.registers = b.registers, r.now.registers
		r.target, b.target = b.target, r.target
	} else {
		cond = cond.Not()
	}
	other := snapshot{registers: b.registers, cells: r.now.cells}
	r.depart(cond, r.exit(&other, b.target, &cond))
}

// exit returns an exit to target with the given state. If failed is not nil,
// the exit is taken only when that condition is false.
func (r *Recorder) exit(s *snapshot, target form.Ref, failed *form.Cond) *form.Exit {
	e := &form.Exit{Steps: r.steps, Target: target}
	resolve := func(v form.Ref) form.Ref {
		if n := &r.nodes[v.ID]; failed != nil && n.Code == form.Test {
			switch n.Cond {
			case *failed:
				return form.Const(int64(n.No) + v.Offset)
			case failed.Not():
				return form.Const(int64(n.Yes) + v.Offset)
			}
		}
		return r.simplify(v)
	}
	firstStore, firstSet := len(r.ops), len(r.sets)
	for i := range s.cells {
		if c := &s.cells[i]; c.state != stored && !c.popped(s) {
			r.ops = append(r.ops, c.store(resolve(c.value)))
		}
	}
	for i, v := range &s.registers {
		if id := form.FirstRegister + form.ID(i); r.simplify(v) != r.simplify(form.Ref{ID: id}) {
			r.sets = append(r.sets, form.Set{Register: id, Value: resolve(v)})
		}
	}
	e.Stores, e.Sets = slices.Clip(r.ops[firstStore:]), slices.Clip(r.sets[firstSet:])
	return e
}

// Finish ends the trace that began at start with a jump to addr. After Carry, it
// returns nil if that came to nothing.
func (r *Recorder) Finish(start, addr int) *form.Trace {
	t := &form.Trace{End: r.exit(&r.now, form.Const(int64(addr)), nil)}
	if addr == start {
		t.Turn = r.turn(t.End)
	}
	if t.Turn == nil && r.carried != nil {
		return nil
	}
	r.optimize(t, start)
	return t
}

// Steps returns the number of instructions in the trace so far.
func (r *Recorder) Steps() int { return r.steps }

// Decline leaves the current instruction to its handler. It does not return.
func (r *Recorder) Decline() { panic(declined{}) }

// Sample returns the value that v has on the run that is being recorded.
func (r *Recorder) Sample(v form.Ref) int64 { return r.nodes[v.ID].sample + v.Offset }

// Get returns a register's value.
func (r *Recorder) Get(register int) form.Ref { return r.now.registers[register] }

// Set gives a register a value.
func (r *Recorder) Set(register int, v form.Ref) { r.now.registers[register] = v }

// Jump sets where the machine goes on after the current instruction.
func (r *Recorder) Jump(target form.Ref) { r.target = target }

// JumpIf ends the instruction with a jump to target if v is not zero. What is
// recorded afterwards happens only if it is zero.
func (r *Recorder) JumpIf(v form.Ref, target int) {
	if r.branch.exists {
		panic("ir: two conditional jumps in one instruction")
	}
	r.branch = branch{true, r.nonzero(v), form.Const(int64(target)), r.now.registers}
}

// emit appends an operation.
func (r *Recorder) emit(op form.Op, values form.Range, sample int64) form.Ref {
	if op.ID = form.ID(len(r.nodes)); op.ID >= form.FirstMemory {
		r.Decline()
	}
	r.nodes = append(r.nodes, node{Op: op, fact: fact{Range: values}, sample: sample})
	return form.Ref{ID: op.ID}
}

// compute is emit for an operation without effects, which need happen only once.
func (r *Recorder) compute(op form.Op, values form.Range, sample int64) form.Ref {
	operands := op.Operands()
	for id := max(slices.Max(operands[:])+1, form.FirstOp); int(id) < len(r.nodes); id++ {
		if n := &r.nodes[id]; n.Code == op.Code && n.A == op.A && n.B == op.B && n.Cond == op.Cond && n.Yes == op.Yes && n.No == op.No {
			n.Range = intersect(n.Range, values)
			return r.simplify(form.Ref{ID: id})
		}
	}
	return r.simplify(r.emit(op, values, sample))
}
