package pl0

import (
	"slices"
	"strconv"

	"github.com/retrovm/retrovm/vm"
)

func (m *Machine) readChar(*vm.Inst) {
	c, ok := m.cpu.In.NextText()
	if !ok {
		m.cpu.In.Stop()
	}
	m.stack.Push(word(c))
}

func (m *Machine) readDecimal(*vm.Inst) {
	sign := word(1)
	switch m.skipSpace() {
	case '-':
		sign = -1
		fallthrough
	case '+':
		m.cpu.In.NextText()
	}
	m.stack.Push(sign * m.readDigits(10))
}

func (m *Machine) readHex(*vm.Inst) {
	m.skipSpace()
	m.stack.Push(m.readDigits(16))
}

// skipSpace returns, unread, the first byte of input that is not white space.
func (m *Machine) skipSpace() byte {
	for {
		c, ok := m.cpu.In.PeekText()
		if !ok {
			m.cpu.In.Stop()
		}
		if c != ' ' && (c < '\t' || c > '\r') {
			return c
		}
		m.cpu.In.NextText()
	}
}

// readDigits reads a number and then, if only blanks follow it, the rest of its
// line: the original takes a whole line for each number.
func (m *Machine) readDigits(base word) (n word) {
	in := m.cpu.In
	c, ok := in.PeekText()
	switch {
	case !ok:
		vm.Raise(vm.IOError, "bad number: the input ends after a sign")
	case digitValue(c) >= base:
		vm.Raise(vm.IOError, "bad number: the input has %+q where a digit of base %d should be", []byte{c}, base)
	}
	for ; digitValue(c) < base; c, _ = in.PeekText() {
		n = n*base + digitValue(c)
		in.NextText()
	}
	for ; c == ' ' || c == '\t'; c, _ = in.PeekText() {
		in.NextText()
	}
	if c == '\n' {
		in.NextText()
	}
	return n
}

// digitValue returns the value of a hexadecimal digit, or 16 for any other byte.
func digitValue(c byte) word {
	switch {
	case '0' <= c && c <= '9':
		return word(c - '0')
	case 'a' <= c && c <= 'f':
		return word(c-'a') + 10
	case 'A' <= c && c <= 'F':
		return word(c-'A') + 10
	}
	return 16
}

// print drops carriage returns, as RCOSjava's terminal does: every compiler ends
// a line with CR LF.
func (m *Machine) print(s ...byte) {
	for _, c := range s {
		if c != '\r' {
			m.cpu.Out.Put(c)
		}
	}
}

func (m *Machine) printChar(*vm.Inst)   { m.print(byte(m.stack.Pop())) }
func (m *Machine) printString(*vm.Inst) { m.print(m.popString()...) }

func (m *Machine) printReversed(*vm.Inst) {
	s := m.popString()
	slices.Reverse(s)
	m.print(s...)
}

func (m *Machine) printDecimal(*vm.Inst) { m.printNumber(int64(m.stack.Pop()), 10) }
func (m *Machine) printHex(*vm.Inst)     { m.printNumber(int64(uint16(m.stack.Pop())), 16) }

func (m *Machine) printNumber(n int64, base int) {
	if m.numberBlank {
		m.print(' ')
	}
	m.scratch = strconv.AppendInt(m.scratch[:0], n, base)
	m.print(m.scratch...)
}
