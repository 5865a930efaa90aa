package ir_test

import (
	"math"
	"math/rand/v2"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

type (
	numbers = [temporaries]int64
	values  = [temporaries]ir.Value
)

type generator struct {
	*rand.Rand
	length  int // of the program
	actions []action
	filled  int // temporaries that have been given a value
}

func (g *generator) coin() bool { return g.IntN(2) == 0 }

func refuse(unless bool) {
	if !unless {
		vm.Raise(vm.OutOfRange, "refused")
	}
}

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

// script returns the actions of one instruction.
func (g *generator) script(addr int) []action {
	g.actions, g.filled = nil, 0
	if addr == g.length {
		g.jump(0)
		return g.actions
	}
	for range 1 + g.IntN(2) {
		g.consume(g.expression(g.IntN(4)))
	}
	target := g.IntN(g.length)
	switch g.IntN(16) {
	case 0:
		g.jump(target)
	case 1:
		to := g.binary(g.narrow(g.expression(1), false, 2), g.constant(int64(max(target-3, 0))), 0)
		g.do(func(m *machine, t *numbers) { m.cpu.Jump(int(t[to])) },
			func(_ *machine, b *ir.Builder, t *values) { b.JumpTo(t[to]) })
	case 2, 3, 4, 5:
		cond := g.comparison(1)
		if g.coin() {
			g.push(cond) // as on a real stack machine, a popped cell holds the outcome
			cond = g.pop()
		}
		g.actions = append(g.actions, action{
			func(m *machine, t *numbers) bool {
				if t[cond] != 0 {
					m.cpu.Jump(target)
				}
				return t[cond] != 0
			},
			func(_ *machine, b *ir.Builder, t *values) { b.JumpIf(t[cond], target) },
		})
		if g.IntN(4) == 0 {
			g.pop()
		}
	}
	return g.actions
}

func (g *generator) do(run func(*machine, *numbers), lower func(*machine, *ir.Builder, *values)) {
	g.actions = append(g.actions, action{func(m *machine, t *numbers) bool { run(m, t); return false }, lower})
}

// define adds an action that gives a temporary a value, and returns which.
func (g *generator) define(run func(*machine, *numbers) int64, lower func(*machine, *ir.Builder, *values) ir.Value) int {
	to := g.filled % temporaries
	g.filled++
	g.do(func(m *machine, t *numbers) { t[to] = run(m, t) }, func(m *machine, b *ir.Builder, t *values) { t[to] = lower(m, b, t) })
	return to
}

func (g *generator) jump(to int) {
	g.do(func(m *machine, _ *numbers) { m.cpu.Jump(to) }, func(_ *machine, b *ir.Builder, _ *values) { b.Jump(to) })
}

func (g *generator) constant(n int64) int {
	return g.define(func(*machine, *numbers) int64 { return n }, func(_ *machine, b *ir.Builder, _ *values) ir.Value {
		return b.Add(b.Shl(b.Const(int(n>>32)), b.Const(32)), b.Unsigned(b.Const(int(int32(n))), 32))
	})
}

func (g *generator) get() int {
	r := g.IntN(len(machine{}.registers))
	return g.define(func(m *machine, _ *numbers) int64 { return int64(m.registers[r].Get()) },
		func(m *machine, b *ir.Builder, _ *values) ir.Value { return b.Get(m.registers[r]) })
}

func (g *generator) pointer() int {
	return g.define(func(m *machine, _ *numbers) int64 { return int64(m.stack.Pointer()) },
		func(m *machine, b *ir.Builder, _ *values) ir.Value { return b.Pointer(m.stack) })
}

func (g *generator) pop() int {
	return g.define(func(m *machine, _ *numbers) int64 { return int64(m.stack.Pop()) },
		func(m *machine, b *ir.Builder, _ *values) ir.Value { return b.Pop(m.stack) })
}

func (g *generator) push(x int) {
	g.do(func(m *machine, t *numbers) { m.stack.Push(int16(t[x])) }, func(m *machine, b *ir.Builder, t *values) { b.Push(m.stack, t[x]) })
}

func (g *generator) size() int { return []int{1, 2, 2, 2, 2, 4, 8, 3, 6, 7}[g.IntN(10)] }

// address returns addresses that often overlap, and sometimes leave the memory.
func (g *generator) address(depth int) int {
	var base int
	switch g.IntN(8) {
	case 0:
		base = g.constant(int64(g.IntN(6) * 100))
	case 1, 2:
		base = g.pointer()
	case 3:
		base = g.binary(g.narrow(g.expression(depth), false, 3), g.get(), 0)
	case 4:
		base = g.narrow(g.expression(depth), g.coin(), 9)
	case 5:
		base = g.narrow(g.binary(g.get(), g.constant(int64(g.IntN(4))), 0), g.coin(), 16)
	default:
		base = g.get()
	}
	return g.bounded(g.binary(base, g.constant(int64(g.IntN(12)-6)), 0), -1<<30, 1<<30)
}

// bounded refuses x if it is not from low to high.
func (g *generator) bounded(x, low, high int) int {
	g.do(func(_ *machine, t *numbers) { refuse(int64(low) <= t[x] && t[x] <= int64(high)) },
		func(_ *machine, b *ir.Builder, t *values) { b.RequireRange(t[x], low, high) })
	return x
}

func (g *generator) narrow(x int, signed bool, bits int) int {
	if signed {
		return g.define(func(_ *machine, t *numbers) int64 { return t[x] << (64 - bits) >> (64 - bits) },
			func(_ *machine, b *ir.Builder, t *values) ir.Value { return b.Signed(t[x], bits) })
	}
	return g.define(func(_ *machine, t *numbers) int64 { return t[x] & (1<<bits - 1) },
		func(_ *machine, b *ir.Builder, t *values) ir.Value { return b.Unsigned(t[x], bits) })
}

type operator struct {
	run   func(x, y int64) int64
	lower func(b *ir.Builder, x, y ir.Value) ir.Value
}

const firstComparison, firstOrdering = 15, 17

// floatOperator takes x as the bits of a float, and y as an integer. It refuses
// to give an infinity or a NaN.
func floatOperator(run func(x, y float32) float32, lower func(b *ir.Builder, x, y ir.Value) ir.Value) operator {
	const exponent = 0xFF << 23
	return operator{
		func(x, y int64) int64 {
			bits := math.Float32bits(run(math.Float32frombits(uint32(x)), float32(int32(y))))
			refuse(bits&exponent != exponent)
			return int64(bits)
		},
		func(b *ir.Builder, x, y ir.Value) ir.Value {
			bits := lower(b, x, b.Float32(y))
			b.Require(b.NotEqual(b.And(bits, b.Const(exponent)), b.Const(exponent)))
			return bits
		},
	}
}

var operators = []operator{
	{func(x, y int64) int64 { return x + y }, (*ir.Builder).Add},
	{func(x, y int64) int64 { return x - y }, (*ir.Builder).Sub},
	{func(x, y int64) int64 { return x * y }, (*ir.Builder).Mul},
	{func(x, y int64) int64 { refuse(y != 0); return x / y }, (*ir.Builder).Div},
	{func(x, y int64) int64 { refuse(y != 0); return x % y }, (*ir.Builder).Rem},
	{func(x, y int64) int64 { return x & y }, (*ir.Builder).And},
	{func(x, y int64) int64 { return x | y }, (*ir.Builder).Or},
	{func(x, y int64) int64 { return x ^ y }, (*ir.Builder).Xor},
	{func(x, y int64) int64 { refuse(uint64(y) < 64); return x << y }, (*ir.Builder).Shl},
	{func(x, y int64) int64 { refuse(uint64(y) < 64); return int64(uint64(x) >> y) }, (*ir.Builder).Shr},
	{func(x, y int64) int64 { refuse(uint64(y) < 64); return x >> y }, (*ir.Builder).Sar},
	floatOperator(func(x, y float32) float32 { return x + y }, (*ir.Builder).AddFloat32),
	floatOperator(func(x, y float32) float32 { return x - y }, (*ir.Builder).SubFloat32),
	floatOperator(func(x, y float32) float32 { return x * y }, (*ir.Builder).MulFloat32),
	floatOperator(func(x, y float32) float32 { return x / y }, (*ir.Builder).DivFloat32),
	{func(x, y int64) int64 { return truth(x == y) }, (*ir.Builder).Equal},
	{func(x, y int64) int64 { return truth(x != y) }, (*ir.Builder).NotEqual},
	{func(x, y int64) int64 { return truth(x < y) }, (*ir.Builder).Less},
	{func(x, y int64) int64 { return truth(x <= y) }, (*ir.Builder).LessEqual},
	{func(x, y int64) int64 { return truth(x > y) }, (*ir.Builder).Greater},
	{func(x, y int64) int64 { return truth(x >= y) }, (*ir.Builder).GreaterEqual},
}

func (g *generator) binary(x, y, operator int) int {
	op := operators[operator]
	if operator < firstOrdering {
		return g.define(func(_ *machine, t *numbers) int64 { return op.run(t[x], t[y]) },
			func(_ *machine, b *ir.Builder, t *values) ir.Value { return op.lower(b, t[x], t[y]) })
	}
	return g.define(func(_ *machine, t *numbers) int64 { return op.run(t[x]<<4>>4, t[y]<<4>>4) },
		func(_ *machine, b *ir.Builder, t *values) ir.Value {
			return op.lower(b, b.Signed(t[x], 60), b.Signed(t[y], 60))
		})
}

func (g *generator) comparison(depth int) int {
	return g.binary(g.expression(depth), g.expression(depth), firstComparison+g.IntN(len(operators)-firstComparison))
}

func (g *generator) leaf() int {
	switch g.IntN(12) {
	case 0, 1, 2:
		return g.constant(int64(g.IntN(18) - 2))
	case 3:
		edges := []int64{0xFF, 0xFFFF, 0xFFFFFFFF, -32768, 10007, 1 << 27, 1<<31 - 1, -1 << 63, 1<<63 - 1, g.Int64()}
		return g.constant(edges[g.IntN(len(edges))])
	case 4, 5:
		return g.get()
	case 6:
		depth := g.IntN(3)
		return g.define(func(m *machine, _ *numbers) int64 { return int64(m.stack.Peek(depth)) },
			func(m *machine, b *ir.Builder, _ *values) ir.Value { return b.Peek(m.stack, depth) })
	case 7:
		size := g.size()
		return g.define(func(m *machine, _ *numbers) int64 { return int64(m.bytes.PopValue(size)) },
			func(m *machine, b *ir.Builder, _ *values) ir.Value { return b.PopValue(m.bytes, size) })
	case 8:
		return g.pop()
	}
	return g.load(0)
}

func (g *generator) load(depth int) int {
	memory, size := g.IntN(3)/2, g.size()
	if at := g.IntN(8 * memorySize); at < memorySize-2 {
		return g.define(func(m *machine, _ *numbers) int64 { return int64(m.memories[memory].Word(at)) },
			func(m *machine, b *ir.Builder, _ *values) ir.Value {
				return b.Const(b.LoadCode(m.memories[memory], at, 2))
			})
	}
	addr := g.address(depth)
	return g.define(func(m *machine, t *numbers) int64 { return int64(m.memories[memory].Load(int(t[addr]), size)) },
		func(m *machine, b *ir.Builder, t *values) ir.Value {
			return b.Load(m.memories[memory], t[addr], size)
		})
}

func (g *generator) expression(depth int) int {
	if depth == 0 {
		return g.leaf()
	}
	switch g.IntN(12) {
	case 0, 1:
		return g.load(depth - 1)
	case 2, 3:
		return g.narrow(g.expression(depth-1), g.coin(), []int{1, 5, 8, 16, 16, 32}[g.IntN(6)])
	case 4:
		c, x, y := g.expression(depth-1), g.leaf(), g.leaf()
		return g.define(func(_ *machine, t *numbers) int64 { return t[y] + truth(t[c] != 0)*(t[x]-t[y]) },
			func(_ *machine, b *ir.Builder, t *values) ir.Value { return b.Select(t[c], t[x], t[y]) })
	case 5:
		x, low, high := g.expression(depth-1), g.IntN(40)-20, g.IntN(300)
		return g.define(func(_ *machine, t *numbers) int64 {
			return truth(int64(low) <= t[x]<<4>>4 && t[x]<<4>>4 <= int64(high))
		},
			func(_ *machine, b *ir.Builder, t *values) ir.Value { return b.InRange(b.Signed(t[x], 60), low, high) })
	case 6:
		return g.binary(g.expression(depth-1), g.expression(depth-1), g.IntN(2))
	}
	return g.binary(g.expression(depth-1), g.expression(depth-1), g.IntN(len(operators)))
}

// consume adds an action that uses x.
func (g *generator) consume(x int) {
	switch r, size := g.IntN(len(machine{}.registers)), g.size(); g.IntN(21) {
	case 0, 1, 2, 3, 4:
		g.push(x)
	case 5, 6:
		g.do(func(m *machine, t *numbers) { m.bytes.PushValue(size, uint64(t[x])) },
			func(m *machine, b *ir.Builder, t *values) { b.PushValue(m.bytes, size, t[x]) })
	case 7, 8, 9:
		if x = g.narrow(x, false, 9); g.coin() {
			x = g.binary(g.get(), g.constant(int64(g.IntN(5)-2)), 0)
		}
		g.bounded(x, -1<<30, 1<<30)
		g.do(func(m *machine, t *numbers) { m.registers[r].Set(int(t[x])) },
			func(m *machine, b *ir.Builder, t *values) { b.Set(m.registers[r], t[x]) })
	case 10:
		g.do(func(_ *machine, t *numbers) { refuse(t[x] != 0) }, func(_ *machine, b *ir.Builder, t *values) { b.Require(t[x]) })
	case 11:
		g.bounded(g.narrow(x, true, 16), -9, 200)
	case 15:
		near, other := g.get(), g.pointer()
		if g.coin() {
			other = x
		}
		g.do(func(*machine, *numbers) {}, func(_ *machine, b *ir.Builder, t *values) { b.Near(t[near], t[other]) })
	case 14:
		other := g.IntN(len(machine{}.registers))
		g.do(func(m *machine, _ *numbers) {
			p, q := m.registers[r].Get(), m.registers[other].Get()
			m.registers[r].Set(q)
			m.registers[other].Set(p)
		}, func(m *machine, b *ir.Builder, _ *values) {
			p, q := b.Get(m.registers[r]), b.Get(m.registers[other])
			b.Set(m.registers[r], q)
			b.Set(m.registers[other], p)
		})
	case 12:
		x = g.narrow(x, false, 2)
		g.do(func(m *machine, t *numbers) { m.stack.Drop(int(t[x]) - 2) },
			func(m *machine, b *ir.Builder, t *values) { b.Drop(m.stack, b.Known(t[x])-2) })
	case 13:
		x = g.narrow(x, false, 2)
		g.do(func(m *machine, t *numbers) { m.stack.SetPointer(302 + 2*int(t[x])) },
			func(m *machine, b *ir.Builder, t *values) { b.SetPointer(m.stack, b.Offset(b.Add(t[x], t[x]), 302)) })
	default:
		memory, addr := g.IntN(3)/2, g.address(0)
		g.do(func(m *machine, t *numbers) { m.memories[memory].Store(int(t[addr]), size, uint64(t[x])) },
			func(m *machine, b *ir.Builder, t *values) {
				b.Store(m.memories[memory], t[addr], size, t[x])
			})
	}
}
