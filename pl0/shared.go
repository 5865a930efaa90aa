package pl0

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

const (
	// maxSharedWords bounds all shared blocks together.
	maxSharedWords     = 1 << 20
	initialSharedWords = 256
)

// A block is a run of shared words. All its state is in its record.
type block = object[struct{}]

// sharedMemory keeps the blocks end to end in one memory, oldest first.
type sharedMemory struct {
	registry[struct{}]
	words *vm.Memory
	used  int
}

// The fields of a block's record.
const (
	blockStart = iota
	blockSize
	blockUser // the id of the process last seen to have it open, or 0
	blockFields
)

func (s *sharedMemory) init(cpu *vm.CPU) {
	s.registry.init(cpu, blockFields)
	s.words = cpu.NewMemory(vm.MemoryConfig{Name: "shared", Cell: wordSize, Size: initialSharedWords})
	s.released = s.reclaim
}

// reclaim follows the closing of b. If that was by its last user, the later
// blocks move down over it.
func (s *sharedMemory) reclaim(b *block) {
	s.set(b, blockUser, 0)
	if len(b.users) > 0 {
		return
	}
	start, size := s.get(b, blockStart), s.get(b, blockSize)
	s.used -= size
	s.words.Move(start, start+size, (s.used-start)*wordSize)
	for _, other := range s.objects {
		if at := s.get(other, blockStart); at > start {
			s.set(other, blockStart, at-size)
		}
	}
}

func (m *Machine) createBlock(*vm.Inst) {
	size, name, s := int(m.stack.Pop()), m.popString(), &m.shared
	var b *block
	if size > 0 && s.used+size <= maxSharedWords {
		b = s.create(name, m.running)
	}
	if b == nil {
		m.stack.Push(failed)
		return
	}
	for s.used+size > s.words.Size() {
		s.words.Grow(2 * s.words.Size())
	}
	s.words.Fill(s.used, size*wordSize, 0)
	s.set(b, blockStart, s.used)
	s.set(b, blockSize, size)
	s.used += size
	m.stack.Push(b.id)
}

func (m *Machine) openBlock(*vm.Inst) { m.stack.Push(m.shared.open(m.popString(), m.running)) }

// ownBlock returns the block with the given id if the running process has it open, or nil.
func (m *Machine) ownBlock(id word) *block {
	if b := m.shared.find(id); b != nil && b.usedBy(m.running) {
		return b
	}
	return nil
}

func (m *Machine) closeBlock(*vm.Inst) {
	b := m.ownBlock(m.stack.Pop())
	if b == nil {
		m.stack.Push(failed)
		return
	}
	m.shared.release(b, m.running)
	m.stack.Push(0)
}

func (m *Machine) blockSize(*vm.Inst) {
	size := word(failed)
	if b := m.ownBlock(m.stack.Pop()); b != nil {
		size = word(m.shared.get(b, blockSize))
	}
	m.stack.Push(size)
}

// popSharedAddress removes a block's id and an offset, and returns the address
// of that word.
func (m *Machine) popSharedAddress() int {
	offset, id := int(m.stack.Pop()), m.stack.Pop()
	b := m.ownBlock(id)
	if b == nil {
		vm.Raise(vm.BadOperand, "shared memory violation: %v has no block %d open", m.running, id)
	}
	if size := m.shared.get(b, blockSize); offset < 0 || offset >= size {
		vm.Raise(vm.OutOfRange, "shared memory violation: offset %d is outside block %s (0 to %d)", offset, quoteName(b.name), size-1)
	}
	m.shared.set(b, blockUser, m.pid.Get())
	return m.shared.get(b, blockStart) + offset
}

// lowerSharedAddress relies on the handler to have checked that the process has
// the block open. After a switch of processes, the first access goes there again.
func (m *Machine) lowerSharedAddress(b *ir.Builder) ir.Value {
	offset, id := b.Pop(m.stack), b.Pop(m.stack)
	b.Require(b.Equal(m.shared.lowerGet(b, id, blockUser), b.Get(m.pid)))
	b.Require(b.Less(b.Unsigned(offset, wordBits), m.shared.lowerGet(b, id, blockSize)))
	return b.Add(m.shared.lowerGet(b, id, blockStart), offset)
}

var readShared = action{
	exec: func(m *Machine, _ *vm.Inst) { m.stack.Push(word(m.shared.words.Word(m.popSharedAddress()))) },
	lower: func(m *Machine, b *ir.Builder, _ *vm.Inst) {
		b.Push(m.stack, b.Load(m.shared.words, m.lowerSharedAddress(b), wordSize))
	},
}

var writeShared = action{
	exec: func(m *Machine, _ *vm.Inst) {
		x, addr := m.stack.Pop(), m.popSharedAddress()
		m.stack.Push(word(m.shared.words.Word(addr)))
		m.shared.words.SetWord(addr, uint16(x))
	},
	lower: func(m *Machine, b *ir.Builder, _ *vm.Inst) {
		x, addr := b.Pop(m.stack), m.lowerSharedAddress(b)
		b.Push(m.stack, b.Load(m.shared.words, addr, wordSize))
		b.Store(m.shared.words, addr, wordSize, x)
	},
}
