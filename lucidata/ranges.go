package lucidata

import (
	"slices"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// rangeOps returns the instructions that consult the range table.
func rangeOps() []op {
	return []op{
		{Code: 0x08, Name: "index", Operands: fields(vm.Uint8("dimensions").In(1, 0xFF), vm.Uint8("size"), rangeEntry), Effect: "subscripts -- offset", Doc: "the first subscript varies fastest", Exec: (*Machine).index, Lower: (*Machine).lowerIndex},
		{Code: 0x0A, Name: "check", Operands: fields(mode(0, 0x7F), anyByte, rangeEntry), Effect: "i -- i", Doc: "fault 10 unless i is in the range", Exec: (*Machine).check, Lower: (*Machine).lowerCheck},
		{Code: 0x0A, Name: "in.range", Operands: fields(mode(0x80, 0xFF), anyByte, rangeEntry), Effect: "i -- t", Exec: (*Machine).inRange, Lower: (*Machine).lowerInRange},
	}
}

// ranges returns n entries of the range table.
func (m *Machine) ranges(first, n int) []Range {
	all := m.prog.Ranges
	if first+n > len(all) {
		illegal.raisef("range entry %d, in a table of %d", first+n-1, len(all))
	}
	return all[first : first+n]
}

func (m *Machine) lowerRanges(b *ir.Builder, first, n int) []Range {
	if first+n > len(m.prog.Ranges) {
		b.Decline()
	}
	return m.ranges(first, n)
}

// popWithin pops an integer that must be in a range.
func (m *Machine) popWithin(r Range) int {
	i := m.popInteger()
	if !r.contains(i) {
		indexRange.raisef("%d is not in %d..%d", i, r.Low, r.high())
	}
	return i
}

func (m *Machine) lowerPopWithin(b *ir.Builder, r Range) ir.Value {
	i := m.lowerPopInteger(b)
	b.RequireRange(i, int(r.Low), r.high())
	return i
}

func (m *Machine) index(in *vm.Inst) {
	ranges, element := m.ranges(in.Args[2], in.Args[0]), 0
	for i := len(ranges) - 1; i >= 0; i-- {
		r := ranges[i]
		element = element*int(r.Count) + m.popWithin(r) - int(r.Low)
	}
	m.pushInteger(element * in.Args[1])
}

func (m *Machine) lowerIndex(b *ir.Builder, in *vm.Inst) {
	var element ir.Value
	for _, r := range slices.Backward(m.lowerRanges(b, in.Args[2], in.Args[0])) {
		element = b.Add(b.Mul(element, b.Const(int(r.Count))), b.Offset(m.lowerPopWithin(b, r), -int(r.Low)))
	}
	m.lowerPushInteger(b, b.Mul(element, b.Const(in.Args[1])))
}

func (m *Machine) check(in *vm.Inst) { m.pushInteger(m.popWithin(m.ranges(in.Args[0], 1)[0])) }

func (m *Machine) lowerCheck(b *ir.Builder, in *vm.Inst) {
	m.lowerPushInteger(b, m.lowerPopWithin(b, m.lowerRanges(b, in.Args[0], 1)[0]))
}

func (m *Machine) inRange(in *vm.Inst) {
	m.pushBoolean(m.ranges(in.Args[0], 1)[0].contains(m.popInteger()))
}

func (m *Machine) lowerInRange(b *ir.Builder, in *vm.Inst) {
	r := m.lowerRanges(b, in.Args[0], 1)[0]
	m.lowerPushBoolean(b, b.InRange(m.lowerPopInteger(b), int(r.Low), r.high()))
}
