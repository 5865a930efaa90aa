package cornerstone

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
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
	m.fill(h, 0, 2*int(n), byte(v), byte(v>>8))
	m.push(h)
}

func (m *Machine) fillBytes(*vm.Inst) {
	h, n, v := m.pop3()
	m.fill(h, payload, int(n), byte(v))
	m.push(h)
}

// fill repeats a pattern over n bytes from a raw offset.
func (m *Machine) fill(h word, offset, n int, pattern ...byte) {
	p := m.buffer(n)
	for done := copy(p, pattern); done < n; done *= 2 {
		copy(p[done:], p[:done])
	}
	m.setBytesAt(h, offset, p)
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

// lowerAddress returns the address of an element, and leaves one that wraps
// around its half of RAM to the handler.
func (e element) lowerAddress(b *ir.Builder, h, index ir.Value) ir.Value {
	base := b.Shl(h, b.Const(1))
	addr := b.Add(base, b.Offset(b.Mul(index, b.Const(e.size)), e.first))
	half := b.Known(b.GreaterEqual(h, b.Const(halfSize/2))) * halfSize
	b.RequireRange(addr, half, half+halfSize-1)
	return addr
}

func (e element) lowerGet(m *Machine, b *ir.Builder, h, index ir.Value) {
	b.Push(m.stack, b.Load(m.ram, e.lowerAddress(b, h, index), e.size))
	requireNotFalse(b, h) // last, when most handles are known to be lower
}

func (e element) lowerSet(m *Machine, b *ir.Builder, h, index, v ir.Value) {
	b.Store(m.ram, e.lowerAddress(b, h, index), e.size, v)
	requireNotFalse(b, h)
}

func (e element) lowerLoadIndexed(m *Machine, b *ir.Builder, _ *vm.Inst) {
	args := m.lowerPops(b, 2)
	e.lowerGet(m, b, args[0], b.Offset(args[1], -1))
}

func (e element) lowerPutIndexed(m *Machine, b *ir.Builder, _ *vm.Inst) {
	args := m.lowerPops(b, 3)
	e.lowerSet(m, b, args[0], b.Offset(args[1], -1), args[2])
}

func (e element) lowerLoadFixed(m *Machine, b *ir.Builder, in *vm.Inst) {
	e.lowerGet(m, b, b.Pop(m.stack), b.Const(in.Args[0]))
}

func (e element) lowerPutFixed(m *Machine, b *ir.Builder, in *vm.Inst) {
	args := m.lowerPops(b, 2)
	e.lowerSet(m, b, args[0], b.Const(in.Args[0]), args[1])
}

func (m *Machine) lowerLoadThroughLocal(b *ir.Builder, in *vm.Inst) {
	vectorWord.lowerGet(m, b, m.lowerLocal(b, in.Args[1]).load(b), b.Const(in.Args[0]))
}
