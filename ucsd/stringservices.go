package ucsd

import "bytes"

// The string services leave a string alone when asked for what does not fit it.

func (m *Machine) concatenate() {
	size, tail, to := m.popInt(), m.stringAt(m.popAddress()), m.popAddress()
	m.splice(to, len(m.stringAt(to)), 0, tail, size)
}

func (m *Machine) insertString() {
	index, size, to, piece := m.popInt(), m.popInt(), m.popAddress(), m.stringAt(m.popAddress())
	m.splice(to, index-1, 0, piece, size)
}

func (m *Machine) deleteString() {
	count, index, to := m.popInt(), m.popInt(), m.popAddress()
	m.splice(to, index-1, count, nil, maxString)
}

// splice puts piece in place of count characters of the string at addr.
func (m *Machine) splice(addr, start, count int, piece []byte, size int) {
	old := m.stringAt(addr)
	if start < 0 || count < 0 || start+count > len(old) || len(old)-count+len(piece) > min(size, maxString) {
		return
	}
	var room [maxString]byte
	m.setString(addr, append(append(append(room[:0], old[:start]...), piece...), old[start+count:]...))
}

func (m *Machine) copyString() {
	count, index, to, from := m.popInt(), m.popInt(), m.popAddress(), m.stringAt(m.popAddress())
	if index < 1 || count < 0 || index-1+count > len(from) {
		index, count = 1, 0
	}
	m.setString(to, from[index-1:][:count])
}

func (m *Machine) findString() {
	m.dropResultWords()
	s, pattern := m.stringAt(m.popAddress()), m.stringAt(m.popAddress())
	if len(pattern) == 0 {
		m.push(0)
		return
	}
	m.push(bytes.Index(s, pattern) + 1)
}
