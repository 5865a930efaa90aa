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

// compile returns the first bundle of the trace.
func (c *compiler) compile() *bundle {
	t := c.trace
	c.countUses()
	c.exits = make(map[*form.Exit]*bundle)
	var head, body chain
	c.planScalings()
	if t.Turn == nil {
		c.scale(&body, func(id form.ID) bool { return id < form.FirstOp })
		c.operations(&body, t.Ops)
		c.exit(&body, t.End)
		return body.first
	}
	c.scale(&head, func(id form.ID) bool { return id < form.FirstOp && !t.Turn.Changes(id) })
	c.operations(&head, t.Ops[:t.Body])
	c.scale(&body, t.Turn.Changes)
	c.operations(&body, t.Ops[t.Body:])
	c.turn(&body)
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
	if c.trace.Turn != nil {
		c.trace.Turn.Uses(use)
	}
}

// append adds an instruction to the last bundle, or if that has no room to a new one.
func (c *compiler) append(to *chain, in instruction) {
	if b := to.last; b != nil && int(in.kind) < len(longer[0]) && longer[b.shape][in.kind] != 0 && b.sharesBase(&in) {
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

// sharesBase reports whether all accesses in a bundle would have one memory and
// base with another instruction in it. Spare may change between them.
func (b *bundle) sharesBase(in *instruction) bool {
	return in.memory == nil || !slices.ContainsFunc(b.in[:], func(other instruction) bool {
		return other.memory != nil && (other.memory != in.memory || other.a != in.a || in.a == form.Spare)
	})
}

func (c *compiler) operations(to *chain, ops []form.Op) {
	for i := range ops {
		op := &ops[i]
		in := c.translate(to, op)
		if op.Exit != nil {
			in.exit = c.detour(op.Exit)
		}
		if i == 0 || c.uses[ops[i-1].ID] != 1 || !to.last.in[to.used-1].absorb(in) {
			c.append(to, in)
		}
		c.scale(to, func(id form.ID) bool { return id == op.ID })
	}
}

// detour returns the first bundle of an exit that is off the straight path.
func (c *compiler) detour(e *form.Exit) *bundle {
	if c.exits[e] == nil {
		var exit chain
		c.exit(&exit, e)
		c.exits[e] = exit.first
	}
	return c.exits[e]
}

// exit appends an exit's stores and sets, and the jump that makes the last two sets.
func (c *compiler) exit(to *chain, e *form.Exit) {
	c.stores(to, e)
	moves := movesOf(e)
	split := max(len(moves)-2, 0)
	c.moves(to, moves[:split])
	last := withMoves(jump, moves[split:])
	if last.n = int64(c.trace.End.Steps - e.Steps); !e.Target.IsConst() {
		last.kind = jumpComputed
	}
	c.append(to, last)
	table := c.trace.Table
	to.last.entry, to.last.table = c.entries[e.Link], &table
}

// turn closes the body of a loop. The turn itself makes the first two sets, since
// none may be made before it is known that there is fuel.
func (c *compiler) turn(body *chain) {
	e := c.trace.Turn
	c.stores(body, e)
	moves := movesOf(e)
	split := min(len(moves), 2)
	in := withMoves(turn, moves[:split])
	in.n, in.exit = int64(e.Steps), c.detour(c.trace.End)
	c.append(body, in)
	c.moves(body, moves[split:])
	body.last.next = body.first
}

func (c *compiler) stores(to *chain, e *form.Exit) {
	for i := range e.Stores {
		c.append(to, c.translate(to, &e.Stores[i]))
	}
}

type move = form.Move[form.ID]

// movesOf returns an exit's sets in an order in which they can be made.
func movesOf(e *form.Exit) []move {
	var moves []move
	if !e.Target.IsConst() {
		moves = append(moves, move{To: form.PC, From: e.Target.ID, Offset: e.Target.Offset})
	}
	for _, set := range e.Sets {
		moves = append(moves, move{To: set.Register, From: set.Value.ID, Offset: set.Value.Offset})
	}
	return form.Order(moves, form.Spare)
}

func (c *compiler) moves(to *chain, moves []move) {
	for _, m := range moves {
		c.append(to, sum(m.To, form.Ref{}, 0, form.Ref{ID: m.From, Offset: m.Offset}))
	}
}

// withMoves returns an instruction that makes up to two moves. A move that it
// does not need goes to a value that nothing reads, so that nothing waits for it.
func withMoves(k kind, moves []move) instruction {
	m := [2]move{{To: form.FirstMemory}, {To: form.FirstMemory}}
	copy(m[:], moves)
	return instruction{kind: k, to: m[0].To, a: m[0].From, i: m[0].Offset, also: m[1].To, b: m[1].From, j: m[1].Offset}
}
