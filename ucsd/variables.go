package ucsd

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// A place finds the variable that an instruction's operands name.
type place struct {
	find  func(*Machine, *vm.Inst) int
	lower func(*Machine, *ir.Builder, *vm.Inst) ir.Value
}

var local = place{
	func(m *Machine, in *vm.Inst) int { return m.frames.Pointer.Get() + variableOffset(in.Args[0]) },
	func(m *Machine, b *ir.Builder, in *vm.Inst) ir.Value {
		return b.Offset(b.Get(m.frames.Pointer), variableOffset(in.Args[0]))
	},
}

var global = place{
	func(m *Machine, in *vm.Inst) int { return m.base.Get() + variableOffset(in.Args[0]) },
	func(m *Machine, b *ir.Builder, in *vm.Inst) ir.Value {
		return b.Offset(b.Get(m.base), variableOffset(in.Args[0]))
	},
}

var intermediate = place{
	func(m *Machine, in *vm.Inst) int { return m.frames.Outer(in.Args[0]) + variableOffset(in.Args[1]) },
	func(m *Machine, b *ir.Builder, in *vm.Inst) ir.Value {
		return b.Offset(m.lowerOuter(b, in.Args[0]), variableOffset(in.Args[1]))
	},
}

// extended is a variable in the data segment of an intrinsic unit.
var extended = place{
	func(m *Machine, in *vm.Inst) int {
		start := m.residentWord(in.Args[0], residentStart)
		if start == 0 {
			noProcedureError.raisef("data segment %d is not loaded", in.Args[0])
		}
		return start + 2*(in.Args[1]-1)
	},
	func(m *Machine, b *ir.Builder, in *vm.Inst) ir.Value {
		start := m.lowerResidentWord(b, in.Args[0], residentStart)
		b.Require(start)
		return b.Offset(start, 2*(in.Args[1]-1))
	},
}

// field is a word of the record whose address is on the stack.
var field = place{
	func(m *Machine, in *vm.Inst) int { return m.popAddress() + 2*in.Args[0] },
	func(m *Machine, b *ir.Builder, in *vm.Inst) ir.Value {
		return b.Offset(m.lowerPopAddress(b), 2*in.Args[0])
	},
}

func (p place) load(m *Machine, in *vm.Inst) { m.push(m.word(p.find(m, in))) }

func (p place) lowerLoad(m *Machine, b *ir.Builder, in *vm.Inst) {
	b.Push(m.stack, m.lowerWord(b, p.lower(m, b, in), 0))
}

func (p place) store(m *Machine, in *vm.Inst) { m.setWord(p.find(m, in), m.popInt()) }

func (p place) lowerStore(m *Machine, b *ir.Builder, in *vm.Inst) {
	m.lowerSetWord(b, p.lower(m, b, in), 0, b.Pop(m.stack))
}

func (p place) address(m *Machine, in *vm.Inst) { m.push(p.find(m, in)) }

func (p place) lowerAddress(m *Machine, b *ir.Builder, in *vm.Inst) {
	b.Push(m.stack, p.lower(m, b, in))
}

func (m *Machine) loadNil(*vm.Inst) { m.push(nilPointer) }

func (m *Machine) lowerLoadNil(b *ir.Builder, _ *vm.Inst) {
	b.Push(m.stack, b.Const(nilPointer))
}

func (m *Machine) loadConstants(in *vm.Inst) {
	for _, v := range in.Args {
		m.push(v)
	}
}

func (m *Machine) lowerLoadConstants(b *ir.Builder, in *vm.Inst) {
	m.lowerPushBlock(b, newBlock(b, 2*len(in.Args), func(at, size int) ir.Value {
		var chunk uint64
		for _, v := range in.Args[len(in.Args)-(at+size)/2:][:size/2] {
			chunk = chunk<<16 | uint64(uint16(v))
		}
		return b.ConstBits(chunk)
	}))
}

func (m *Machine) storeIndirect(*vm.Inst) {
	v := m.popInt()
	m.setWord(m.popAddress(), v)
}

func (m *Machine) lowerStoreIndirect(b *ir.Builder, _ *vm.Inst) {
	v := b.Pop(m.stack)
	m.lowerSetWord(b, m.lowerPopAddress(b), 0, v)
}

func (m *Machine) loadWords(in *vm.Inst) {
	m.stack.PushBytes(m.memory.Bytes(m.popAddress(), 2*in.Args[0]))
}

func (m *Machine) lowerLoadWords(b *ir.Builder, in *vm.Inst) {
	m.lowerPushBlock(b, m.lowerLoadBlock(b, m.lowerPopAddress(b), 2*in.Args[0]))
}

