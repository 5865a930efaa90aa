package ucsd

import "github.com/retrovm/retrovm/ucsd/internal/long"

// The operations of DECOPS, to which the compiler turns for all long integers.
const (
	longAdjust       = 0
	longAdd          = 2
	longSubtract     = 4
	longNegate       = 6
	longMultiply     = 8
	longDivide       = 10
	longToString     = 12
	longConvertUnder = 14
	longCompare      = 16
	longConvert      = 18
	longTruncate     = 20
)

// decops carries out the operation whose number is on top of its operands.
func (m *Machine) decops() {
	switch operation := m.popInt(); operation {
	case longAdjust:
		words := m.popInt()
		m.pushLongWords(m.popLong(), words)
	case longAdd:
		m.combineLongs(long.Int.Add)
	case longSubtract:
		m.combineLongs(long.Int.Sub)
	case longMultiply:
		m.combineLongs(long.Int.Mul)
	case longDivide:
		m.combineLongs(divideLongs)
	case longNegate:
		m.pushLong(m.popLong().Neg())
	case longToString:
		size, addr := m.popInt(), m.popAddress()
		s := m.popLong().String()
		if len(s) > size {
			stringOverflowError.raisef("%s does not fit in %d characters", s, size)
		}
		m.setString(addr, []byte(s))
	case longConvertUnder:
		top := m.popLong()
		m.pushLong(long.FromInt(m.popInt()))
		m.pushLong(top)
	case longCompare:
		m.compareLongs()
	case longConvert:
		m.pushLong(long.FromInt(m.popInt()))
	case longTruncate:
		a := m.popLong()
		n, ok := a.Int16()
		if !ok {
			integerOverflowError.raisef("%v does not fit an integer", a)
		}
		m.Push(n)
	default:
		unimplementedError.raisef("there is no long integer operation %d", operation)
	}
}

func (m *Machine) combineLongs(f func(a, b long.Int) (long.Int, bool)) {
	b := m.popLong()
	m.pushLong(checkLong(f(m.popLong(), b)))
}

func divideLongs(a, b long.Int) (long.Int, bool) {
	if b.IsZero() {
		divideByZeroError.raise()
	}
	return a.Div(b)
}

func (m *Machine) compareLongs() {
	const first = 8 // the compiler's operator number for <
	relation, b := m.popInt(), m.popLong()
	order := m.popLong().Cmp(b)
	holds := [...]bool{order < 0, order <= 0, order >= 0, order > 0, order != 0, order == 0}
	if relation < first || relation >= first+len(holds) {
		unimplementedError.raisef("there is no long integer comparison %d", relation)
	}
	m.pushBool(holds[relation-first])
}

func checkLong(a long.Int, ok bool) long.Int {
	if !ok {
		integerOverflowError.raisef("a long integer has more than %d digits", long.MaxDigits)
	}
	return a
}

// popLong pops a count, and a long integer of that many words.
func (m *Machine) popLong() long.Int { return m.popLongWords(m.popInt()) }

// popLongWords pops a long integer that has no count, sign first.
func (m *Machine) popLongWords(n int) long.Int {
	var buffer [long.MaxWords]uint16
	words := buffer[:longSize(n)]
	for i := range words {
		words[i] = uint16(m.Pop())
	}
	return checkLong(long.Decode(words))
}

func (m *Machine) pushLong(a long.Int) {
	n := a.Words()
	m.pushLongWords(a, n)
	m.push(n)
}

// pushLongWords pushes a long integer as a variable of n words holds it.
func (m *Machine) pushLongWords(a long.Int, n int) {
	var buffer [long.MaxWords]uint16
	if !a.Encode(buffer[:longSize(n)]) {
		integerOverflowError.raisef("%v does not fit in %d digits", a, 4*(n-1))
	}
	for i := n - 1; i >= 0; i-- {
		m.Push(int16(buffer[i]))
	}
}

func longSize(words int) int {
	if words < 1 || words > long.MaxWords {
		integerOverflowError.raisef("a long integer has %d words: want 1 to %d", words, long.MaxWords)
	}
	return words
}
