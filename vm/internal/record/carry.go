package record

import (
	"slices"

	"github.com/retrovm/retrovm/vm/internal/form"
)

// A loop that has been recorded once is recorded again, with the cells that it
// writes on every turn already known and deferred. They are then carried from
// turn to turn as values, and reach memory only when the loop is left.

// maxCarried is the most cells that a loop carries.
const maxCarried = 8

// A carried is a cell that a loop keeps out of memory.
type carried struct {
	cell        // whose value is the one at the start of a turn
	loaded bool // the loop reads that value
	signed bool // and wants it with its sign
}

// Carry starts the loop that has just been finished again, to carry its cells.
// It reports false if it has none.
func (r *Recorder) Carry(t *form.Trace) bool {
	if r.cautious {
		return false
	}
	var cells []carried
	for _, c := range slices.Backward(r.now.cells) {
		same := func(op form.Op) bool {
			return op.A == c.addr && op.Access.Memory == c.access.Memory && op.Access.Size == c.access.Size
		}
		if c.access.Size == 0 || c.size > 2 && c.size != 4 || c.addr.ID >= form.FirstOp || t.End.Changes(c.addr.ID) || len(cells) == maxCarried {
			continue
		}
		one := carried{cell: c}
		if i := slices.IndexFunc(t.Ops, same); i >= 0 && t.Ops[i].Code == form.Load {
			extends := func(op form.Op) bool { return op.Code == form.Extend && op.A == form.Ref{ID: t.Ops[i].ID} }
			one.loaded, one.signed = true, t.Ops[i].Access.Signed || slices.ContainsFunc(t.Ops, extends)
		}
		cells = append(cells, one)
	}
	r.restart(false)
	r.carried = cells
	return len(cells) > 0
}

// seed loads the carried cells, before the first instruction.
func (r *Recorder) seed() {
	for i := range r.carried {
		c := &r.carried[i]
		c.addr = r.anchor(c.addr)
		r.confine(&c.cell, 0, len(*c.memory.Data))
		for k := range r.carried[:i] {
			if _, overlaps := r.relate(&c.cell, &r.carried[k].cell); overlaps {
				r.Decline()
			}
		}
		c.state = fresh // so that it is told apart from the next
	}
	for i := range r.carried {
		c := &r.carried[i]
		op := form.Op{Code: form.Load, A: c.addr, Access: c.access}
		values, sample := anything, r.read(c.memory, r.Sample(c.addr), c.size)
		if op.Access.Signed = c.signed; c.signed {
			values, sample = signedRange(8*c.size), form.Eval(form.Extend, sample, int64(8*c.size))
		} else if c.loaded {
			values = unsignedRange(8 * c.size)
		}
		c.value, c.state, c.carried = r.emit(op, values, sample), deferred, true
		r.nodes[c.value.ID].carried = true
		r.now.cells = append(r.now.cells, c.cell)
	}
	r.before.set(&r.now)
	r.retry = nil
}

// turn returns the way from the end of a loop to its next turn, or nil if a cell
// that was to be carried has been lost.
func (r *Recorder) turn(end *form.Exit) *form.Exit {
	turn := &form.Exit{Steps: end.Steps, Stores: slices.Clone(end.Stores), Sets: slices.Clone(end.Sets)}
	defer func(was bool) { r.cautious = was }(r.cautious)
	r.cautious = true // it is too late for guards
	for _, want := range r.carried {
		i := slices.IndexFunc(r.now.cells, func(c cell) bool {
			return c.memory == want.memory && c.addr == want.addr && c.size == want.size
		})
		if i < 0 || end.Changes(want.addr.ID) || len(r.nodes)+maxCarried >= int(form.FirstMemory) {
			return nil
		}
		v := r.simplify(r.now.cells[i].value)
		if want.signed {
			v = r.Signed(v, 8*want.size)
		} else if want.loaded {
			v = r.Unsigned(v, 8*want.size)
		}
		turn.Sets = append(turn.Sets, form.Set{Register: want.value.ID, Value: v})
		turn.Stores = slices.DeleteFunc(turn.Stores, func(op form.Op) bool { return op.A == want.addr && op.Access == want.access })
	}
	return turn
}
