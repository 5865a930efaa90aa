package native

import (
	"unsafe"

	"github.com/retrovm/retrovm/vm/internal/form"
)

// A compiler makes machine code of one trace at a time. Between traces, rax holds
// the link that is being followed, so any code may return to Go with a bare ret.
type compiler struct {
	allocator
	links   int // offset of the table of links from the start of the code
	detours []detour
}

// usualMoves is how many moves of an exit fit on the stack.
const usualMoves = 16

// A detour is a jump to an exit, whose code is kept out of the way.
type detour struct {
	jump int
	exit *form.Exit
	held assignment
}

// compile returns the code of the trace for a link. It is valid until the next call.
func (c *compiler) compile(t *form.Trace, link, links int) []byte {
	c.begin(t)
	c.links, c.detours = links, c.detours[:0]
	steps := int32(t.End.Steps)
	c.aluConst(sub, direct(fuelRegister), steps)
	c.jumpIf(negative, 0)
	starved := len(c.code)

	c.run(t.Body)
	if t.Turn != nil {
		c.enterLoop()
	}
	top, atTop := len(c.code), c.held
	c.run(len(t.Ops))
	if t.Turn != nil {
		c.turn(top, &atTop)
	}
	c.exit(t.End)

	c.aim(starved)
	c.aluConst(add, direct(fuelRegister), steps)
	c.moveConst(rax, int64(link))
	c.ret()
	for i := range c.detours {
		d := &c.detours[i]
		c.aim(d.jump)
		if i+1 < len(c.detours) && c.detours[i+1].exit == d.exit && c.detours[i+1].held == d.held {
			continue // the next one's code serves both
		}
		c.held = d.held
		c.exit(d.exit)
	}
	return c.code
}

// run compiles the operations up to an index.
func (c *compiler) run(end int) {
	for ; c.at < end; c.at++ {
		op := &c.trace.Ops[c.at]
		c.use(op)
		switch op.Code {
		case form.Guard:
			c.jumpIf(c.compare(op.Cond).not(), 0)
			c.detours = append(c.detours, detour{len(c.code), op.Exit, c.held})
		case form.Store:
			c.storeValue(op)
		default:
			r := c.target(op)
			c.compute(r, op)
			c.held[r] = op.ID
		}
		c.release()
	}
}

// turn goes round a loop again if there is fuel, with every value where the
// next turn expects it.
func (c *compiler) turn(top int, atTop *assignment) {
	turn := c.trace.Turn
	c.aluConst(sub, direct(fuelRegister), int32(turn.Steps))
	c.jumpIf(negative, 0)
	starved := len(c.code)
	for i := range turn.Stores {
		c.storeValue(&turn.Stores[i])
	}
	moves := make([]form.Move[operand], 0, usualMoves)
	for _, set := range turn.Sets {
		moves = append(moves, c.moveOf(atTop.find(set.Register), set.Value))
	}
	for r, id := range atTop {
		if id != form.Zero && !c.varies[id] {
			moves = append(moves, c.moveOf(direct(register(r)), form.Ref{ID: id}))
		}
	}
	c.moveAll(moves)
	c.jump(top)
	c.aim(starved)
	c.aluConst(add, direct(fuelRegister), int32(turn.Steps))
}

// exit leaves the trace through a link.
func (c *compiler) exit(e *form.Exit) {
	c.settle(e)
	if unused := c.trace.End.Steps - e.Steps; unused != 0 {
		c.aluConst(add, direct(fuelRegister), int32(unused))
	}
	if e.Target.IsConst() {
		c.moveConst(rax, int64(e.Link))
		c.jumpViaCode(c.links + 8*e.Link)
		return
	}
	// The table is on Go's heap, which does not move, and the engine keeps it alive.
	table := c.trace.Table
	c.move(rcx, home(form.PC))
	c.aluConst(cmp, direct(rcx), int32(len(table)))
	c.jumpIf(below.not(), 0)
	outside := len(c.code)
	c.moveConst(rax, int64(uintptr(unsafe.Pointer(&table[0]))))
	c.load(rax, indexed(rax, rcx, 2, 0), 4, false)
	c.leaCode(rcx, c.links)
	c.jumpVia(indexed(rcx, rax, 3, 0))
	c.aim(outside)
	c.moveConst(rax, 0)
	c.ret()
}

// settle puts the machine's state where other traces and Go expect it.
func (c *compiler) settle(e *form.Exit) {
	for i := range e.Stores {
		c.storeValue(&e.Stores[i])
	}
	moves := make([]form.Move[operand], 0, usualMoves)
	for i, r := range pinned {
		moves = append(moves, c.moveOf(direct(r), form.Ref{ID: form.FirstRegister + form.ID(i)}))
	}
	for _, set := range e.Sets {
		if i := int(set.Register - form.FirstRegister); i < len(pinned) {
			moves[i] = c.moveOf(moves[i].To, set.Value)
		} else {
			moves = append(moves, c.moveOf(home(set.Register), set.Value))
		}
	}
	if !e.Target.IsConst() {
		moves = append(moves, c.moveOf(home(form.PC), e.Target))
	}
	c.moveAll(moves)
}

func (c *compiler) moveOf(to operand, v form.Ref) form.Move[operand] {
	return form.Move[operand]{To: to, From: c.held.find(v.ID), Offset: v.Offset}
}

// moveAll makes moves as if all at once.
func (c *compiler) moveAll(moves []form.Move[operand]) {
	for _, m := range form.Order(moves, direct(rcx)) {
		switch {
		case !m.To.memory:
			c.place(m.To.base, m.From, m.Offset)
		case m.From == home(form.Zero) && fits32(m.Offset):
			c.storeConst(m.To, 8, int32(m.Offset))
		case m.From == m.To:
			c.aluConst(add, m.To, int32(m.Offset))
		case !m.From.memory && m.Offset == 0:
			c.store(m.To, 8, m.From.base)
		default:
			c.place(rax, m.From, m.Offset)
			c.store(m.To, 8, rax)
		}
	}
}

// place sets a register to what an operand holds, plus an offset.
func (c *compiler) place(to register, from operand, offset int64) {
	switch {
	case from == home(form.Zero):
		c.moveConst(to, offset)
	case offset == 0:
		c.move(to, from)
	case from.memory:
		c.move(to, from)
		c.lea(to, indirect(to, int32(offset)))
	default:
		c.lea(to, indirect(from.base, int32(offset)))
	}
}
