package portable

import (
	"slices"

	"github.com/retrovm/retrovm/vm/internal/form"
)

// A compiler makes chains of bundles of one trace.
type compiler struct {
	*Engine
	trace    *form.Trace
	uses     [form.Values]uint8 // 0, 1 or more
	exits    map[*form.Exit]*bundle
	scalings []scaling
}

// A chain is bundles that run one after another.
type chain struct {
	first, last *bundle
	used        int // instructions of the last
}

// compile returns the first bundle of the trace at a link.
func (c *compiler) compile(link int) *bundle {
	t := c.trace
	c.countUses()
	c.exits = make(map[*form.Exit]*bundle)
	var head, body chain
	c.planScalings()
	if !t.Loops {
		c.scale(&body, func(id form.ID) bool { return id < form.FirstOp })
		c.operations(&body, t.Ops)
		c.exit(&body, t.End)
		return body.first
	}
	varies := func(id form.ID) bool {
		return slices.ContainsFunc(t.End.Sets, func(set form.Set) bool { return set.Register == id })
	}
	c.scale(&head, func(id form.ID) bool { return id < form.FirstOp && !varies(id) })
	c.operations(&head, t.Ops[:t.Body])
	c.scale(&body, varies)
	c.operations(&body, t.Ops[t.Body:])
	c.exit(&body, t.End)
	body.last.entry = &entry{start: body.first, steps: int64(t.End.Steps), link: link}
	if head.first == nil {
		return body.first
	}
	head.last.next = body.first
	return head.first
}

func (c *compiler) countUses() {
	use := func(id form.ID) { c.uses[id] = min(c.uses[id]+1, 2) }
	for i := range c.trace.Ops {
		op := &c.trace.Ops[i]
		for _, id := range op.Operands() {
			use(id)
		}
		if op.Exit != nil {
			op.Exit.Uses(use)
		}
	}
	c.trace.End.Uses(use)
}

// append adds an instruction to the last bundle, or if that has no room to a new one.
func (c *compiler) append(to *chain, in instruction) {
	if b := to.last; b != nil && int(in.kind) < len(longer[0]) && longer[b.shape][in.kind] != 0 {
		b.shape, b.in[to.used] = longer[b.shape][in.kind], in
		to.used++
		return
	}
	b := &bundle{shape: uint16(in.kind), in: [bundleSize]instruction{in}}
	if to.last == nil {
		to.first = b
	} else {
		to.last.next = b
	}
	to.last, to.used = b, 1
	c.bundles++
}

func (c *compiler) operations(to *chain, ops []form.Op) {
	for i := range ops {
		op := &ops[i]
		in := c.translate(to, op)
		if op.Exit != nil {
			if c.exits[op.Exit] == nil {
				var exit chain
				c.exit(&exit, op.Exit)
				c.exits[op.Exit] = exit.first
			}
			in.exit = c.exits[op.Exit]
		}
		if i == 0 || c.uses[ops[i-1].ID] != 1 || !to.last.in[to.used-1].absorb(in) {
			c.append(to, in)
		}
		c.scale(to, func(id form.ID) bool { return id == op.ID })
	}
}

// exit appends an exit's stores and sets, and the jump that makes the last two sets.
func (c *compiler) exit(to *chain, e *form.Exit) {
	for i := range e.Stores {
		c.append(to, c.translate(to, &e.Stores[i]))
	}
	var moves []form.Move[form.ID]
	last := instruction{kind: jump, n: int64(c.trace.End.Steps - e.Steps)}
	if len(e.Sets) > 0 {
		last.kind = setAndJump
	}
	if !e.Target.IsConst() {
		last.kind = jumpComputed
		moves = append(moves, form.Move[form.ID]{To: form.PC, From: e.Target.ID, Offset: e.Target.Offset})
	}
	for _, set := range e.Sets {
		moves = append(moves, form.Move[form.ID]{To: set.Register, From: set.Value.ID, Offset: set.Value.Offset})
	}
	for moves = form.Order(moves, form.Spare); len(moves) > 2; moves = moves[1:] {
		c.append(to, instruction{kind: linear, to: moves[0].To, b: moves[0].From, i: moves[0].Offset, j: -1})
	}
	moves = append(moves, form.Move[form.ID]{To: form.Spare}, form.Move[form.ID]{To: form.Spare})
	last.to, last.a, last.i = moves[0].To, moves[0].From, moves[0].Offset
	last.also, last.b, last.j = moves[1].To, moves[1].From, moves[1].Offset
	c.append(to, last)
	table := c.trace.Table
	to.last.entry, to.last.table = c.entries[e.Link], &table
}
