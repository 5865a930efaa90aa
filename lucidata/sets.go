package lucidata

import (
	"math/bits"

	"github.com/retrovm/retrovm/vm"
)

// maxMember is the largest member of a set. The smallest is 1.
const maxMember = 8 * setSize

func setOps() []op {
	member := vm.Uint8("member").Unused()
	return []op{
		{Code: 0x32, Name: "set.new", Operands: fields(zeroMode, anyByte, member), Effect: "-- s", Doc: "member 0 is none", Exec: (*Machine).newSet},
		{Code: 0x32, Name: "set.add", Operands: fields(mode(1, 0x7F), anyByte, member), Effect: "s -- s", Exec: (*Machine).addMember},
		{Code: 0x32, Name: "set.new.b", Operands: fields(mode(0x80, 0x80), unused), Effect: "b -- s", Exec: (*Machine).newSetOfByte},
		{Code: 0x32, Name: "set.add.b", Operands: fields(mode(0x81, 0xFF), unused), Effect: "s b -- s", Exec: (*Machine).addByte},
		setOperation("set.or", zeroMode, "s t -- s+t", union),
		setOperation("set.diff", mode(1, 0x7F), "s t -- s-t", difference),
		setOperation("set.and", mode(0x80, 0xFF), "s t -- s*t", intersection),
		{Code: 0x34, Name: "in.set", Operands: fields(zeroMode, ifFalse), Effect: "b s -- t", Doc: "fault 21 unless 1..64", Exec: (*Machine).inSet},
		{Code: 0x34, Name: "card", Operands: fields(mode(1, 0xFF), unused), Effect: "s -- i", Doc: "the number of members", Exec: (*Machine).cardinality},
	}
}

// A setOperator combines the second set on the stack with the top one.
type setOperator struct {
	apply func(s, t uint64) uint64
}

var (
	union              = setOperator{func(s, t uint64) uint64 { return s | t }}
	intersection       = setOperator{func(s, t uint64) uint64 { return s & t }}
	difference         = setOperator{func(s, t uint64) uint64 { return s &^ t }}
	reversedDifference = setOperator{func(s, t uint64) uint64 { return t &^ s }}
)

func setOperation(name string, mode vm.Operand, effect string, operator setOperator) op {
	return op{
		Code: 0x33, Name: name, Operands: fields(mode, unused), Effect: effect,
		Exec: func(m *Machine, _ *vm.Inst) {
			t := m.popSet()
			m.pushSet(operator.apply(m.popSet(), t))
		},
	}
}

func (m *Machine) popSet() uint64   { return m.stack.PopValue(setSize) }
func (m *Machine) pushSet(s uint64) { m.stack.PushValue(setSize, s) }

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

func (m *Machine) newSet(in *vm.Inst)    { m.pushSet(singleton(in.Args[0])) }
func (m *Machine) addMember(in *vm.Inst) { m.pushSet(singleton(in.Args[0]) | m.popSet()) }
func (m *Machine) newSetOfByte(*vm.Inst) { m.pushSet(singleton(int(m.stack.Pop()))) }
func (m *Machine) addByte(*vm.Inst)      { m.pushSet(singleton(int(m.stack.Pop())) | m.popSet()) }
func (m *Machine) cardinality(*vm.Inst)  { m.pushInteger(bits.OnesCount64(m.popSet())) }

func (m *Machine) inSet(in *vm.Inst) {
	s := m.popSet()
	m.conclude(in, s&memberBit(int(m.stack.Pop())) != 0)
}
