package lucidata

import (
	"math"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// Bits of the mode of an arithmetic instruction in version 2.2.
const (
	constantBit = 0x80 // the right operand is in the instruction
	variantBit  = 0x40 // SQR in place of *, MOD in place of DIV
)

// An arithmetic is an operation on two integers.
type arithmetic struct {
	code   byte
	name   string
	symbol string
	apply  func(a, b int) int
	lower  func(b *ir.Builder, x, y ir.Value) ir.Value
}

var (
	addition       = arithmetic{0x28, "add", "+", func(a, b int) int { return fit(a + b) }, lowerAdd}
	subtraction    = arithmetic{0x29, "sub", "-", func(a, b int) int { return fit(a - b) }, lowerSubtract}
	multiplication = arithmetic{opMultiply, "mul", "*", multiply, lowerMultiply}
	division       = arithmetic{opDivide, "div", "/", func(a, b int) int { return a / divisor(a, b) }, lowerDivide}
	remainder      = arithmetic{opDivide, "mod", "%", func(a, b int) int { return a % divisor(a, b) }, lowerRemainder}
)

func integerOps() []op {
	ops := []op{
		{Code: opMultiply, Name: "sqr", Operands: fields(modeBits(variantBit, variantBit), unused), Effect: "a -- a*a", Exec: (*Machine).square, Lower: (*Machine).lowerSquare},
		remainder.onStack(mode(variantBit, 0x7F)),
		remainder.withConstant("mod.k", mode(constantBit|variantBit, 0xFF)),
		{Code: 0x2C, Name: "neg", Operands: modeZero, Effect: "a -- -a", Exec: (*Machine).negate, Lower: (*Machine).lowerNegate},
		{Code: 0x2C, Name: "abs", Operands: modeNotZero, Effect: "a -- abs(a)", Exec: (*Machine).absolute, Lower: (*Machine).lowerAbsolute},
		oddOp(false),
	}
	for _, a := range []arithmetic{addition, subtraction, multiplication, division} {
		old := a.withConstant(a.name+".k1", mode(1, 0x7F))
		old.Doc = "version 1.2 only"
		ops = append(ops, a.onStack(zeroMode), a.withConstant(a.name+".k", mode(constantBit, 0xFF)), old)
	}
	return ops
}

func (a arithmetic) onStack(mode vm.Operand) op {
	return op{
		Code: a.code, Name: a.name, Operands: fields(mode, unused), Effect: "a b -- a" + a.symbol + "b",
		Exec: func(m *Machine, _ *vm.Inst) {
			right := m.popInteger()
			m.pushInteger(a.apply(m.popInteger(), right))
		},
		Lower: func(m *Machine, b *ir.Builder, _ *vm.Inst) {
			right := m.lowerPopInteger(b)
			m.lowerPushInteger(b, a.lower(b, m.lowerPopInteger(b), right))
		},
	}
}

func (a arithmetic) withConstant(name string, mode vm.Operand) op {
	return op{
		Code: a.code, Name: name, Operands: fields(mode, constant), Effect: "a -- a" + a.symbol + "constant",
		Exec: func(m *Machine, in *vm.Inst) { m.pushInteger(a.apply(m.popInteger(), in.Args[0])) },
		Lower: func(m *Machine, b *ir.Builder, in *vm.Inst) {
			m.lowerPushInteger(b, a.lower(b, m.lowerPopInteger(b), b.Const(in.Args[0])))
		},
	}
}

// fit returns i if it is an INTEGER.
func fit(i int) int {
	if i < math.MinInt16 || i > math.MaxInt16 {
		integerOverflow.raise()
	}
	return i
}

// magnitude faults on -32768. The original multiplies, divides and prints
// magnitudes, so all of those do.
func magnitude(i int) int { return fit(max(i, -i)) }

func multiply(a, b int) int {
	fit(magnitude(a) * magnitude(b))
	return a * b
}

// divisor returns b if a can be divided by it.
func divisor(a, b int) int {
	if b == 0 {
		divideByZero.raise()
	}
	magnitude(min(a, b))
	return b
}

func lowerFit(b *ir.Builder, i ir.Value) ir.Value {
	b.RequireRange(i, math.MinInt16, math.MaxInt16)
	return i
}

// lowerSymmetric demands an integer that has a [magnitude].
func lowerSymmetric(b *ir.Builder, i ir.Value) ir.Value {
	b.RequireRange(i, -math.MaxInt16, math.MaxInt16)
	return i
}

func lowerAdd(b *ir.Builder, x, y ir.Value) ir.Value      { return lowerFit(b, b.Add(x, y)) }
func lowerSubtract(b *ir.Builder, x, y ir.Value) ir.Value { return lowerFit(b, b.Sub(x, y)) }

func lowerMultiply(b *ir.Builder, x, y ir.Value) ir.Value {
	return lowerSymmetric(b, b.Mul(lowerSymmetric(b, x), lowerSymmetric(b, y)))
}

func lowerDivide(b *ir.Builder, x, y ir.Value) ir.Value {
	return b.Div(lowerSymmetric(b, x), lowerSymmetric(b, y))
}

func lowerRemainder(b *ir.Builder, x, y ir.Value) ir.Value {
	return b.Rem(lowerSymmetric(b, x), lowerSymmetric(b, y))
}

func (m *Machine) square(*vm.Inst) {
	a := m.popInteger()
	m.pushInteger(multiply(a, a))
}

func (m *Machine) lowerSquare(b *ir.Builder, _ *vm.Inst) {
	a := m.lowerPopInteger(b)
	m.lowerPushInteger(b, lowerMultiply(b, a, a))
}

func (m *Machine) negate(*vm.Inst)   { m.pushInteger(fit(-m.popInteger())) }
func (m *Machine) absolute(*vm.Inst) { m.pushInteger(magnitude(m.popInteger())) }

func (m *Machine) lowerNegate(b *ir.Builder, _ *vm.Inst) {
	m.lowerPushInteger(b, lowerFit(b, b.Sub(b.Const(0), m.lowerPopInteger(b))))
}

func (m *Machine) lowerAbsolute(b *ir.Builder, _ *vm.Inst) {
	a := lowerSymmetric(b, m.lowerPopInteger(b))
	m.lowerPushInteger(b, b.Select(b.Less(a, b.Const(0)), b.Sub(b.Const(0), a), a))
}

// oddOp returns ODD, which version 1.2 gets wrong for negative numbers.
func oddOp(wrongBelowZero bool) op {
	return op{
		Code: 0x2D, Name: "odd", Operands: fields(anyMode, ifFalse), Effect: "i -- t", Doc: "version 1.2 reverses it below 0",
		Exec: func(m *Machine, in *vm.Inst) {
			i := m.popInteger()
			wrong := wrongBelowZero && i < 0
			if wrong && m.options.guessed && !m.warnedOfOdd {
				m.warnedOfOdd = true
				m.cpu.Env().Warn("ODD of a negative number is reversed, as in version 1.2; for a program from the version 2 compiler, choose dialect 2.2")
			}
			m.conclude(in, (i&1 != 0) != wrong)
		},
		Lower: func(m *Machine, b *ir.Builder, in *vm.Inst) {
			i := m.lowerPopInteger(b)
			if wrongBelowZero {
				b.RequireRange(i, 0, math.MaxInt16)
			}
			m.lowerConclude(b, in, b.And(i, b.Const(1)))
		},
	}
}
