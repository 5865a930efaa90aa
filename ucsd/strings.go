package ucsd

import "github.com/retrovm/retrovm/vm"

const (
	maxString = 255
	// Where a string is expected, a word below firstStringAddress is a character.
	firstStringAddress = 256
)

func (m *Machine) loadStringAddress(in *vm.Inst) { m.push(in.Addr + 1) }
func (m *Machine) loadArrayAddress(in *vm.Inst)  { m.push(in.Addr + 2) }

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

func (m *Machine) checkStringIndex(*vm.Inst) {
	index, length := int(m.stack.Peek(0)), int(m.memory.Byte(int(uint16(m.stack.Peek(1)))))
	if index < 1 || index > length {
		valueRangeError.raisef("index %d in a string of length %d", index, length)
	}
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
