package record

import (
	"slices"

	"github.com/retrovm/retrovm/vm/internal/form"
)

// optimize gives a trace that starts at the given address its operations: those
// that matter, and in a loop the ones that never change first.
func (r *Recorder) optimize(t *form.Trace, start int) {
	var steady [form.Values]bool
	if t.Turn != nil {
		r.findSteady(t.End, &steady)
	}
	entry := &form.Exit{Target: form.Const(int64(start)), Retry: true}
	for id := range r.nodes {
		if n := &r.nodes[id]; n.Code == form.Guard && steady[id] {
			n.Exit = entry
		}
	}
	uses := r.findUses(t)
	r.signLoads(t, uses)
	first := len(r.ops)
	for _, hoisted := range [...]bool{true, false} {
		t.Body = len(r.ops) - first
		for id := int(form.FirstOp); id < len(r.nodes); id++ {
			if uses[id] != 0 && (steady[id] || r.nodes[id].carried) == hoisted {
				r.ops = append(r.ops, r.nodes[id].Op)
			}
		}
	}
	t.Ops = slices.Clip(r.ops[first:])
}

// findSteady marks the operations that do the same on every turn of a loop. The
// guards that make such an operation safe are steady too, and stay before it.
func (r *Recorder) findSteady(end *form.Exit, steady *[form.Values]bool) {
	for id := range r.nodes {
		steady[id] = true
	}
	// A value's base may come after it, so one pass is not always enough.
	for again := true; again; {
		again = false
		for id := range r.nodes {
			if steady[id] && r.varies(form.ID(id), end, steady) {
				steady[id], again = false, true
			}
		}
	}
}

// varies reports whether an operation may differ from turn to turn, if only those
// marked steady do not.
func (r *Recorder) varies(id form.ID, end *form.Exit, steady *[form.Values]bool) bool {
	n := &r.nodes[id]
	operands := n.Operands()
	switch {
	case end.Changes(id), n.Code == form.Store, n.carried, !steady[n.base], !steady[operands[0]], !steady[operands[1]]:
		return true
	case n.Code != form.Load:
		return false
	}
	// The next turn comes only if all guards have held, so all facts count.
	changes := func(op form.Op) bool { return op.Code == form.Store && r.mayChange(&op, &n.Op) }
	return n.exposed || slices.ContainsFunc(end.Stores, changes) ||
		slices.ContainsFunc(r.nodes[id:], func(later node) bool { return changes(later.Op) })
}

// findUses returns for each value how many of its low bytes matter.
func (r *Recorder) findUses(t *form.Trace) []uint8 {
	const all = 8
	uses := make([]uint8, len(r.nodes))
	use := func(id form.ID, bytes uint8) { uses[id] = max(uses[id], bytes) }
	useOperands := func(op *form.Op) {
		bytes := [2]uint8{all, all}
		switch op.Code {
		case form.Store:
			bytes[1] = op.Access.Size
		case form.Extend:
			bytes[0] = uint8(op.B.Offset / 8)
		}
		for i, id := range op.Operands() {
			use(id, bytes[i])
		}
	}
	useExit := func(e *form.Exit) {
		for i := range e.Stores {
			useOperands(&e.Stores[i])
		}
		for _, set := range e.Sets {
			use(set.Value.ID, all)
		}
		use(e.Target.ID, all)
	}
	useExit(t.End)
	// A carried value needs a new one only if it is used, which may take more passes.
	for again := true; again; {
		for id := len(r.nodes) - 1; id >= int(form.FirstOp); id-- {
			n := &r.nodes[id]
			if n.Code == form.Guard {
				useExit(n.Exit)
			}
			if n.Code == form.Guard || n.Code == form.Store {
				uses[id] = all
			}
			if uses[id] != 0 {
				useOperands(&n.Op)
			}
		}
		if again = false; t.Turn == nil {
			return uses
		}
		for _, set := range t.Turn.Sets {
			if uses[set.Register] != 0 && uses[set.Value.ID] != all {
				uses[set.Value.ID], again = all, true
			}
		}
	}
	t.Turn.Sets = slices.DeleteFunc(t.Turn.Sets, func(set form.Set) bool { return set.Register >= form.FirstOp && uses[set.Register] == 0 })
	return uses
}

// signLoads has a load extend its own sign, where nothing needs it unsigned.
func (r *Recorder) signLoads(t *form.Trace, uses []uint8) {
	names := make([]form.ID, len(r.nodes))
	renameOp := func(op *form.Op) {
		op.A.ID, op.B.ID, op.Cond.A, op.Cond.B = names[op.A.ID], names[op.B.ID], names[op.Cond.A], names[op.Cond.B]
	}
	renameExit := func(e *form.Exit) {
		for i := range e.Stores {
			renameOp(&e.Stores[i])
		}
		for i := range e.Sets {
			e.Sets[i].Value.ID = names[e.Sets[i].Value.ID]
		}
		e.Target.ID = names[e.Target.ID]
	}
	for id := range r.nodes {
		n := &r.nodes[id]
		names[id] = form.ID(id)
		if uses[id] == 0 {
			continue
		}
		load := &r.nodes[n.A.ID]
		if size := load.Access.Size; n.Code == form.Extend && n.A.Offset == 0 && load.Code == form.Load && !load.carried &&
			n.B.Offset == 8*int64(size) && uses[load.ID] <= size {
			load.Access.Signed, names[id], uses[id] = true, load.ID, 0
			continue
		}
		renameOp(&n.Op)
		if n.Code == form.Guard {
			renameExit(n.Exit)
		}
	}
	renameExit(t.End)
	if t.Turn != nil {
		renameExit(t.Turn)
	}
}
