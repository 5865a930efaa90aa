package cornerstone

import "slices"

// RAM is two halves, which were two segments of an 8086: an offset from a handle
// wraps around within the handle's half.
const (
	halfSize = 64 << 10
	highHalf = 0x8000 // the bit of a handle that chooses the half
	payload  = 2      // the raw offset of a vector's payload
)

// address returns where in RAM the byte at a raw offset from h lies.
func address(h word, offset int) int {
	return int(h&highHalf)<<1 | (2*int(h)+offset)&(halfSize-1)
}

// usable reports whether an optional handle has been given.
func usable(h word) bool { return h != 0 && h != falseWord }

func (m *Machine) wordAt(h word, index int) word { return m.ram.Word(address(h, 2*index)) }

func (m *Machine) setWordAt(h word, index int, v word) { m.ram.SetWord(address(h, 2*index), v) }

func (m *Machine) byteAt(h word, offset int) byte { return m.ram.Byte(address(h, offset)) }

func (m *Machine) setByteAt(h word, offset int, v byte) { m.ram.SetByte(address(h, offset), v) }

// run returns the address of a raw offset from h, and how many of n bytes lie
// there before the end of the half.
func run(h word, offset, n int) (addr, length int) {
	addr = address(h, offset)
	return addr, min(n, halfSize-addr%halfSize)
}

// bytesAt returns n bytes from a raw offset. They are valid until the next
// store, and must not be changed.
func (m *Machine) bytesAt(h word, offset, n int) []byte {
	p := m.ram.Bytes(run(h, offset, n))
	for len(p) < n {
		p = append(p, m.ram.Bytes(run(h, offset+len(p), n-len(p)))...)
	}
	return p
}

// setBytesAt stores p, which may come from bytesAt, at a raw offset.
func (m *Machine) setBytesAt(h word, offset int, p []byte) {
	if _, length := run(h, offset, len(p)); length < len(p) {
		p = slices.Clone(p) // the first run may overwrite the source of the next
	}
	for len(p) > 0 {
		addr, length := run(h, offset, len(p))
		m.ram.Write(addr, p[:length])
		p, offset = p[length:], offset+length
	}
}

// stringAt returns the characters of the string h.
func (m *Machine) stringAt(h word) []byte { return m.bytesAt(h, payload, int(m.wordAt(h, 0))) }

// substring returns those of n characters from an offset that lie within the string h.
func (m *Machine) substring(h word, offset, n int) []byte {
	return m.bytesAt(h, payload+offset, max(min(n, int(m.wordAt(h, 0))-offset), 0))
}
