package cornerstone

import (
	"encoding/binary"

	"github.com/retrovm/retrovm/vm"
)

// An element is a way of addressing the words or bytes of a vector. An index in
// the instruction counts from 0, and one on the stack from 1.
type element struct {
	size  int // in bytes
	first int // the raw offset of the first
}

var (
	vectorWord  = element{size: 2}
	payloadByte = element{size: 1, first: payload}
	rawByte     = element{size: 1}
)

func (e element) address(h word, index int) int { return address(h, e.first+e.size*index) }

func (e element) get(m *Machine, h word, index int) word {
	if h == falseWord {
		vm.Raise(vm.BadAddress, "read through a FALSE handle")
	}
	if e.size == 1 {
		return word(m.ram.Byte(e.address(h, index)))
	}
	return m.ram.Word(e.address(h, index))
}

func (e element) set(m *Machine, h word, index int, v word) {
	switch {
	case h == falseWord:
	case e.size == 1:
		m.ram.SetByte(e.address(h, index), byte(v))
	default:
		m.ram.SetWord(e.address(h, index), v)
	}
}

func (e element) loadIndexed(m *Machine, _ *vm.Inst) {
	h, index := m.pop2()
	m.push(e.get(m, h, int(index)-1))
}

func (e element) putIndexed(m *Machine, _ *vm.Inst) {
	h, index, v := m.pop3()
	e.set(m, h, int(index)-1, v)
}

func (e element) loadFixed(m *Machine, in *vm.Inst) { m.push(e.get(m, m.pop(), in.Args[0])) }

func (e element) putFixed(m *Machine, in *vm.Inst) {
	h, v := m.pop2()
	e.set(m, h, in.Args[0], v)
}

func (m *Machine) loadThroughLocal(in *vm.Inst) {
	m.push(vectorWord.get(m, m.frameMemory.Word(m.local(in.Args[1])), in.Args[0]))
}

func (m *Machine) fillWords(*vm.Inst) {
	h, n, v := m.pop3()
	p := m.buffer(2 * int(n))
	for i := range int(n) {
		binary.LittleEndian.PutUint16(p[2*i:], v)
	}
	m.setBytesAt(h, 0, p)
	m.push(h)
}

func (m *Machine) fillBytes(*vm.Inst) {
	h, n, v := m.pop3()
	p := m.buffer(int(n))
	for i := range p {
		p[i] = byte(v)
	}
	m.setBytesAt(h, payload, p)
	m.push(h)
}

func (m *Machine) copyWords(*vm.Inst) {
	from, n, to := m.pop3()
	m.setBytesAt(to, 0, m.bytesAt(from, 0, 2*int(n)))
	m.push(to)
}

func (m *Machine) copyBytes(*vm.Inst) {
	fromOffset, toOffset := m.pop2()
	from, n, to := m.pop3()
	m.setBytesAt(to, payload+int(toOffset), m.bytesAt(from, payload+int(fromOffset), int(n)))
	m.push(to)
}

func (m *Machine) findWord(*vm.Inst) {
	v, h, n := m.pop3()
	for i := range int(n) {
		if m.wordAt(h, i) == v {
			m.push(word(i + 1))
			return
		}
	}
	m.push(falseWord)
}
