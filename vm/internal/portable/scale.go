package portable

import (
	"slices"

	"github.com/retrovm/retrovm/vm/internal/form"
)

// A scaling is a value that is an address, as a byte offset. Loads and stores take
// only those, so that memories of bytes pay nothing for those of wider cells.
type scaling struct {
	of    form.ID
	shift uint8
	to    form.ID
}

// planScalings finds the addresses that need scaling, and for each a value that
// the trace leaves unused, as long as there are any.
func (c *compiler) planScalings() {
	free := form.FirstOp
	plan := func(op *form.Op) {
		if op.Access.Shift == 0 || op.A.IsConst() || c.scaled(op) != form.Zero {
			return
		}
		for free < form.FirstMemory && c.uses[free] != 0 {
			free++
		}
		if free < form.FirstMemory {
			c.scalings = append(c.scalings, scaling{op.A.ID, op.Access.Shift, free})
			free++
		}
	}
	planExit := func(e *form.Exit) {
		for i := range e.Stores {
			plan(&e.Stores[i])
		}
	}
	for i := range c.trace.Ops {
		op := &c.trace.Ops[i]
		if plan(op); op.Exit != nil {
			planExit(op.Exit)
		}
	}
	planExit(c.trace.End)
}

// scaled returns the value that holds the scaled base of an access, or Zero.
func (c *compiler) scaled(op *form.Op) form.ID {
	if i := slices.IndexFunc(c.scalings, func(s scaling) bool { return s.of == op.A.ID && s.shift == op.Access.Shift }); i >= 0 {
		return c.scalings[i].to
	}
	return form.Zero
}

// scale appends the planned scalings of the values that have just been set.
func (c *compiler) scale(to *chain, set func(form.ID) bool) {
	for _, s := range c.scalings {
		if set(s.of) {
			c.append(to, sum(s.to, form.Ref{ID: s.of}, 1<<s.shift, form.Ref{}))
		}
	}
}

// translate returns the instruction for an operation. It first appends the
// scaling of an address for which none could be planned.
func (c *compiler) translate(to *chain, op *form.Op) instruction {
	in := c.instruction(op)
	if op.Access.Shift != 0 && !op.A.IsConst() {
		if in.a = c.scaled(op); in.a == form.Zero {
			in.a = form.Spare
			c.append(to, sum(in.a, form.Ref{ID: op.A.ID}, 1<<op.Access.Shift, form.Ref{}))
		}
	}
	return in
}
