package lucidata

import (
	"math/bits"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// maxMember is the largest member of a set. The smallest is 1.
const maxMember = 8 * setSize

func setOps() []op {
	member := vm.Uint8("member").Unused()
	return []op{
		{Code: 0x32, Name: "set.new", Operands: fields(zeroMode, anyByte, member), Effect: "-- s", Doc: "member 0 is none", Exec: (*Machine).newSet, Lower: (*Machine).lowerNewSet},
		{Code: 0x32, Name: "set.add", Operands: fields(mode(1, 0x7F), anyByte, member), Effect: "s -- s", Exec: (*Machine).addMember, Lower: (*Machine).lowerAddMember},
		{Code: 0x32, Name: "set.new.b", Operands: fields(mode(0x80, 0x80), unused), Effect: "b -- s", Exec: (*Machine).newSetOfByte, Lower: (*Machine).lowerNewSetOfByte},
		{Code: 0x32, Name: "set.add.b", Operands: fields(mode(0x81, 0xFF), unused), Effect: "s b -- s", Exec: (*Machine).addByte, Lower: (*Machine).lowerAddByte},
		setOperation("set.or", zeroMode, "s t -- s+t", union),
		setOperation("set.diff", mode(1, 0x7F), "s t -- s-t", difference),
		setOperation("set.and", mode(0x80, 0xFF), "s t -- s*t", intersection),
		{Code: 0x34, Name: "in.set", Operands: fields(zeroMode, ifFalse), Effect: "b s -- t", Doc: "fault 21 unless 1..64", Exec: (*Machine).inSet, Lower: (*Machine).lowerInSet},
		{Code: 0x34, Name: "card", Operands: modeNotZero, Effect: "s -- i", Doc: "the number of members", Exec: (*Machine).cardinality, Lower: (*Machine).lowerCardinality},
	}
}

// A setOperator combines the second set on the stack with the top one.
type setOperator struct {
	apply func(s, t uint64) uint64
	lower func(b *ir.Builder, s, t ir.Value) ir.Value
}

var (
	union              = setOperator{func(s, t uint64) uint64 { return s | t }, (*ir.Builder).Or}
	intersection       = setOperator{func(s, t uint64) uint64 { return s & t }, (*ir.Builder).And}
	difference         = setOperator{func(s, t uint64) uint64 { return s &^ t }, lowerAndNot}
	reversedDifference = setOperator{
		func(s, t uint64) uint64 { return t &^ s },
		func(b *ir.Builder, s, t ir.Value) ir.Value { return lowerAndNot(b, t, s) },
	}
)

func lowerAndNot(b *ir.Builder, s, t ir.Value) ir.Value { return b.And(s, b.Xor(t, b.Const(-1))) }

func setOperation(name string, mode vm.Operand, effect string, operator setOperator) op {
	return op{
		Code: 0x33, Name: name, Operands: fields(mode, unused), Effect: effect,
		Exec: func(m *Machine, _ *vm.Inst) {
			t := m.popSet()
			m.pushSet(operator.apply(m.popSet(), t))
		},
		Lower: func(m *Machine, b *ir.Builder, _ *vm.Inst) {
			t := m.lowerPopSet(b)
			m.lowerPushSet(b, operator.lower(b, m.lowerPopSet(b), t))
		},
	}
}

func (m *Machine) popSet() uint64   { return m.stack.PopValue(setSize) }
func (m *Machine) pushSet(s uint64) { m.stack.PushValue(setSize, s) }

func (m *Machine) lowerPopSet(b *ir.Builder) ir.Value     { return b.PopValue(m.stack, setSize) }
func (m *Machine) lowerPushSet(b *ir.Builder, s ir.Value) { b.PushValue(m.stack, setSize, s) }

// memberOrder turns a member, less 1, into the number of its bit in a set that is
// loaded high byte first. Member 1 is the lowest bit of the first byte.
const memberOrder = 0b111_000

// singleton returns the set of one member, or for 0 the empty set.
func singleton(member int) uint64 {
	if member == 0 {
		return 0
	}
	return memberBit(member)
}

func memberBit(member int) uint64 {
	if member < 1 || member > maxMember {
		badSetMember.raisef("%d is not in 1..%d", member, maxMember)
	}
	return 1 << ((member - 1) ^ memberOrder)
}

func lowerBitNumber(b *ir.Builder, member ir.Value) ir.Value {
	return b.Xor(b.Offset(member, -1), b.Const(memberOrder))
}

func lowerSingleton(b *ir.Builder, member ir.Value) ir.Value {
	b.RequireRange(member, 0, maxMember)
	return b.Shl(isNotZero(b, member), b.And(lowerBitNumber(b, member), b.Const(maxMember-1)))
}

func (m *Machine) newSet(in *vm.Inst)    { m.pushSet(singleton(in.Args[0])) }
func (m *Machine) addMember(in *vm.Inst) { m.pushSet(singleton(in.Args[0]) | m.popSet()) }
func (m *Machine) newSetOfByte(*vm.Inst) { m.pushSet(singleton(int(m.stack.Pop()))) }
func (m *Machine) addByte(*vm.Inst)      { m.pushSet(singleton(int(m.stack.Pop())) | m.popSet()) }
func (m *Machine) cardinality(*vm.Inst)  { m.pushInteger(bits.OnesCount64(m.popSet())) }

func (m *Machine) lowerNewSet(b *ir.Builder, in *vm.Inst) {
	m.lowerPushSet(b, lowerSingleton(b, b.Const(in.Args[0])))
}

func (m *Machine) lowerAddMember(b *ir.Builder, in *vm.Inst) {
	m.lowerPushSet(b, b.Or(lowerSingleton(b, b.Const(in.Args[0])), m.lowerPopSet(b)))
}

func (m *Machine) lowerNewSetOfByte(b *ir.Builder, _ *vm.Inst) {
	m.lowerPushSet(b, lowerSingleton(b, b.Pop(m.stack)))
}

func (m *Machine) lowerAddByte(b *ir.Builder, _ *vm.Inst) {
	m.lowerPushSet(b, b.Or(lowerSingleton(b, b.Pop(m.stack)), m.lowerPopSet(b)))
}

func (m *Machine) lowerCardinality(b *ir.Builder, _ *vm.Inst) {
	// Add neighbouring bits, pairs and nibbles; the product adds the bytes.
	s := m.lowerPopSet(b)
	for i, pattern := range []uint64{0x5555555555555555, 0x3333333333333333, 0x0F0F0F0F0F0F0F0F} {
		mask := b.ConstBits(pattern)
		s = b.Add(b.And(s, mask), b.And(b.Shr(s, b.Const(1<<i)), mask))
	}
	m.lowerPushInteger(b, b.Shr(b.Mul(s, b.ConstBits(0x0101010101010101)), b.Const(56)))
}

func (m *Machine) inSet(in *vm.Inst) {
	s := m.popSet()
	m.conclude(in, s&memberBit(int(m.stack.Pop())) != 0)
}

func (m *Machine) lowerInSet(b *ir.Builder, in *vm.Inst) {
	s, member := m.lowerPopSet(b), b.Pop(m.stack)
	b.RequireRange(member, 1, maxMember)
	m.lowerConclude(b, in, b.And(b.Shr(s, lowerBitNumber(b, member)), b.Const(1)))
}
