// Package portable runs the register form in plain Go, on any platform.
package portable

import (
	"slices"

	"github.com/retrovm/retrovm/vm/internal/form"
)

// maxInstructions bounds the engine's program, at 8 MiB.
const maxInstructions = 1 << 18

// An Engine is a [form.Engine] that interprets.
type Engine struct {
	state   *form.State
	program []instruction
	entries []entry   // by link
	tables  [][]int32 // for computed jumps
}

// An entry says where a trace starts, and how much fuel it needs.
type entry struct{ start, steps int32 }

// empty is the entry of a link without a trace: there is never enough fuel for it.
var empty = entry{steps: 1<<31 - 1}

// An instruction is an operation as the engine's loop likes it. Its operands are
// x = value a + i and y = value b + j, unless its opcode says otherwise.
type instruction struct {
	opcode opcode
	m      uint8 // a memory, or a second destination
	to     form.ID
	a, b   form.ID
	i, j   int64
	k, n   int32
}

// New returns an engine that works on the given state.
func New(state *form.State) *Engine { return &Engine{state: state} }

// Clear implements [form.Engine].
func (e *Engine) Clear(link int) {
	for len(e.entries) <= link {
		e.entries = append(e.entries, empty)
	}
	e.entries[link] = empty
}

// Reset implements [form.Engine].
func (e *Engine) Reset() { e.program, e.entries, e.tables = e.program[:0], e.entries[:0], nil }

// Install implements [form.Engine].
func (e *Engine) Install(link int, t *form.Trace) bool {
	if len(e.program) > maxInstructions {
		return false
	}
	c := compiler{Engine: e, trace: t, link: link}
	c.compile()
	return true
}

// A compiler appends one trace to the program.
type compiler struct {
	*Engine
	trace *form.Trace
	link  int
	uses  [form.Values]uint8 // 0, 1 or more
}

// A detour is a guard whose exit has yet to be placed.
type detour struct {
	guard int
	exit  *form.Exit
}

