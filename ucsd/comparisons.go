package ucsd

import (
	"bytes"
	"cmp"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// An outcome is how one operand stands to another. A relation is the set of
// outcomes for which it holds.
type outcome uint8

const (
	less outcome = 1 << iota
	equal
	greater
	unordered // neither set contains the other
)

// outcomeOf converts a result of [cmp.Compare].
func outcomeOf(sign int) outcome { return less << (sign + 1) }

// A comparer pops two operands and compares them.
type comparer func(*Machine, *vm.Inst) outcome

func compare(how comparer, relation outcome) handler {
	return func(m *Machine, in *vm.Inst) { m.pushBool(how(m, in)&relation != 0) }
}

func (m *Machine) compareIntegers(*vm.Inst) outcome {
	b := m.Pop()
	return outcomeOf(cmp.Compare(m.Pop(), b))
}

func (m *Machine) compareReals(*vm.Inst) outcome {
	y := m.PopReal()
	return outcomeOf(cmp.Compare(m.PopReal(), y))
}

func (m *Machine) compareBooleans(*vm.Inst) outcome {
	b := m.Pop() & 1
	return outcomeOf(cmp.Compare(m.Pop()&1, b))
}

func (m *Machine) compareStrings(*vm.Inst) outcome {
	var one, other [1]byte
	b := m.popStringOrCharacter(&one)
	return outcomeOf(bytes.Compare(m.popStringOrCharacter(&other), b))
}

func (m *Machine) compareBytes(in *vm.Inst) outcome { return m.compareMemory(in.Args[1]) }
func (m *Machine) compareWords(in *vm.Inst) outcome { return m.compareMemory(2 * in.Args[1]) }

func (m *Machine) compareMemory(size int) outcome {
	b := m.memory.Bytes(m.popAddress(), size)
	return outcomeOf(bytes.Compare(m.memory.Bytes(m.popAddress(), size), b))
}

func (m *Machine) compareSets(*vm.Inst) outcome {
	b, a := m.popSet(), m.popSet()
	var onlyA, onlyB byte
	for i := range max(len(a), len(b)) {
		onlyA |= setByte(a, i) &^ setByte(b, i)
		onlyB |= setByte(b, i) &^ setByte(a, i)
	}
	switch {
	case onlyA != 0 && onlyB != 0:
		return unordered
	case onlyA != 0:
		return greater
	case onlyB != 0:
		return less
	}
	return equal
}

// A lowerComparer pops two operands, and returns two integers that stand in the
// given relation if the operands do.
type lowerComparer func(m *Machine, b *ir.Builder, in *vm.Inst, relation outcome) (x, y ir.Value)

func lowerCompare(how lowerComparer, relation outcome) lowering {
	test := (*ir.Builder).NotEqual
	switch relation {
	case equal:
		test = (*ir.Builder).Equal
	case less:
		test = (*ir.Builder).Less
	case less | equal:
		test = (*ir.Builder).LessEqual
	case greater:
		test = (*ir.Builder).Greater
	case greater | equal:
		test = (*ir.Builder).GreaterEqual
	}
	return func(m *Machine, b *ir.Builder, in *vm.Inst) {
		x, y := how(m, b, in, relation)
		b.Push(m.stack, test(b, x, y))
	}
}

func (m *Machine) lowerCompareIntegers(b *ir.Builder, _ *vm.Inst, _ outcome) (x, y ir.Value) {
	y = b.Pop(m.stack)
	return b.Pop(m.stack), y
}

func (m *Machine) lowerCompareBooleans(b *ir.Builder, _ *vm.Inst, _ outcome) (x, y ir.Value) {
	y = b.Unsigned(b.Pop(m.stack), 1)
	return b.Unsigned(b.Pop(m.stack), 1), y
}

// lowerCompareReals uses that reals are ordered as their signs and magnitudes are.
func (m *Machine) lowerCompareReals(b *ir.Builder, _ *vm.Inst, _ outcome) (x, y ir.Value) {
	pop := func() ir.Value {
		bits := m.lowerPopReal(b)
		b.RequireRange(magnitude(b, bits), 0, largestRealBits)
		return withSignOf(b, bits, magnitude(b, bits))
	}
	y = pop()
	return pop(), y
}

func (m *Machine) lowerCompareSets(b *ir.Builder, _ *vm.Inst, relation outcome) (x, y ir.Value) {
	right, left := m.lowerPopSet(b), m.lowerPopSet(b)
	if relation == greater|equal {
		left, right = right, left
	}
	unlike := (*ir.Builder).Xor
	if relation == less|equal || relation == greater|equal {
		unlike = lowerDifference
	}
	for at := 0; at < max(left.size, right.size); at += chunkSize {
		x = b.Or(x, unlike(b, left.chunkAt(at), right.chunkAt(at)))
	}
	if x = b.NotEqual(x, y); relation == greater|equal {
		return y, x
	}
	return x, y
}

func (m *Machine) lowerCompareStrings(b *ir.Builder, _ *vm.Inst, _ outcome) (x, y ir.Value) {
	right, left := m.lowerPopAddress(b), m.lowerPopAddress(b)
	b.RequireRange(left, firstStringAddress, memorySize)
	b.RequireRange(right, firstStringAddress, memorySize)
	leftLength, rightLength := b.Load(m.memory, left, 1), b.Load(m.memory, right, 1)
	shorter := b.Select(b.Less(leftLength, rightLength), leftLength, rightLength)
	x, y = m.lowerCompareMemory(b, b.Offset(left, 1), b.Offset(right, 1), shorter)
	same := b.Equal(x, y)
	return b.Select(same, leftLength, x), b.Select(same, rightLength, y)
}

func (m *Machine) lowerCompareBytes(b *ir.Builder, in *vm.Inst, _ outcome) (x, y ir.Value) {
	right := m.lowerPopAddress(b)
	return m.lowerCompareMemory(b, m.lowerPopAddress(b), right, b.Const(in.Args[1]))
}

func (m *Machine) lowerCompareWords(b *ir.Builder, in *vm.Inst, _ outcome) (x, y ir.Value) {
	right := m.lowerPopAddress(b)
	return m.lowerCompareMemory(b, m.lowerPopAddress(b), right, b.Const(2*in.Args[1]))
}

// lowerCompareMemory goes a piece at a time. It cuts the first unequal pieces
// off after their first unequal byte, which is then their most significant.
func (m *Machine) lowerCompareMemory(b *ir.Builder, left, right, size ir.Value) (x, y ir.Value) {
	const piece = chunkSize - 1 // the builder orders no more
	for at := 0; ; at += piece {
		if at >= maxLoweredBytes {
			b.Decline()
		}
		rest := b.Offset(size, -at)
		last := b.LessEqual(rest, b.Const(piece))
		wanted := lowBits(b, b.Shl(b.Select(last, rest, b.Const(piece)), b.Const(3)))
		x = b.And(b.Load(m.memory, b.Offset(left, at), chunkSize), wanted)
		y = b.And(b.Load(m.memory, b.Offset(right, at), chunkSize), wanted)
		unlike := b.Xor(x, y)
		if holds(b, b.Or(last, b.NotEqual(unlike, b.Const(0)))) {
			upToFirst := b.Xor(unlike, b.Offset(unlike, -1))
			kept := b.Mul(b.And(upToFirst, b.ConstBits(0x01010101010101)), b.Const(0xFF))
			return b.And(x, kept), b.And(y, kept)
		}
	}
}