func (m *Machine) storeWords(in *vm.Inst) {
	words := m.stack.PopBytes(2 * in.Args[0])
	m.memory.Write(m.popAddress(), words)
}

func (m *Machine) lowerStoreWords(b *ir.Builder, in *vm.Inst) {
	words := m.lowerPopBlock(b, 2*in.Args[0])
	m.lowerStoreBlock(b, m.lowerPopAddress(b), words)
}

func (m *Machine) moveWords(in *vm.Inst) {
	from, to := m.popAddress(), m.popAddress()
	m.memory.Move(to, from, 2*in.Args[0])
}

func (m *Machine) lowerMoveWords(b *ir.Builder, in *vm.Inst) {
	from, to := m.lowerPopAddress(b), m.lowerPopAddress(b)
	m.lowerStoreBlock(b, to, m.lowerLoadBlock(b, from, 2*in.Args[0]))
}

func (m *Machine) indexArray(in *vm.Inst) {
	index := m.popInt()
	m.push(m.popAddress() + 2*in.Args[0]*index)
}

func (m *Machine) lowerIndexArray(b *ir.Builder, in *vm.Inst) {
	index := b.Pop(m.stack)
	b.Push(m.stack, b.Add(m.lowerPopAddress(b), b.Mul(index, b.Const(2*in.Args[0]))))
}

func (m *Machine) loadByte(*vm.Inst) { m.push(int(m.memory.Byte(m.popBytePointer()))) }

func (m *Machine) lowerLoadByte(b *ir.Builder, _ *vm.Inst) {
	b.Push(m.stack, b.Load(m.memory, m.lowerPopBytePointer(b), 1))
}

func (m *Machine) storeByte(*vm.Inst) {
	v := m.Pop()
	m.memory.SetByte(m.popBytePointer(), byte(v))
}

func (m *Machine) lowerStoreByte(b *ir.Builder, _ *vm.Inst) {
	v := b.Pop(m.stack)
	b.Store(m.memory, m.lowerPopBytePointer(b), 1, v)
}

func (m *Machine) indexPacked(in *vm.Inst) {
	perWord, width := in.Args[0], in.Args[1]
	if perWord == 0 {
		divideByZeroError.raise()
	}
	index := m.popAddress() // unsigned
	m.push(m.popAddress() + 2*(index/perWord))
	m.push(width)
	m.push(index % perWord * width)
}

func (m *Machine) lowerIndexPacked(b *ir.Builder, in *vm.Inst) {
	perWord, width, index := b.Const(in.Args[0]), b.Const(in.Args[1]), m.lowerPopAddress(b)
	b.Push(m.stack, b.Add(m.lowerPopAddress(b), b.Mul(b.Div(index, perWord), b.Const(2))))
	b.Push(m.stack, width)
	b.Push(m.stack, b.Mul(b.Rem(index, perWord), width))
}

// popPackedPointer returns the address of a packed field's word, the field's
// lowest bit, and a mask of its width.
func (m *Machine) popPackedPointer() (addr, shift, mask int) {
	shift = m.popInt() & 15
	width := m.popInt() & 31
	return m.popAddress(), shift, int(uint16(uint32(1)<<width - 1))
}

func (m *Machine) lowerPopPackedPointer(b *ir.Builder) (addr, shift, mask ir.Value) {
	shift = b.Unsigned(b.Pop(m.stack), 4)
	width := b.Unsigned(b.Pop(m.stack), 5)
	return m.lowerPopAddress(b), shift, lowBits(b, width)
}

func (m *Machine) loadPacked(*vm.Inst) {
	addr, shift, mask := m.popPackedPointer()
	m.push(m.word(addr) >> shift & mask)
}

func (m *Machine) lowerLoadPacked(b *ir.Builder, _ *vm.Inst) {
	addr, shift, mask := m.lowerPopPackedPointer(b)
	b.Push(m.stack, b.And(b.Shr(m.lowerWord(b, addr, 0), shift), mask))
}

func (m *Machine) storePacked(*vm.Inst) {
	v := m.popInt()
	addr, shift, mask := m.popPackedPointer()
	m.setWord(addr, m.word(addr)&^(mask<<shift)|(v&mask)<<shift)
}

func (m *Machine) lowerStorePacked(b *ir.Builder, _ *vm.Inst) {
	v := b.Pop(m.stack)
	addr, shift, mask := m.lowerPopPackedPointer(b)
	m.lowerSetWord(b, addr, 0, merge(b, m.lowerWord(b, addr, 0), b.Shl(v, shift), b.Shl(mask, shift)))
}
