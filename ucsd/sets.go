package ucsd

import "github.com/retrovm/retrovm/vm"

const (
	maxSetWords   = 255 // the most that LDM and ADJ can name
	maxSetElement = 511
)

// A setBuffer has room for any set. Element n is bit n%8 of byte n/8.
type setBuffer [2 * maxSetWords]byte

// popSet pops a length and that many words, which are valid until the next push.
func (m *Machine) popSet() []byte {
	words := m.popAddress()
	if words > maxSetWords {
		valueRangeError.raisef("a set of %d words", words)
	}
	return m.stack.PopBytes(2 * words)
}

func (m *Machine) pushSet(set []byte) {
	m.stack.PushBytes(set)
	m.push(len(set) / 2)
}

// setByte returns byte i of a set, which is empty past its end.
func setByte(set []byte, i int) byte {
	if i < len(set) {
		return set[i]
	}
	return 0
}

func combineSets(f func(a, b byte) byte) func(*Machine, *vm.Inst) {
	return func(m *Machine, _ *vm.Inst) {
		b, a := m.popSet(), m.popSet()
		result := m.set[:max(len(a), len(b))]
		for i := range result {
			result[i] = f(setByte(a, i), setByte(b, i))
		}
		m.pushSet(result)
	}
}

func union(a, b byte) byte        { return a | b }
func intersection(a, b byte) byte { return a & b }
func difference(a, b byte) byte   { return a &^ b }

func (m *Machine) adjustSet(in *vm.Inst) {
	result := m.set[:2*in.Args[0]]
	clear(result[copy(result, m.popSet()):])
	m.stack.PushBytes(result)
}

func (m *Machine) testMember(*vm.Inst) {
	set, n := m.popSet(), m.popAddress()
	m.push(int(setByte(set, n/8) >> (n % 8) & 1))
}

func (m *Machine) singletonSet(*vm.Inst) {
	n := m.popElement()
	m.pushRange(n, n)
}

func (m *Machine) rangeSet(*vm.Inst) {
	high, low := m.popElement(), m.popElement()
	m.pushRange(low, high)
}

func (m *Machine) popElement() int {
	n := m.popInt()
	if n < 0 || n > maxSetElement {
		valueRangeError.raisef("set element %d is outside 0..%d", n, maxSetElement)
	}
	return n
}

func (m *Machine) pushRange(low, high int) {
	if low > high {
		m.pushSet(nil)
		return
	}
	set := m.set[:2*(high/16+1)]
	clear(set)
	for n := low; n <= high; n++ {
		set[n/8] |= 1 << (n % 8)
	}
	m.pushSet(set)
}
