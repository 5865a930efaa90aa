package ucsd

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// heapTop returns NP as it is without the directory that the system may have
// left on top of the heap.
func (m *Machine) heapTop() int {
	if directory := m.word(m.syscom + syscomDirectory); directory != nilPointer {
		return directory
	}
	return m.heap.Get()
}

func (m *Machine) setHeapTop(addr int) {
	m.heap.Set(addr)
	m.setWord(m.syscom+syscomDirectory, nilPointer)
}

func (m *Machine) allocate(*vm.Inst) {
	size, pointer, top := 2*m.popAddress(), m.popAddress(), m.heapTop()
	if top+size+m.reserve.Get() > m.programStack.Get() {
		stackOverflowError.raisef("the heap has no room for %d more bytes", size)
	}
	m.setHeapTop(top + size)
	m.setWord(pointer, top) // last, since the pointer may be GDIRP itself
}

func (m *Machine) lowerAllocate(b *ir.Builder, _ *vm.Inst) {
	b.RequireRange(m.lowerWord(b, b.Const(m.syscom), syscomDirectory), nilPointer, nilPointer)
	size, pointer, top := b.Mul(m.lowerPopAddress(b), b.Const(2)), m.lowerPopAddress(b), b.Get(m.heap)
	m.lowerNeedRoom(b, b.Get(m.programStack), b.Add(top, size))
	m.lowerSetWord(b, pointer, 0, top)
	b.Set(m.heap, b.Add(top, size))
}

func (m *Machine) markHeap(*vm.Inst) {
	pointer, top := m.popAddress(), m.heapTop()
	m.setWord(pointer, top)
	m.setHeapTop(top)
	m.copyFramePointer()
}

func (m *Machine) releaseHeap(*vm.Inst) { m.setHeapTop(m.word(m.popAddress())) }

func (m *Machine) availableMemory(*vm.Inst) {
	m.push(max(m.programStack.Get()-m.heap.Get()-m.reserve.Get(), 0) / 2)
}
