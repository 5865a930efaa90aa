package ucsd

import (
	"bytes"
	"cmp"

	"github.com/retrovm/retrovm/vm"
)

// An outcome is how one operand stands to another. A relation is the set of
// outcomes for which it holds.
type outcome uint8

const (
	less outcome = 1 << iota
	equal
	greater
	unordered // neither set contains the other
)

// outcomeOf converts a result of [cmp.Compare].
func outcomeOf(sign int) outcome { return less << (sign + 1) }

// A comparer pops two operands and compares them.
type comparer func(*Machine, *vm.Inst) outcome

func compare(how comparer, relation outcome) func(*Machine, *vm.Inst) {
	return func(m *Machine, in *vm.Inst) { m.pushBool(how(m, in)&relation != 0) }
}

func (m *Machine) compareIntegers(*vm.Inst) outcome {
	b := m.Pop()
	return outcomeOf(cmp.Compare(m.Pop(), b))
}

func (m *Machine) compareReals(*vm.Inst) outcome {
	y := m.PopReal()
	return outcomeOf(cmp.Compare(m.PopReal(), y))
}

func (m *Machine) compareBooleans(*vm.Inst) outcome {
	b := m.Pop() & 1
	return outcomeOf(cmp.Compare(m.Pop()&1, b))
}

func (m *Machine) compareStrings(*vm.Inst) outcome {
	var one, other [1]byte
	b := m.popStringOrCharacter(&one)
	return outcomeOf(bytes.Compare(m.popStringOrCharacter(&other), b))
}

func (m *Machine) compareBytes(in *vm.Inst) outcome { return m.compareMemory(in.Args[1]) }
func (m *Machine) compareWords(in *vm.Inst) outcome { return m.compareMemory(2 * in.Args[1]) }

func (m *Machine) compareMemory(size int) outcome {
	b := m.memory.Bytes(m.popAddress(), size)
	return outcomeOf(bytes.Compare(m.memory.Bytes(m.popAddress(), size), b))
}

func (m *Machine) compareSets(*vm.Inst) outcome {
	b, a := m.popSet(), m.popSet()
	var onlyA, onlyB byte
	for i := range max(len(a), len(b)) {
		onlyA |= setByte(a, i) &^ setByte(b, i)
		onlyB |= setByte(b, i) &^ setByte(a, i)
	}
	switch {
	case onlyA != 0 && onlyB != 0:
		return unordered
	case onlyA != 0:
		return greater
	case onlyB != 0:
		return less
	}
	return equal
}
