package ucsd

import "github.com/retrovm/retrovm/vm"

// A place finds the variable that an instruction's operands name.
type place func(*Machine, *vm.Inst) int

func (m *Machine) local(in *vm.Inst) int  { return m.frames.Pointer.Get() + variableOffset(in.Args[0]) }
func (m *Machine) global(in *vm.Inst) int { return m.base.Get() + variableOffset(in.Args[0]) }

func (m *Machine) intermediate(in *vm.Inst) int {
	return m.frames.Outer(in.Args[0]) + variableOffset(in.Args[1])
}

// extended finds a variable in the data segment of an intrinsic unit.
func (m *Machine) extended(in *vm.Inst) int {
	start := m.residentWord(in.Args[0], residentStart)
	if start == 0 {
		noProcedureError.raisef("data segment %d is not loaded", in.Args[0])
	}
	return start + 2*(in.Args[1]-1)
}

// field finds a word of the record whose address is on the stack.
func (m *Machine) field(in *vm.Inst) int { return m.popAddress() + 2*in.Args[0] }

func load(at place) func(*Machine, *vm.Inst) {
	return func(m *Machine, in *vm.Inst) { m.push(m.word(at(m, in))) }
}

func store(at place) func(*Machine, *vm.Inst) {
	return func(m *Machine, in *vm.Inst) { m.setWord(at(m, in), m.popInt()) }
}

func address(at place) func(*Machine, *vm.Inst) {
	return func(m *Machine, in *vm.Inst) { m.push(at(m, in)) }
}

func (m *Machine) loadNil(*vm.Inst) { m.push(nilPointer) }

func (m *Machine) loadConstants(in *vm.Inst) {
	for _, v := range in.Args {
		m.push(v)
	}
}

func (m *Machine) storeIndirect(*vm.Inst) {
	v := m.popInt()
	m.setWord(m.popAddress(), v)
}

func (m *Machine) loadWords(in *vm.Inst) {
	m.stack.PushBytes(m.memory.Bytes(m.popAddress(), 2*in.Args[0]))
}

func (m *Machine) storeWords(in *vm.Inst) {
	words := m.stack.PopBytes(2 * in.Args[0])
	m.memory.Write(m.popAddress(), words)
}

func (m *Machine) moveWords(in *vm.Inst) {
	from, to := m.popAddress(), m.popAddress()
	m.memory.Move(to, from, 2*in.Args[0])
}

func (m *Machine) indexArray(in *vm.Inst) {
	index := m.popInt()
	m.push(m.popAddress() + 2*in.Args[0]*index)
}

func (m *Machine) loadByte(*vm.Inst) { m.push(int(m.memory.Byte(m.popBytePointer()))) }

func (m *Machine) storeByte(*vm.Inst) {
	v := m.Pop()
	m.memory.SetByte(m.popBytePointer(), byte(v))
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

// popPackedPointer returns the address of a packed field's word, the field's
// lowest bit, and a mask of its width.
func (m *Machine) popPackedPointer() (addr, shift, mask int) {
	shift = m.popInt() & 15
	width := m.popInt() & 31
	return m.popAddress(), shift, int(uint16(uint32(1)<<width - 1))
}

func (m *Machine) loadPacked(*vm.Inst) {
	addr, shift, mask := m.popPackedPointer()
	m.push(m.word(addr) >> shift & mask)
}

func (m *Machine) storePacked(*vm.Inst) {
	v := m.popInt()
	addr, shift, mask := m.popPackedPointer()
	m.setWord(addr, m.word(addr)&^(mask<<shift)|(v&mask)<<shift)
}
