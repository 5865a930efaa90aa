package vm

import (
	"encoding/binary"
	"unsafe"

	"golang.org/x/exp/constraints"

	"github.com/retrovm/retrovm/vm/internal/record"
)

// A StackConfig describes a [Stack].
type StackConfig struct {
	// Name is the name of the stack pointer's register.
	Name string
	// Memory is where the stack lives. Nil gives it storage of its own, of
	// Limit bytes, in which what has been popped is gone for good. In a Memory,
	// popped cells keep their values, and the program may see them again.
	Memory *Memory
	// The stack occupies the addresses from Base up to, but not including, Limit.
	Base, Limit int
	// Down makes the stack start at Limit and grow towards Base.
	Down bool
}

// A Stack is a stack of words of type W. Its methods are for handlers: they
// raise [StackOverflow] and [StackUnderflow].
//
// The stack pointer is the border between used and free addresses: the first
// free address if the stack grows up, and the address of the top word if it
// grows down.
type Stack[W constraints.Integer] struct {
	stack
}

// A stack is the part of a Stack that does not depend on its word type.
type stack struct {
	stackPart
	pointer     *int64
	memory      *Memory
	base, limit int64
	step        int64 // what a push adds to the pointer
	top         int64 // address of the top word, less the pointer
	private     bool
}

// NewStack adds an empty stack to the machine. The first is the operand stack,
// which tools show, and whose pointer is put back if an instruction is abandoned.
func NewStack[W constraints.Integer](cpu *CPU, config StackConfig) *Stack[W] {
	pointer := cpu.NewRegister(config.Name)
	s := &Stack[W]{stack{
		pointer: pointer.value,
		memory:  config.Memory,
		base:    int64(config.Base),
		limit:   int64(config.Limit),
		private: config.Memory == nil,
	}}
	if s.private {
		s.memory = cpu.NewMemory(MemoryConfig{Size: config.Limit})
	}
	s.step = int64(unsafe.Sizeof(W(0))) >> s.memory.shift
	if s.step == 0 || s.base < 0 || s.limit < s.base || config.Limit > s.memory.Size() {
		panic("vm: the stack does not fit its memory")
	}
	*s.pointer, s.top = s.base, -s.step
	if config.Down {
		*s.pointer, s.step, s.top = s.limit, -s.step, 0
	}
	s.stackPart = record.NewHandle(&record.Stack{
		Memory: record.Describe(s.memory), Register: record.Describe(pointer).Index, Base: s.base, Limit: s.limit,
		Step: s.step, Size: int(unsafe.Sizeof(W(0))), Signed: ^W(0) < 0, Private: s.private,
	})
	if cpu.operands == nil {
		cpu.operands, cpu.sp = s, s.pointer
	}
	return s
}

// Push pushes a word.
func (s *Stack[W]) Push(v W) {
	p := *s.pointer + s.step
	if p < s.base || p > s.limit {
		s.outside(p)
	}
	*s.pointer = p
	// The stack fits its memory, so the usual words need no call.
	m, addr := s.memory, int(p+s.top)
	switch at, size := addr<<(m.shift&3), unsafe.Sizeof(v); {
	case size == 2 && m.plain(at, at+1):
		binary.LittleEndian.PutUint16(m.data[at:at+2], m.order16(uint16(v)))
	case size == 4 && !m.guarded && !m.bigEndian:
		binary.LittleEndian.PutUint32(m.data[at:at+4], uint32(v))
	default:
		m.Store(addr, int(size), uint64(v))
	}
}

// Pop removes the top word and returns it.
func (s *Stack[W]) Pop() W {
	addr, p := int(*s.pointer+s.top), *s.pointer-s.step
	if p < s.base || p > s.limit {
		s.outside(p)
	}
	*s.pointer = p
	m := s.memory
	switch at, size := addr<<(m.shift&3), unsafe.Sizeof(W(0)); {
	case size == 2:
		return W(m.order16(binary.LittleEndian.Uint16(m.data[at : at+2])))
	case size == 4 && !m.bigEndian:
		return W(binary.LittleEndian.Uint32(m.data[at : at+4]))
	default:
		return W(m.Load(addr, int(size)))
	}
}

// Peek returns the word that has depth others above it.
func (s *Stack[W]) Peek(depth int) W {
	if uint(depth) >= uint(s.Len()) {
		Raise(StackUnderflow, "stack underflow")
	}
	return W(s.memory.Load(int(*s.pointer+s.top-int64(depth)*s.step), int(unsafe.Sizeof(W(0)))))
}

// Len returns the number of words on the stack.
func (s *Stack[W]) Len() int {
	used := *s.pointer - s.base
	if s.step < 0 {
		used = s.limit - *s.pointer
	}
	return int(used<<s.memory.shift) / int(unsafe.Sizeof(W(0)))
}

// Drop removes n words.
func (s *Stack[W]) Drop(n int) { s.SetPointer(int(*s.pointer - int64(n)*s.step)) }

// Pointer returns the stack pointer.
func (s *Stack[W]) Pointer() int { return int(*s.pointer) }

// SetPointer moves the stack pointer. Words that this adds to the stack are
// zero on storage of its own, and whatever lay there in a Memory.
func (s *Stack[W]) SetPointer(pointer int) {
	old, p := *s.pointer, int64(pointer)
	s.move(p)
	if s.private && (p-old)*s.step > 0 {
		clear(s.memory.data[min(old, p):max(old, p)])
	}
}

// PushValue pushes the low size bytes of v, in the memory's byte order, as one
// value. The size is a whole number of words, and at most 8.
func (s *Stack[W]) PushValue(size int, v uint64) { s.memory.Store(s.resize(size), size, v) }

// PopValue removes a value of size bytes, as PushValue pushes it.
func (s *Stack[W]) PopValue(size int) uint64 { return s.memory.Load(s.resize(-size), size) }

// PushBytes pushes a whole number of words, which keep their order in memory.
func (s *Stack[W]) PushBytes(p []byte) { s.memory.Write(s.resize(len(p)), p) }

// PopBytes removes n bytes and returns them in memory order. They are valid
// until the next push, and must not be changed.
func (s *Stack[W]) PopBytes(n int) []byte {
	if n < 0 {
		Raise(StackUnderflow, "stack underflow")
	}
	return s.memory.Bytes(s.resize(-n), n)
}

// An operandStack is a Stack as tools see it, whatever its word.
type operandStack interface {
	record.Part[record.Stack]
	values() []int
	set(index, value int)
}

// set changes a word, counted from the deepest.
func (s *Stack[W]) set(index, value int) {
	s.memory.Store(int(*s.pointer+s.top-int64(s.Len()-1-index)*s.step), int(unsafe.Sizeof(W(0))), uint64(value))
}

// values returns the words on the stack, deepest first.
func (s *Stack[W]) values() []int {
	values := make([]int, s.Len())
	for i := range values {
		values[i] = int(s.Peek(len(values) - 1 - i))
	}
	return values
}

// resize adds n bytes to the stack, or removes -n, and returns their address.
func (s *stack) resize(n int) int {
	old, cells := *s.pointer, int64(n)>>(s.memory.shift&3)
	if s.step < 0 {
		cells = -cells
	}
	s.move(old + cells)
	return int(min(old, old+cells))
}

func (s *stack) move(p int64) {
	if p < s.base || p > s.limit {
		s.outside(p)
	}
	*s.pointer = p
}

// outside raises the fault for a pointer that has left the stack.
func (s *stack) outside(p int64) {
	if (p > s.limit) == (s.step > 0) {
		Raise(StackOverflow, "stack overflow")
	}
	Raise(StackUnderflow, "stack underflow")
}
