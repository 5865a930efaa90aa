package ucsd

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

const (
	maxSetWords   = 255 // the most that LDM and ADJ can name
	maxSetElement = 511
)

// A setBuffer has room for any set. Element n is bit n%8 of byte n/8.
type setBuffer [2 * maxSetWords]byte

// popSet pops a length and that many words, which are valid until the next push.
func (m *Machine) popSet() []byte {
	words := m.popAddress()
	if words > maxSetWords {
		valueRangeError.raisef("a set of %d words", words)
	}
	return m.stack.PopBytes(2 * words)
}

func (m *Machine) lowerPopSet(b *ir.Builder) block {
	return m.lowerPopBlock(b, 2*b.Known(m.lowerPopAddress(b)))
}

func (m *Machine) pushSet(set []byte) {
	m.stack.PushBytes(set)
	m.push(len(set) / 2)
}

func (m *Machine) lowerPushSet(b *ir.Builder, set block) {
	m.lowerPushBlock(b, set)
	b.Push(m.stack, b.Const(set.size/2))
}

// setByte returns byte i of a set, which is empty past its end.
func setByte(set []byte, i int) byte {
	if i < len(set) {
		return set[i]
	}
	return 0
}

func combineSets(f func(a, b byte) byte) handler {
	return func(m *Machine, _ *vm.Inst) {
		b, a := m.popSet(), m.popSet()
		result := m.set[:max(len(a), len(b))]
		for i := range result {
			result[i] = f(setByte(a, i), setByte(b, i))
		}
		m.pushSet(result)
	}
}

func lowerCombineSets(f func(b *ir.Builder, x, y ir.Value) ir.Value) lowering {
	return func(m *Machine, b *ir.Builder, _ *vm.Inst) {
		y, x := m.lowerPopSet(b), m.lowerPopSet(b)
		m.lowerPushSet(b, newBlock(b, max(x.size, y.size), func(at, _ int) ir.Value { return f(b, x.chunkAt(at), y.chunkAt(at)) }))
	}
}

func union(a, b byte) byte        { return a | b }
func intersection(a, b byte) byte { return a & b }
func difference(a, b byte) byte   { return a &^ b }

func lowerDifference(b *ir.Builder, x, y ir.Value) ir.Value { return b.And(x, complement(b, y)) }

func (m *Machine) adjustSet(in *vm.Inst) {
	result := m.set[:2*in.Args[0]]
	clear(result[copy(result, m.popSet()):])
	m.stack.PushBytes(result)
}

func (m *Machine) lowerAdjustSet(b *ir.Builder, in *vm.Inst) {
	set := m.lowerPopSet(b)
	m.lowerPushBlock(b, newBlock(b, 2*in.Args[0], func(at, _ int) ir.Value { return set.chunkAt(at) }))
}

func (m *Machine) testMember(*vm.Inst) {
	set, n := m.popSet(), m.popAddress()
	m.push(int(setByte(set, n/8) >> (n % 8) & 1))
}

func (m *Machine) lowerTestMember(b *ir.Builder, _ *vm.Inst) {
	set, n, chunk := m.lowerPopSet(b), m.lowerPopAddress(b), b.Const(0)
	for at := 0; at < set.size; at += chunkSize {
		chunk = b.Select(b.InRange(n, 8*at, 8*(at+chunkSize)-1), set.chunkAt(at), chunk)
	}
	b.Push(m.stack, b.Unsigned(b.Shr(chunk, bitInChunk(b, n)), 1))
}

func (m *Machine) singletonSet(*vm.Inst) {
	n := m.popElement()
	m.pushRange(n, n)
}

func (m *Machine) lowerSingletonSet(b *ir.Builder, _ *vm.Inst) {
	n := b.Pop(m.stack)
	b.RequireRange(n, 0, maxSetElement)
	size := 2 * (b.Known(b.Shr(n, b.Const(4))) + 1)
	m.lowerPushSet(b, newBlock(b, size, func(at, _ int) ir.Value {
		if at+chunkSize < size {
			return b.Const(0)
		}
		return b.Shl(b.Const(1), bitInChunk(b, n))
	}))
}

func (m *Machine) rangeSet(*vm.Inst) {
	high, low := m.popElement(), m.popElement()
	m.pushRange(low, high)
}

func (m *Machine) lowerRangeSet(b *ir.Builder, _ *vm.Inst) {
	high, low := b.Known(b.Pop(m.stack)), b.Known(b.Pop(m.stack)) // as a rule they are constants
	if low < 0 || low > high || high > maxSetElement {
		b.Decline()
	}
	m.lowerPushSet(b, newBlock(b, 2*(high/16+1), func(at, size int) ir.Value {
		var chunk uint64
		for n := max(low, 8*at); n <= high && n < 8*(at+size); n++ {
			chunk |= 1 << (n - 8*at)
		}
		return b.ConstBits(chunk)
	}))
}

func (m *Machine) popElement() int {
	n := m.popInt()
	if n < 0 || n > maxSetElement {
		valueRangeError.raisef("set element %d is outside 0..%d", n, maxSetElement)
	}
	return n
}

func (m *Machine) pushRange(low, high int) {
	if low > high {
		m.pushSet(nil)
		return
	}
	set := m.set[:2*(high/16+1)]
	clear(set)
	for n := low; n <= high; n++ {
		set[n/8] |= 1 << (n % 8)
	}
	m.pushSet(set)
}

func bitInChunk(b *ir.Builder, element ir.Value) ir.Value {
	return b.And(element, b.Const(8*chunkSize-1))
}
