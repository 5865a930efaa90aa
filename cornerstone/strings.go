package cornerstone

import (
	"bytes"
	"cmp"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
)

// beforeNUL returns a string's characters up to the first NUL.
func beforeNUL(s []byte) []byte {
	s, _, _ = bytes.Cut(s, []byte{0})
	return s
}

func (m *Machine) findCharacter(*vm.Inst) {
	c, s := m.pop2()
	position := falseWord
	if s != falseWord {
		if i := bytes.IndexByte(beforeNUL(m.stringAt(s)), byte(c)); i >= 0 {
			position = word(i + 1)
		}
	}
	m.push(position)
}

// compareFolded compares two strings without regard to case. The offset into
// the second counts from the raw offset first.
func compareFolded(first int) handler {
	return func(m *Machine, _ *vm.Inst) {
		lengthA, offsetB, lengthB := m.pop3()
		a, b := m.pop2()
		textA, textB := m.bytesAt(a, payload, int(lengthA)), m.bytesAt(b, first+int(offsetB), int(lengthB))
		order := cmp.Compare(lengthA, lengthB)
		for i := range min(lengthA, lengthB) {
			if c := cmp.Compare(text.Upper(textA[i]), text.Upper(textB[i])); c != 0 {
				order = c
				break
			}
		}
		m.push(word(order))
	}
}

func (m *Machine) compareBytes(*vm.Inst) {
	a, b, n := m.pop3()
	m.push(word(bytes.Compare(m.bytesAt(a, payload, int(n)), m.bytesAt(b, payload, int(n)))))
}

func (m *Machine) compareBytesAt(*vm.Inst) {
	a, b, n, offset := m.pop4()
	m.push(word(bytes.Compare(m.bytesAt(a, payload, int(n)), m.bytesAt(b, int(offset), int(n)))))
}

// unpack spreads words of three five-bit characters over bytes.
func (m *Machine) unpack(*vm.Inst) {
	const lastWord, lastCharacter = 0x8000, 0x80
	from, to, n, offset := m.pop4()
	for i := range int(n) {
		packed := m.wordAt(from, i)
		three := [...]byte{byte(packed >> 10 & 31), byte(packed >> 5 & 31), byte(packed & 31)}
		if packed&lastWord != 0 {
			three[2] |= lastCharacter
		}
		m.setBytesAt(to, payload+int(offset), three[:])
		if offset += 3; packed&lastWord != 0 {
			offset = falseWord
			break
		}
	}
	m.push(offset)
}

// printable returns c if it is printable ASCII, and otherwise a blank.
func printable(c word) word {
	if c &= 0xFF; c < ' ' || c > '~' {
		return ' '
	}
	return c
}
