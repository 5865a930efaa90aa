package cornerstone

import "github.com/retrovm/retrovm/vm"

// A relation is the set of outcomes of a signed comparison on which a jump is taken.
type relation int

const (
	less relation = 1 << iota
	equal
	greater

	notEqual = less | greater
)

func (r relation) holds(a, b word) bool {
	switch {
	case a == b:
		return r&equal != 0
	case signed(a) < signed(b):
		return r&less != 0
	}
	return r&greater != 0
}

// jumpTo goes to an address, which must lie in the module of in.
func (m *Machine) jumpTo(in *vm.Inst, addr int) {
	m.module(in).checkTarget(addr)
	m.cpu.Jump(addr)
}

func (mod *Module) checkTarget(addr int) {
	if !mod.holds(addr) {
		vm.Raise(vm.BadAddress, "bad address: jump to offset %d of a module of %d bytes", addr-mod.Offset, mod.Size)
	}
}

func (m *Machine) jump(in *vm.Inst) { m.jumpTo(in, in.Args[0]) }

func (m *Machine) nextBlock(in *vm.Inst) { m.jumpTo(in, in.Next) }

// jumpIf compares the top word with a constant.
func jumpIf(r relation, constant word) handler {
	return func(m *Machine, in *vm.Inst) {
		if r.holds(m.pop(), constant) {
			m.jump(in)
		}
	}
}

// jumpIfPair compares the top word, on the left, with the one below it.
func jumpIfPair(r relation) handler {
	return func(m *Machine, in *vm.Inst) {
		if below, top := m.pop2(); r.holds(top, below) {
			m.jump(in)
		}
	}
}
