package cornerstone

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// A bitField is the operand of the bit instructions. From the top, its four
// nibbles hold a shift; a width, or the value of a single bit; and either a word
// index in two nibbles, or a local and a word index.
type bitField int

func (f bitField) shift() int { return int(f) >> 12 }

func (f bitField) mask() word { return 1<<(f>>8&15) - 1 }

func (f bitField) bit() word { return word(f >> 8 & 1) }

func (f bitField) local() int { return int(f) >> 4 & 15 }

// A fieldOwner says where a bit instruction finds its vector.
type fieldOwner bool

const (
	ownerOnStack fieldOwner = false
	ownerInLocal fieldOwner = true
)

func (o fieldOwner) index(f bitField) int {
	if o == ownerInLocal {
		return int(f) & 15
	}
	return int(f) & 0xFF
}

// locate returns an instruction's field, and the address of the word that holds it.
func (o fieldOwner) locate(m *Machine, in *vm.Inst) (bitField, int) {
	f := bitField(in.Args[0])
	if o == ownerInLocal {
		return f, vectorWord.address(m.frameMemory.Word(m.local(f.local())), o.index(f))
	}
	return f, vectorWord.address(m.pop(), o.index(f))
}

func (o fieldOwner) loadField(m *Machine, in *vm.Inst) {
	f, addr := o.locate(m, in)
	m.push(m.ram.Word(addr) >> f.shift() & f.mask())
}

func (o fieldOwner) putField(m *Machine, in *vm.Inst) {
	f, addr := o.locate(m, in)
	m.replaceBits(addr, f.mask()<<f.shift(), m.pop()<<f.shift())
}

func (o fieldOwner) putBit(m *Machine, in *vm.Inst) {
	f, addr := o.locate(m, in)
	m.replaceBits(addr, 1<<f.shift(), f.bit()<<f.shift())
}

func (m *Machine) replaceBits(addr int, mask, bits word) {
	m.ram.SetWord(addr, m.ram.Word(addr)&^mask|bits&mask)
}

func (o fieldOwner) lowerLocate(m *Machine, b *ir.Builder, in *vm.Inst) (bitField, cell) {
	f := bitField(in.Args[0])
	var h ir.Value
	if o == ownerInLocal {
		h = m.lowerLocal(b, f.local()).load(b)
	} else {
		h = b.Pop(m.stack)
	}
	return f, cell{m.ram, vectorWord.lowerAddress(b, h, b.Const(o.index(f)))}
}

func (o fieldOwner) lowerLoadField(m *Machine, b *ir.Builder, in *vm.Inst) {
	f, c := o.lowerLocate(m, b, in)
	b.Push(m.stack, b.And(b.Shr(c.load(b), b.Const(f.shift())), b.Const(int(f.mask()))))
}

func (o fieldOwner) lowerPutField(m *Machine, b *ir.Builder, in *vm.Inst) {
	f, c := o.lowerLocate(m, b, in)
	c.replaceBits(b, f.mask()<<f.shift(), b.Shl(b.Pop(m.stack), b.Const(f.shift())))
}

func (o fieldOwner) lowerPutBit(m *Machine, b *ir.Builder, in *vm.Inst) {
	f, c := o.lowerLocate(m, b, in)
	c.replaceBits(b, 1<<f.shift(), b.Const(int(f.bit()<<f.shift())))
}

func (c cell) replaceBits(b *ir.Builder, mask word, bits ir.Value) {
	c.store(b, b.Or(b.And(c.load(b), b.Const(int(^mask))), b.And(bits, b.Const(int(mask)))))
}
