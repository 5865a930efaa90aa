package cornerstone

import (
	"encoding/binary"
	"math"

	"github.com/retrovm/retrovm/cornerstone/internal/decimal"
	"github.com/retrovm/retrovm/vm"
)

// A real is a vector whose payload is an IEEE double, high byte first.
const realSize = 8

func (m *Machine) realAt(h word) float64 {
	return math.Float64frombits(binary.BigEndian.Uint64(m.bytesAt(h, payload, realSize)))
}

func (m *Machine) setRealAt(h word, x float64) {
	if math.IsNaN(x) {
		x = math.Float64frombits(0xFFF8 << 48) // the 8087's, whatever the host's is
	}
	m.setBytesAt(h, payload, binary.BigEndian.AppendUint64(m.buffer(realSize)[:0], math.Float64bits(x)))
}

func realUnary(f func(a float64) float64) handler {
	return func(m *Machine, _ *vm.Inst) {
		a, result := m.pop2()
		m.setRealAt(result, f(m.realAt(a)))
		m.push(result)
	}
}

func realBinary(f func(a, b float64) float64) handler {
	return func(m *Machine, _ *vm.Inst) {
		a, b, result := m.pop3()
		m.setRealAt(result, f(m.realAt(a), m.realAt(b)))
		m.push(result)
	}
}

func addReals(a, b float64) float64      { return a + b }
func subtractReals(a, b float64) float64 { return a - b }
func multiplyReals(a, b float64) float64 { return a * b }
func divideReals(a, b float64) float64   { return a / b }

func (m *Machine) formatReal(*vm.Inst) {
	const wholeFlag = 8
	x, s, decimals, flags := m.pop4()
	if !usable(x) || !usable(s) {
		m.push(x)
		return
	}
	text := m.buffer(decimal.MaxLength + 1)[:0]
	switch value := m.realAt(x); {
	case signed(decimals) >= 0:
		text = decimal.AppendFixed(text, value, int(decimals))
	case flags&wholeFlag != 0:
		text = decimal.AppendGeneral(text, math.Round(value))
	default:
		text = decimal.AppendGeneral(text, value)
	}
	room := int(m.wordAt(s, 0))
	m.setBytesAt(s, payload, append(text, 0)[:min(len(text)+1, room)])
	m.push(word(min(len(text), room)))
}

func (m *Machine) parseReal(*vm.Inst) {
	const statusDone, statusBadExponent = 1, 2
	n, offset, _, report := m.pop4()
	s, x := m.pop2()
	var text []byte
	if usable(s) {
		text = m.substring(s, int(offset), int(n))
	}
	value, used, err := decimal.Parse(text)
	if err == nil && usable(x) {
		m.setRealAt(x, value)
	} else {
		x = falseWord
	}
	if usable(report) {
		status := byte(statusDone)
		if err == decimal.ErrExponent {
			status = statusBadExponent
		}
		m.setByteAt(report, payload, byte(used))
		m.setByteAt(report, payload+1, status)
	}
	m.push(x)
}
