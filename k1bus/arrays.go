package k1bus

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// array returns the type of an array of items of width w.
func (w width) array() dataType {
	if w == byteWide {
		return int8ArrayType
	}
	return int16ArrayType
}

// pushNew allocates an object for an instruction, and returns its address.
func (m *Machine) pushNew(in *vm.Inst, t dataType, count int) int {
	m.checkHeapAllowed()
	p, addr := m.heap.allocate(t, count, origin{in.Addr / slotSize, in.Addr, m.instructionTime()})
	m.stack.Push(uint32(p))
	return addr
}

func (m *Machine) checkHeapAllowed() {
	if m.mode.Get() == servingInterrupt {
		vm.Raise(vm.IllegalInstruction, "%s: %s", forbiddenInIrpt, leavesHeapAlone)
	}
}

func (w width) pushArray(m *Machine, in *vm.Inst) {
	addr := m.pushNew(in, w.array(), len(in.Args))
	if w == byteWide {
		m.heap.memory.Write(addr, in.Bytes[len(in.Bytes)-len(in.Args):])
		return
	}
	for i, item := range in.Args {
		w.store(m.heap.memory, addr+i*int(w), uint32(item))
	}
}

func (w width) allocateArray(m *Machine, in *vm.Inst) { m.pushNew(in, w.array(), m.pop()&wordMask) }

func (m *Machine) allocateStruct(in *vm.Inst) {
	t := dataType(in.Args[0])
	members, _ := m.driverAt(in.Addr).program.members(t)
	m.pushNew(in, t, len(members))
}

func (m *Machine) dispose(*vm.Inst) {
	m.checkHeapAllowed()
	if p := m.popPointer(); p != null {
		m.heap.dispose(p)
	}
}

func (w width) count(m *Machine, _ *vm.Inst) {
	_, count := m.heap.find(m.popPointer(), w.array())
	m.push(count)
}

func (w width) lowerCount(m *Machine, b *ir.Builder, _ *vm.Inst) {
	_, count := m.heap.lowerFind(b, b.Pop(m.stack), w.array())
	b.Push(m.stack, count)
}

func (w width) copyItems(m *Machine, _ *vm.Inst) {
	n, j, dst, i, src := m.pop(), m.pop(), m.popPointer(), m.pop(), m.popPointer()
	from, fromCount := m.heap.find(src, w.array())
	to, toCount := m.heap.find(dst, w.array())
	if max(i, n) > fromCount || max(j, n) > toCount {
		vm.Raise(vm.OutOfRange, "index out of range: copy of %d items from index %d of %d to index %d of %d", n, i, fromCount, j, toCount)
	}
	for n > 0 {
		if i == fromCount {
			i = 0
		}
		if j == toCount {
			j = 0
		}
		run := min(n, fromCount-i, toCount-j)
		if src == dst && j > i {
			run = min(run, j-i) // an item-by-item copy reads again what it has just written
		}
		m.heap.memory.Move(to+j*int(w), from+i*int(w), run*int(w))
		i, j, n = i+run, j+run, n-run
	}
}
