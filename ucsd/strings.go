package ucsd

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

const (
	maxString = 255
	// Where a string is expected, a word below firstStringAddress is a character.
	firstStringAddress = 256
)

func (m *Machine) loadStringAddress(in *vm.Inst) { m.push(in.Addr + 1) }

func (m *Machine) lowerLoadStringAddress(b *ir.Builder, in *vm.Inst) {
	b.Push(m.stack, b.Const(in.Addr+1))
}

func (m *Machine) loadArrayAddress(in *vm.Inst) { m.push(in.Addr + 2) }

func (m *Machine) lowerLoadArrayAddress(b *ir.Builder, in *vm.Inst) {
	b.Push(m.stack, b.Const(in.Addr+2))
}

// popStringOrCharacter returns the characters of a string operand, in room if
// it is a single character.
func (m *Machine) popStringOrCharacter(room *[1]byte) []byte {
	v := m.popAddress()
	if v >= firstStringAddress {
		return m.stringAt(v)
	}
	room[0] = byte(v)
	return room[:]
}

func (m *Machine) assignString(in *vm.Inst) {
	var room [1]byte
	s := m.popStringOrCharacter(&room)
	if len(s) > in.Args[0] {
		stringOverflowError.raisef("%d characters do not fit a string of %d", len(s), in.Args[0])
	}
	m.setString(m.popAddress(), s)
}

func (m *Machine) lowerAssignString(b *ir.Builder, in *vm.Inst) {
	from, to := m.lowerPopAddress(b), m.lowerPopAddress(b)
	if holds(b, b.Less(from, b.Const(firstStringAddress))) {
		b.RequireRange(b.Const(1), 0, in.Args[0])
		m.lowerSetWord(b, to, 0, b.Offset(b.Shl(from, b.Const(8)), 1))
		return
	}
	length := b.Load(m.memory, from, 1)
	b.RequireRange(length, 0, in.Args[0])
	// Whole chunks are moved, and in the last what lies past the string is kept.
	last := chunkSize * b.Known(b.Shr(length, b.Const(3)))
	s := m.lowerLoadBlock(b, from, min(last+chunkSize, in.Args[0]+1))
	mask := b.Offset(b.Shl(b.Const(1<<8), b.Shl(b.Offset(length, -last), b.Const(3))), -1)
	s.chunks[last/chunkSize] = merge(b, b.Load(m.memory, b.Offset(to, last), s.size-last), s.chunkAt(last), mask)
	m.lowerStoreBlock(b, to, s)
}

func (m *Machine) checkStringIndex(*vm.Inst) {
	index, length := int(m.stack.Peek(0)), int(m.memory.Byte(int(uint16(m.stack.Peek(1)))))
	if index < 1 || index > length {
		valueRangeError.raisef("index %d in a string of length %d", index, length)
	}
}

func (m *Machine) lowerCheckStringIndex(b *ir.Builder, _ *vm.Inst) {
	index := b.Peek(m.stack, 0)
	b.RequireRange(index, 1, maxString)
	b.Require(b.LessEqual(index, b.Load(m.memory, b.Unsigned(b.Peek(m.stack, 1), 16), 1)))
}

// moveLeft copies from the first byte on, so a destination just above the source
// repeats a pattern.
func (m *Machine) moveLeft(*vm.Inst) {
	count, to, from := m.popInt(), m.popBytePointer(), m.popBytePointer()
	piece := pieceSize(to-from, count)
	for done := 0; done < count; done += piece {
		m.memory.Move(to+done, from+done, min(piece, count-done))
	}
}

// moveRight copies from the last byte back.
func (m *Machine) moveRight(*vm.Inst) {
	count, to, from := m.popInt(), m.popBytePointer(), m.popBytePointer()
	piece := pieceSize(from-to, count)
	for left := count; left > 0; left -= piece {
		start := max(left-piece, 0)
		m.memory.Move(to+start, from+start, left-start)
	}
}

// pieceSize returns how many bytes can move at once without reading one that
// the same move writes, if the writing runs so far ahead of the reading.
func pieceSize(lead, count int) int {
	if lead = int(uint16(lead)); lead == 0 {
		return count
	}
	return lead
}

func (m *Machine) fillBytes(*vm.Inst) {
	c, count, to := m.Pop(), m.popInt(), m.popBytePointer()
	m.memory.Fill(to, max(count, 0), byte(c))
}

func (m *Machine) scanBytes(*vm.Inst) {
	m.stack.Drop(1) // a mask that no interpreter uses
	from, c, wantUnequal, limit := m.popBytePointer(), byte(m.Pop()), m.Pop() != 0, m.popInt()
	distance, step := 0, 1
	if limit < 0 {
		step = -1
	}
	for distance != limit && (m.memory.Byte(from+distance) == c) == wantUnequal {
		distance += step
	}
	m.push(distance)
}
