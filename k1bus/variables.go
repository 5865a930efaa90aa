package k1bus

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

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

func (t dataType) width() width {
	switch t {
	case int8Type:
		return byteWide
	case int16Type:
		return wordWide
	}
	return pointerWide
}

func (w width) String() string {
	return map[width]dataType{byteWide: int8Type, wordWide: int16Type, pointerWide: pointerType}[w].String()
}

func (w width) mask() uint32 { return 1<<(8*w) - 1 }

func (w width) load(memory *vm.Memory, addr int) uint32 {
	switch w {
	case byteWide:
		return uint32(memory.Byte(addr))
	case wordWide:
		return uint32(memory.Word(addr))
	}
	return uint32(memory.Load(addr, int(w)))
}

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
	// Both take what they need from the stack.
	address      func(*Machine, *vm.Inst) int
	lowerAddress func(*Machine, *ir.Builder, *vm.Inst) ir.Value
}

var (
	localPlace    = place{frameRegion, (*Machine).localAddress, (*Machine).lowerLocalAddress}
	globalPlace   = place{globalRegion, (*Machine).globalAddress, (*Machine).lowerGlobalAddress}
	memberPlace   = place{heapRegion, (*Machine).memberAddress, (*Machine).lowerMemberAddress}
	byteItemPlace = place{heapRegion, byteWide.itemAddress, byteWide.lowerItemAddress}
	wordItemPlace = place{heapRegion, wordWide.itemAddress, wordWide.lowerItemAddress}
)

func localOffset(index int) int { return frameHeaderSize + index*cellSize }

func globalOffset(slot, index int) int { return (slot*maxVariables + index) * cellSize }

func (m *Machine) localAddress(in *vm.Inst) int {
	return m.frames.Pointer.Get() + localOffset(in.Args[0])
}

func (m *Machine) lowerLocalAddress(b *ir.Builder, in *vm.Inst) ir.Value {
	return b.Offset(b.Get(m.frames.Pointer), localOffset(in.Args[0]))
}

func (m *Machine) globalAddress(in *vm.Inst) int { return globalOffset(in.Addr/slotSize, in.Args[0]) }

func (m *Machine) lowerGlobalAddress(b *ir.Builder, in *vm.Inst) ir.Value {
	return b.Const(m.globalAddress(in))
}

func (m *Machine) memberAddress(in *vm.Inst) int {
	addr, _ := m.heap.find(m.popPointer(), dataType(in.Args[0]))
	return addr + in.Args[1]*cellSize
}

func (m *Machine) lowerMemberAddress(b *ir.Builder, in *vm.Inst) ir.Value {
	addr, _ := m.heap.lowerFind(b, b.Pop(m.stack), dataType(in.Args[0]))
	return b.Offset(addr, in.Args[1]*cellSize)
}

func (w width) itemAddress(m *Machine, _ *vm.Inst) int {
	i := m.pop()
	return m.heap.items(m.popPointer(), w, i, 1)
}

func (w width) lowerItemAddress(m *Machine, b *ir.Builder, _ *vm.Inst) ir.Value {
	i := b.Pop(m.stack)
	addr, count := m.heap.lowerFind(b, b.Pop(m.stack), w.array())
	b.Require(b.Less(i, count))
	return b.Add(addr, b.Mul(i, b.Const(int(w))))
}

// refer pushes a reference, which is an address. The linker tells the next
// instruction in which region.
func (p place) refer(m *Machine, in *vm.Inst) { m.push(p.address(m, in)) }

func (p place) lowerRefer(m *Machine, b *ir.Builder, in *vm.Inst) {
	b.Push(m.stack, p.lowerAddress(m, b, in))
}

// A variable is a place with the width of what is there.
type variable struct {
	place
	width width
}

var (
	byteLocal, wordLocal, pointerLocal    = localPlace.variables()
	byteGlobal, wordGlobal, pointerGlobal = globalPlace.variables()
	byteMember, wordMember, pointerMember = memberPlace.variables()

	byteItem = variable{byteItemPlace, byteWide}
	wordItem = variable{wordItemPlace, wordWide}
)

func (p place) variables() (ofByte, ofWord, ofPointer variable) {
	return variable{p, byteWide}, variable{p, wordWide}, variable{p, pointerWide}
}

func (v variable) get(m *Machine, in *vm.Inst) {
	m.stack.Push(v.width.load(m.regions[v.region], v.address(m, in)))
}

func (v variable) lowerGet(m *Machine, b *ir.Builder, in *vm.Inst) {
	b.Push(m.stack, b.Load(m.regions[v.region], v.lowerAddress(m, b, in), int(v.width)))
}

func (v variable) set(m *Machine, in *vm.Inst) {
	addr := v.address(m, in)
	v.width.store(m.regions[v.region], addr, m.stack.Pop())
}

func (v variable) lowerSet(m *Machine, b *ir.Builder, in *vm.Inst) {
	addr := v.lowerAddress(m, b, in)
	b.Store(m.regions[v.region], addr, int(v.width), b.Pop(m.stack))
}

func (m *Machine) popReference(in *vm.Inst) (*vm.Memory, int) { return m.regions[in.Args[0]], m.pop() }

func (m *Machine) lowerPopReference(b *ir.Builder, in *vm.Inst) (*vm.Memory, ir.Value) {
	return m.regions[in.Args[0]], b.Pop(m.stack)
}

func (w width) modify(op operator) func(*Machine, *vm.Inst) {
	return func(m *Machine, in *vm.Inst) {
		memory, addr := m.popReference(in)
		w.store(memory, addr, op.apply(w.load(memory, addr), m.stack.Pop()))
	}
}

func (w width) lowerModify(op operator) func(*Machine, *ir.Builder, *vm.Inst) {
	return func(m *Machine, b *ir.Builder, in *vm.Inst) {
		memory, addr := m.lowerPopReference(b, in)
		b.Store(memory, addr, int(w), op.build(b, b.Load(memory, addr, int(w)), b.Pop(m.stack)))
	}
}

func (w width) postIncrement(m *Machine, in *vm.Inst) {
	memory, addr := m.popReference(in)
	v := w.load(memory, addr)
	w.store(memory, addr, v+1)
	m.stack.Push(v)
}

func (w width) lowerPostIncrement(m *Machine, b *ir.Builder, in *vm.Inst) {
	memory, addr := m.lowerPopReference(b, in)
	v := b.Load(memory, addr, int(w))
	b.Store(memory, addr, int(w), b.Offset(v, 1))
	b.Push(m.stack, v)
}

func (w width) preDecrement(m *Machine, in *vm.Inst) {
	memory, addr := m.popReference(in)
	v := (w.load(memory, addr) - 1) & w.mask()
	w.store(memory, addr, v)
	m.stack.Push(v)
}

func (w width) lowerPreDecrement(m *Machine, b *ir.Builder, in *vm.Inst) {
	memory, addr := m.lowerPopReference(b, in)
	v := b.Unsigned(b.Offset(b.Load(memory, addr, int(w)), -1), 8*int(w))
	b.Store(memory, addr, int(w), v)
	b.Push(m.stack, v)
}

func (m *Machine) setPointer(in *vm.Inst) {
	memory, addr := m.popReference(in)
	pointerWide.store(memory, addr, m.stack.Pop())
}

func (m *Machine) lowerSetPointer(b *ir.Builder, in *vm.Inst) {
	memory, addr := m.lowerPopReference(b, in)
	b.Store(memory, addr, int(pointerWide), b.Pop(m.stack))
}
