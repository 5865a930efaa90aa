package cornerstone

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// The tuple stack grows down from the end of RAM. These are word addresses.
const (
	tupleWords   = 512
	tupleCeiling = halfSize
	tupleFloor   = tupleCeiling - tupleWords
)

// An allocator returns the handle of n words, whatever they hold.
type allocator func(m *Machine, n int) word

func (m *Machine) newVector(n int) word {
	start, ok := m.heap.Allocate(n)
	if !ok {
		vm.Raise(vm.OutOfMemory, "out of memory: no room for a vector of %d words", n)
	}
	return word(start)
}

func (m *Machine) newTuple(n int) word {
	start := m.tuples.Get() - max(n, 1)
	if start < tupleFloor {
		vm.Raise(vm.StackOverflow, "tuple stack overflow: %d words wanted, %d of %d free", n, m.tuples.Get()-tupleFloor, tupleWords)
	}
	m.tuples.Set(start)
	return word(start)
}

func allocateZeroed(allocate allocator) handler {
	return func(m *Machine, _ *vm.Inst) {
		n := int(m.pop())
		h := allocate(m, n)
		m.ram.Fill(address(h, 0), 2*max(n, 1), 0)
		m.push(h)
	}
}

func allocateFilled(allocate allocator) handler {
	return func(m *Machine, _ *vm.Inst) {
		n := int(m.pop())
		words := m.stack.PopBytes(2 * n)
		h := allocate(m, n)
		m.setWordAt(h, 0, 0) // even an empty vector has this word
		m.setBytesAt(h, 0, words)
		m.push(h)
	}
}

func (m *Machine) freeVector(*vm.Inst) {
	if h, n := m.pop2(); h != falseWord {
		m.heap.Free(int(h), int(n))
	}
}

func (m *Machine) popTuples(*vm.Inst) {
	m.tuples.Set(min(m.tuples.Get()+int(m.pop()), tupleCeiling))
}

// lowerTupleSize specialises on the size of a tuple, which is a constant as a rule.
func (m *Machine) lowerTupleSize(b *ir.Builder) int {
	n := b.Pop(m.stack)
	b.RequireRange(n, 1, maxLoweredWords)
	return b.Known(n)
}

func (m *Machine) lowerNewTuple(b *ir.Builder, values []ir.Value) {
	h := b.Offset(b.Get(m.tuples), -len(values))
	b.RequireRange(h, tupleFloor, tupleCeiling)
	for i, v := range values {
		b.Store(m.ram, b.Offset(b.Shl(h, b.Const(1)), 2*i), 2, v)
	}
	b.Set(m.tuples, h)
	b.Push(m.stack, h)
}

func (m *Machine) lowerZeroedTuple(b *ir.Builder, _ *vm.Inst) {
	m.lowerNewTuple(b, make([]ir.Value, m.lowerTupleSize(b)))
}

func (m *Machine) lowerFilledTuple(b *ir.Builder, _ *vm.Inst) {
	m.lowerNewTuple(b, m.lowerPops(b, m.lowerTupleSize(b)))
}

func (m *Machine) lowerPopTuples(b *ir.Builder, _ *vm.Inst) {
	h := b.Add(b.Get(m.tuples), b.Pop(m.stack))
	b.RequireRange(h, 0, tupleCeiling)
	b.Set(m.tuples, h)
}
