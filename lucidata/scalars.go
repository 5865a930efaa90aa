package lucidata

import (
	"math"
	"unicode"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// scalarOps returns the instructions on single bytes: BOOLEANs, CHARs, BYTEs and
// enumerations.
func scalarOps() []op {
	low, high := vm.Uint8("low"), vm.Uint8("high")
	return []op{
		{Code: 0x09, Name: "not", Operands: fields(zeroMode, ifFalse), Effect: "t -- t", Doc: "complement all eight bits", Exec: (*Machine).not, Lower: (*Machine).lowerNot},
		{Code: 0x09, Name: "and", Operands: fields(mode(1, 1), ifFalse), Effect: "t u -- t", Doc: "true if they share a bit", Exec: (*Machine).and, Lower: (*Machine).lowerAnd},
		{Code: 0x09, Name: "or", Operands: fields(mode(2, 0xFF), ifFalse), Effect: "t u -- t", Exec: (*Machine).or, Lower: (*Machine).lowerOr},
		{Code: 0x18, Name: "widen", Operands: noOperands, Effect: "b -- i", Exec: (*Machine).widen, Lower: (*Machine).lowerWiden},
		{Code: 0x19, Name: "narrow", Operands: noOperands, Effect: "i -- b", Doc: "fault 15 unless 0..255", Exec: (*Machine).narrow, Lower: (*Machine).lowerNarrow},
		{Code: 0x1A, Name: "ord", Operands: modeZero, Effect: "b -- i", Doc: "fault 11 above 127", Exec: (*Machine).ordinal, Lower: (*Machine).lowerOrdinal},
		{Code: 0x1A, Name: "chr", Operands: modeNotZero, Effect: "i -- b", Doc: "fault 15 unless 0..255", Exec: (*Machine).narrow, Lower: (*Machine).lowerNarrow},
		{Code: 0x1B, Name: "succ", Operands: fields(zeroMode, low, high), Effect: "b -- b+1", Doc: "fault 12 outside the bounds", Exec: stepScalar(1), Lower: lowerStepScalar(1)},
		{Code: 0x1B, Name: "pred", Operands: fields(mode(1, 0x7F), low, high), Effect: "b -- b-1", Doc: "fault 12 outside the bounds", Exec: stepScalar(-1), Lower: lowerStepScalar(-1)},
		{Code: 0x1B, Name: "in.bounds", Operands: fields(mode(0x80, 0xFF), low, high), Effect: "b -- t", Exec: (*Machine).inBounds, Lower: (*Machine).lowerInBounds},
	}
}

func (m *Machine) not(in *vm.Inst) {
	if t := ^m.stack.Pop(); in.Args[0] == 0 {
		m.stack.Push(t)
	} else {
		m.conclude(in, t != falseByte)
	}
}

func (m *Machine) lowerNot(b *ir.Builder, in *vm.Inst) {
	if t := b.Xor(b.Pop(m.stack), b.Const(trueByte)); in.Args[0] == 0 {
		b.Push(m.stack, t)
	} else {
		m.lowerConclude(b, in, isNotZero(b, t))
	}
}

func (m *Machine) and(in *vm.Inst) {
	u, t := m.stack.Pop(), m.stack.Pop()
	m.conclude(in, t&u != falseByte)
}

func (m *Machine) or(in *vm.Inst) {
	u, t := m.stack.Pop(), m.stack.Pop()
	m.conclude(in, t|u != falseByte)
}

func (m *Machine) widen(*vm.Inst) { m.pushInteger(int(m.stack.Pop())) }

func (m *Machine) lowerAnd(b *ir.Builder, in *vm.Inst) {
	m.lowerConclude(b, in, isNotZero(b, b.And(b.Pop(m.stack), b.Pop(m.stack))))
}

func (m *Machine) lowerOr(b *ir.Builder, in *vm.Inst) {
	m.lowerConclude(b, in, isNotZero(b, b.Or(b.Pop(m.stack), b.Pop(m.stack))))
}

func (m *Machine) lowerWiden(b *ir.Builder, _ *vm.Inst) { m.lowerPushInteger(b, b.Pop(m.stack)) }

func (m *Machine) narrow(*vm.Inst) {
	i := m.popInteger()
	if i < 0 || i > math.MaxUint8 {
		byteOverflow.raisef("%d is not in 0..255", i)
	}
	m.stack.Push(byte(i))
}

func (m *Machine) lowerNarrow(b *ir.Builder, _ *vm.Inst) {
	i := m.lowerPopInteger(b)
	b.RequireRange(i, 0, math.MaxUint8)
	b.Push(m.stack, i)
}

func (m *Machine) ordinal(*vm.Inst) {
	c := m.stack.Pop()
	if c > unicode.MaxASCII {
		notASCII.raisef("code %d", c)
	}
	m.pushInteger(int(c))
}

func (m *Machine) lowerOrdinal(b *ir.Builder, _ *vm.Inst) {
	c := b.Pop(m.stack)
	b.RequireRange(c, 0, unicode.MaxASCII)
	m.lowerPushInteger(b, c)
}

func withinBounds(in *vm.Inst, b byte) bool { return in.Args[0] <= int(b) && int(b) <= in.Args[1] }

func stepScalar(step int) func(*Machine, *vm.Inst) {
	return func(m *Machine, in *vm.Inst) {
		b := m.stack.Pop() + byte(step)
		if !withinBounds(in, b) {
			scalarRange.raisef("%d is not in %d..%d", b, in.Args[0], in.Args[1])
		}
		m.stack.Push(b)
	}
}

func lowerStepScalar(step int) func(*Machine, *ir.Builder, *vm.Inst) {
	return func(m *Machine, b *ir.Builder, in *vm.Inst) {
		next := b.Offset(b.Pop(m.stack), step)
		b.RequireRange(next, in.Args[0], in.Args[1])
		b.Push(m.stack, next)
	}
}

func (m *Machine) inBounds(in *vm.Inst) { m.pushBoolean(withinBounds(in, m.stack.Pop())) }

func (m *Machine) lowerInBounds(b *ir.Builder, in *vm.Inst) {
	m.lowerPushBoolean(b, b.InRange(b.Pop(m.stack), in.Args[0], in.Args[1]))
}