func (c *compiler) compile() {
	t := c.trace
	c.countUses()
	c.entries[c.link] = entry{start: int32(len(c.program)), steps: int32(t.End.Steps)}
	var detours []detour
	body := 0
	for i := range len(t.Ops) + 1 {
		if i == t.Body {
			body = len(c.program)
		}
		if i == len(t.Ops) {
			break
		}
		op := &t.Ops[i]
		if i != t.Body && i > 0 && c.fuse(&t.Ops[i-1], op) {
			continue
		}
		if op.Code == form.Guard {
			detours = append(detours, detour{len(c.program), op.Exit})
		}
		c.program = append(c.program, translate(op))
	}
	if t.Loops {
		c.leave(t.End, instruction{opcode: loop, k: int32(body), n: int32(c.link)})
	} else {
		c.exit(t.End)
	}
	placed := make(map[*form.Exit]int32, len(detours))
	for _, d := range detours {
		if _, ok := placed[d.exit]; !ok {
			placed[d.exit] = int32(len(c.program))
			c.exit(d.exit)
		}
		c.program[d.guard].k = placed[d.exit]
	}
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

// fuse makes the last instruction, which stands for previous, cut its result to
// a 16-bit word, if that is all that op does and nothing else wants the result.
func (c *compiler) fuse(previous, op *form.Op) bool {
	if op.A.ID != previous.ID || c.uses[previous.ID] != 1 || !op.B.IsConst() {
		return false
	}
	last := &c.program[len(c.program)-1]
	signed, unsigned := op.Code == form.Extend && op.B.Offset == 16, op.Code == form.And && op.B.Offset == 0xFFFF
	switch {
	case last.opcode == add && signed:
		last.opcode = addInt16
	case last.opcode == add && unsigned:
		last.opcode = addUint16
	case last.opcode == sub && signed:
		last.opcode = subInt16
	case last.opcode == sub && unsigned:
		last.opcode = subUint16
	default:
		return false
	}
	last.to, last.i = op.ID, last.i+op.A.Offset
	return true
}

// exit appends an exit that leads through a link.
func (c *compiler) exit(e *form.Exit) {
	last := instruction{opcode: jump, k: int32(e.Link), n: int32(c.trace.End.Steps - e.Steps)}
	if !e.Target.IsConst() {
		table := c.trace.Table
		k := slices.IndexFunc(c.tables, func(t []int32) bool { return &t[0] == &table[0] })
		if k < 0 {
			k, c.tables = len(c.tables), append(c.tables, table)
		}
		last.opcode, last.k = jumpComputed, int32(k)
	}
	c.leave(e, last)
}

// leave appends an exit's stores and sets, and then last, which itself makes up
// to two of the sets.
func (c *compiler) leave(e *form.Exit, last instruction) {
	for i := range e.Stores {
		c.program = append(c.program, translate(&e.Stores[i]))
	}
	var moves []form.Move[form.ID]
	if !e.Target.IsConst() {
		moves = append(moves, form.Move[form.ID]{To: form.PC, From: e.Target.ID, Offset: e.Target.Offset})
	}
	for _, set := range e.Sets {
		moves = append(moves, form.Move[form.ID]{To: set.Register, From: set.Value.ID, Offset: set.Value.Offset})
	}
	var pairs []instruction
	for _, m := range form.Order(moves, form.Spare) {
		if n := len(pairs) - 1; n >= 0 && pairs[n].m == 0 && m.To < form.FirstOp {
			pairs[n].m, pairs[n].b, pairs[n].j = uint8(m.To), m.From, m.Offset
		} else {
			pairs = append(pairs, instruction{opcode: move, to: m.To, a: m.From, i: m.Offset})
		}
	}
	if len(pairs) == 0 {
		pairs = append(pairs, instruction{}) // copies zero to zero
	}
	final := &pairs[len(pairs)-1]
	final.opcode, final.k, final.n = last.opcode, last.k, last.n
	c.program = append(c.program, pairs...)
}

var arithmetic = [...]opcode{
	form.Add: add, form.Sub: sub, form.Mul: mul, form.Div: div, form.Rem: rem, form.And: and, form.Or: or,
	form.Xor: xor, form.Shl: shl, form.Shr: shr, form.Sar: sar, form.Extend: extend,
	form.AddFloat: addFloat, form.SubFloat: subFloat, form.MulFloat: mulFloat, form.DivFloat: divFloat, form.ToFloat: toFloat,
}

// translate returns the instruction for an operation.
func translate(op *form.Op) instruction {
	in := instruction{to: op.ID, a: op.A.ID, i: op.A.Offset, b: op.B.ID, j: op.B.Offset}
	switch op.Code {
	case form.Test, form.Guard:
		in.opcode, in.k, in.n = guard, op.Yes, op.No
		if op.Code == form.Test {
			in.opcode = test
		}
		// Being outside a range is being inside the one that wraps around from its end.
		low, high := op.Cond.Low, op.Cond.High
		if op.Cond.Outside {
			low, high = high+1, low-1
		}
		in.a, in.b, in.i, in.j = op.Cond.A, op.Cond.B, -low, high-low
	case form.Load, form.Store:
		a := op.Access
		in.opcode, in.m, in.k, in.n = accessOpcode(op.Code, a), a.Memory, 1<<a.Shift, int32(a.Size)
		in.i <<= a.Shift
	default:
		if in.opcode = arithmetic[op.Code]; op.Code == form.Extend && op.B.Offset == 16 {
			in.opcode, in.j = addInt16, 0
		}
	}
	return in
}

func accessOpcode(code form.Code, a form.Access) opcode {
	either := func(little, big opcode) opcode {
		if a.BigEndian {
			return big
		}
		return little
	}
	switch store := code == form.Store; {
	case store && a.Size == 1:
		return store8
	case store && a.Size == 2:
		return either(store16, store16Big)
	case store && a.Size == 4:
		return either(store32, store32Big)
	case store:
		return either(storeAny, storeAnyBig)
	case a.Size == 1 && a.Signed:
		return loadInt8
	case a.Size == 1:
		return loadUint8
	case a.Size == 2 && a.Signed:
		return either(loadInt16, loadInt16Big)
	case a.Size == 2:
		return either(loadUint16, loadUint16Big)
	case a.Size == 4 && a.Signed:
		return either(loadInt32, loadInt32Big)
	case a.Size == 4:
		return either(loadUint32, loadUint32Big)
	}
	return either(loadAny, loadAnyBig)
}
