package lucidata

import (
	"fmt"
	"math"

	"github.com/retrovm/retrovm/lucidata/internal/real"
	"github.com/retrovm/retrovm/vm"
)

// readNumber pushes the size bytes that scan makes of a number in a text file.
// Spaces before it are skipped, but not line ends: an empty line gives zero.
func (m *Machine) readNumber(in *vm.Inst, size int, zero uint64, scan func(numberScanner) (uint64, string)) {
	f := m.file(in)
	c := f.readText()
	for c == ' ' && !f.eoln {
		c = f.readText()
	}
	value, mistake := zero, ""
	if !f.eoln {
		value, mistake = scan(numberScanner{file: f, c: c})
	}
	if mistake == "" {
		m.stack.PushValue(size, value)
		return
	}
	// The original asks again at the console. Only a person can answer that.
	if _, isConsole := f.stream.(*console); !isConsole || !m.cpu.Env().Interactive {
		badNumber.raisef("%s, from %s", mistake, f)
	}
	m.readLine(in)
	fmt.Fprintf(m.cpu.Out, "%s: %s. Type it again: ", badNumber.name, mistake)
	m.cpu.Jump(in.Addr)
}

// A numberScanner reads a number up to its first mistake. The character that ends
// the number is consumed: nothing in the machine looks ahead.
type numberScanner struct {
	file    *file
	c       byte
	mistake string
}

// accept skips the current character if it is c.
func (s *numberScanner) accept(c byte) bool {
	if s.c != c || s.mistake != "" {
		return false
	}
	s.c = s.file.readText()
	return true
}

func (s *numberScanner) acceptSign() (negative bool) { return !s.accept('+') && s.accept('-') }
func (s *numberScanner) atDigit() bool               { return '0' <= s.c && s.c <= '9' }
func (s *numberScanner) atEnd() bool                 { return s.c == ' ' || s.c == ',' || s.mistake != "" }

// digit takes a digit, which must be there.
func (s *numberScanner) digit() int {
	if c := s.c; s.atDigit() && s.accept(c) {
		return int(c - '0')
	}
	s.want("a digit")
	return 0
}

func (s *numberScanner) want(what string) {
	switch {
	case s.mistake != "":
	case s.file.eoln:
		s.mistake = "the line ends where " + what + " should be"
	default:
		s.mistake = fmt.Sprintf("%+q where %s should be", rune(s.c), what)
	}
}

// integer reads [-] digits. A lone minus sign is 0.
func (s numberScanner) integer() (_ uint64, mistake string) {
	i, negative := 0, s.accept('-')
	if !negative {
		i = s.digit()
	}
	for !s.atEnd() {
		if i = 10*i + s.digit(); i > math.MaxInt16 && s.mistake == "" {
			return 0, fmt.Sprint("more than ", math.MaxInt16)
		}
	}
	if negative {
		i = -i
	}
	return uint64(i), s.mistake
}

// real reads [sign] digits [. digits] [E [sign] digit [digit]].
func (s numberScanner) real() (_ uint64, mistake string) {
	x, negative := real.Zero, s.acceptSign()
	digits := func() (n int) {
		for ; s.atDigit(); n++ {
			x = x.AppendDigit(s.digit())
		}
		if n == 0 {
			s.want("a digit")
		}
		return n
	}
	digits()
	exponent := 0
	if s.accept('.') {
		exponent = -digits()
	}
	if s.accept('E') {
		exponent += s.exponent()
	}
	if !s.atEnd() {
		s.want("the number's end")
	}
	if s.mistake != "" {
		return 0, s.mistake
	}
	if x = x.Scale(exponent); negative {
		x = x.Neg()
	}
	return uint64(x), ""
}

func (s *numberScanner) exponent() int {
	negative, n := s.acceptSign(), s.digit()
	if s.atDigit() {
		n = 10*n + s.digit()
	}
	if negative {
		return -n
	}
	return n
}
