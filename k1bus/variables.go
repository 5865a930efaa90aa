package k1bus

import "github.com/retrovm/retrovm/vm"

// cellSize is the room of every variable and member, whatever part of it the
// type uses, and of every cell of the stack.
const cellSize = 4

// A width is the number of bytes in a variable or item.
type width int

const (
	byteWide    width = 1
	wordWide    width = 2
	pointerWide width = cellSize
)

func (t Type) width() width {
	switch t {
	case Int8:
		return byteWide
	case Int16:
		return wordWide
	}
	return pointerWide
}

func (w width) String() string {
	return map[width]Type{byteWide: Int8, wordWide: Int16, pointerWide: Pointer}[w].String()
}

func (w width) mask() uint32 { return 1<<(8*w) - 1 }

func (w width) load(memory *vm.Memory, addr int) uint32 { return uint32(memory.Load(addr, int(w))) }

func (w width) store(memory *vm.Memory, addr int, v uint32) {
	switch w {
	case byteWide:
		memory.SetByte(addr, byte(v))
	case wordWide:
		memory.SetWord(addr, uint16(v))
	default:
		memory.Store(addr, int(w), uint64(v))
	}
}

// A region is one of the memories that hold variables. They are apart so that
// the translator knows that a store to one leaves the others alone.
type region int

const (
	globalRegion region = iota
	frameRegion
	heapRegion
	regionCount
)

// A place is a way for an instruction to name a variable.
type place struct {
	region region
	// address takes what it needs from the stack.
	address func(*Machine, *vm.Inst) int
}

var (
	localPlace    = place{frameRegion, (*Machine).localAddress}
	globalPlace   = place{globalRegion, (*Machine).globalAddress}
	memberPlace   = place{heapRegion, (*Machine).memberAddress}
	byteItemPlace = place{heapRegion, byteWide.itemAddress}
	wordItemPlace = place{heapRegion, wordWide.itemAddress}
)

func localOffset(index int) int { return frameHeaderSize + index*cellSize }

func globalOffset(slot, index int) int { return (slot*maxVariables + index) * cellSize }

func (m *Machine) localAddress(in *vm.Inst) int {
	return m.frames.Pointer.Get() + localOffset(in.Args[0])
}

func (m *Machine) globalAddress(in *vm.Inst) int { return globalOffset(in.Addr/slotSize, in.Args[0]) }

func (m *Machine) memberAddress(in *vm.Inst) int {
	addr, _ := m.heap.find(m.popPointer(), Type(in.Args[0]))
	return addr + in.Args[1]*cellSize
}

func (w width) itemAddress(m *Machine, _ *vm.Inst) int {
	i := m.pop()
	return m.heap.items(m.popPointer(), w, i, 1)
}

// refer pushes a reference, which is an address. The linker tells the next
// instruction in which region.
func refer(p place) func(*Machine, *vm.Inst) {
	return func(m *Machine, in *vm.Inst) { m.push(p.address(m, in)) }
}

func get(p place, w width) func(*Machine, *vm.Inst) {
	return func(m *Machine, in *vm.Inst) { m.stack.Push(w.load(m.regions[p.region], p.address(m, in))) }
}

func set(p place, w width) func(*Machine, *vm.Inst) {
	return func(m *Machine, in *vm.Inst) {
		addr := p.address(m, in)
		w.store(m.regions[p.region], addr, m.stack.Pop())
	}
}

func (m *Machine) popReference(in *vm.Inst) (*vm.Memory, int) { return m.regions[in.Args[0]], m.pop() }

func modify(op binary, w width) func(*Machine, *vm.Inst) {
	return func(m *Machine, in *vm.Inst) {
		memory, addr := m.popReference(in)
		w.store(memory, addr, op.apply(w.load(memory, addr), m.stack.Pop()))
	}
}

func (w width) postIncrement(m *Machine, in *vm.Inst) {
	memory, addr := m.popReference(in)
	v := w.load(memory, addr)
	w.store(memory, addr, v+1)
	m.stack.Push(v)
}

func (w width) preDecrement(m *Machine, in *vm.Inst) {
	memory, addr := m.popReference(in)
	v := (w.load(memory, addr) - 1) & w.mask()
	w.store(memory, addr, v)
	m.stack.Push(v)
}

func (m *Machine) setPointer(in *vm.Inst) {
	memory, addr := m.popReference(in)
	pointerWide.store(memory, addr, m.stack.Pop())
}
