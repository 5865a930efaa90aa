package lucidata

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// A relation is one of the six comparisons, in the order of their opcodes.
type relation byte

const (
	equal relation = iota
	notEqual
	less
	greater
	lessOrEqual
	greaterOrEqual
	relations
)

var relationNames = [relations]string{"eq", "ne", "lt", "gt", "le", "ge"}

// holds reports whether the relation holds, given the sign of a difference.
func (r relation) holds(sign int) bool {
	switch r {
	case equal:
		return sign == 0
	case notEqual:
		return sign != 0
	case less:
		return sign < 0
	case greater:
		return sign > 0
	case lessOrEqual:
		return sign <= 0
	}
	return sign >= 0
}

var loweredRelations = [relations]func(b *ir.Builder, x, y ir.Value) ir.Value{
	(*ir.Builder).Equal, (*ir.Builder).NotEqual, (*ir.Builder).Less,
	(*ir.Builder).Greater, (*ir.Builder).LessEqual, (*ir.Builder).GreaterEqual,
}

// An ordered is a type whose values compare as unsigned numbers once their sign
// bits are flipped.
type ordered struct {
	suffix string
	first  byte // the opcode for equality
	size   int
	signs  uint64
}

var (
	orderedBytes    = ordered{".b", 0x10, byteSize, 0}
	orderedIntegers = ordered{".i", 0x20, integerSize, 0x8000}
	orderedAlfas    = ordered{".alfa", 0x36, alfaSize, 0x80_80_80_80_80_80} // each character has a sign
)

func comparisonOps() []op {
	ops := []op{
		{Code: opCompareBlocks, Name: "eq.set", Operands: fields(zeroMode, ifFalse), Effect: "s t -- t", Exec: compareSets(equal), Lower: lowerCompareSets(equal)},
		setsDiffer(mode(1, 1)),
		blocksEqual(blockSize),
	}
	ops = slices.Grow(ops, 4*int(relations))
	for r := range relations {
		if r <= notEqual {
			ops = append(ops, orderedBytes.op(r, zeroMode, false), orderedBytes.op(r, nonZeroMode, true))
		}
		ops = append(ops, orderedIntegers.op(r, zeroMode, false), orderedIntegers.op(r, nonZeroMode, true), orderedAlfas.op(r, anyMode, false))
	}
	return ops
}

// op returns a comparison. One that keeps its operands serves FOR and CASE.
func (t ordered) op(r relation, mode vm.Operand, keep bool) op {
	o := op{Code: t.first + byte(r), Name: relationNames[r] + t.suffix, Operands: fields(mode, ifFalse), Effect: "a b -- t"}
	if keep {
		o.Name, o.Effect = o.Name+".keep", "a b -- a b t"
	}
	o.Exec = func(m *Machine, in *vm.Inst) {
		right, left := m.stack.PopValue(t.size), m.stack.PopValue(t.size)
		if keep {
			m.stack.Drop(-2 * t.size)
		}
		m.conclude(in, r.holds(cmp.Compare(left^t.signs, right^t.signs)))
	}
	o.Lower = func(m *Machine, b *ir.Builder, in *vm.Inst) {
		right, left := b.PopValue(m.stack, t.size), b.PopValue(m.stack, t.size)
		if keep {
			b.PushValue(m.stack, t.size, left)
			b.PushValue(m.stack, t.size, right)
		}
		m.lowerConclude(b, in, loweredRelations[r](b, t.lowerKey(b, r, left), t.lowerKey(b, r, right)))
	}
	return o
}

// lowerKey returns a number that compares as v does.
func (t ordered) lowerKey(b *ir.Builder, r relation, v ir.Value) ir.Value {
	switch {
	case t == orderedIntegers:
		return b.Signed(v, 8*integerSize) // as arithmetic has it, so often for nothing
	case r <= notEqual:
		return v
	}
	return b.Xor(v, b.ConstBits(t.signs))
}

func setsDiffer(mode vm.Operand) op {
	return op{Code: opCompareBlocks, Name: "ne.set", Operands: fields(mode, ifFalse), Effect: "s t -- t", Doc: "version 1.2 only", Exec: compareSets(notEqual), Lower: lowerCompareSets(notEqual)}
}

func compareSets(r relation) func(*Machine, *vm.Inst) {
	return func(m *Machine, in *vm.Inst) {
		right, left := m.stack.PopValue(setSize), m.stack.PopValue(setSize)
		m.conclude(in, r.holds(cmp.Compare(left, right)))
	}
}

func lowerCompareSets(r relation) func(*Machine, *ir.Builder, *vm.Inst) {
	return func(m *Machine, b *ir.Builder, in *vm.Inst) {
		m.lowerConclude(b, in, loweredRelations[r](b, m.lowerPopSet(b), m.lowerPopSet(b)))
	}
}

func blocksEqual(size vm.Operand) op {
	return op{Code: opCompareBlocks, Name: "eq.block", Operands: fields(size, ifFalse), Effect: "v w -- t", Doc: "sets, records and strings in version 2.2", Exec: (*Machine).compareBlocks, Lower: (*Machine).lowerCompareBlocks}
}

func (m *Machine) compareBlocks(in *vm.Inst) {
	right, left := m.stack.PopBytes(in.Args[0]), m.stack.PopBytes(in.Args[0])
	m.conclude(in, bytes.Equal(left, right))
}

func (m *Machine) lowerCompareBlocks(b *ir.Builder, in *vm.Inst) {
	right, left := m.lowerPopPieces(b, in.Args[0]), m.lowerPopPieces(b, in.Args[0])
	var differences ir.Value
	for i := range left {
		differences = b.Or(differences, b.Xor(left[i], right[i]))
	}
	m.lowerConclude(b, in, isZero(b, differences))
}
