package cornerstone

import "github.com/retrovm/retrovm/vm"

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
