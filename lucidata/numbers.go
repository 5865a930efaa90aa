package lucidata

import (
	"math"

	"github.com/retrovm/retrovm/lucidata/internal/real"
)

// A numberScanner reads a number from a text file. The character that ends the
// number is consumed: nothing in the machine looks ahead.
type numberScanner struct {
	file *file
	c    byte
}

// startNumber skips spaces, but not line ends: a line with nothing on it reads as 0.
func startNumber(f *file) (s numberScanner, empty bool) {
	s.file = f
	for s.next(); s.c == ' ' && !f.eoln; {
		s.next()
	}
	return s, f.eoln
}

func (s *numberScanner) next() { s.c = s.file.readText() }

// accept skips the current character if it is c.
func (s *numberScanner) accept(c byte) bool {
	if s.c != c {
		return false
	}
	s.next()
	return true
}

func (s *numberScanner) acceptSign() (negative bool) { return !s.accept('+') && s.accept('-') }
func (s *numberScanner) atDigit() bool               { return '0' <= s.c && s.c <= '9' }
func (s *numberScanner) atEnd() bool                 { return s.c == ' ' || s.c == ',' }

// digit takes a digit, which must be there.
func (s *numberScanner) digit() int {
	if !s.atDigit() {
		s.fail("a digit")
	}
	d := int(s.c - '0')
	s.next()
	return d
}

func (s *numberScanner) fail(want string) {
	if s.file.eoln {
		badNumber.raisef("the line ends in %s where %s should be", s.file, want)
	}
	badNumber.raisef("%q in %s where %s should be", rune(s.c), s.file, want)
}

func scanInteger(f *file) int {
	s, empty := startNumber(f)
	if empty {
		return 0
	}
	i, negative := 0, s.accept('-')
	if !negative {
		i = s.digit()
	}
	for !s.atEnd() {
		if i = 10*i + s.digit(); i > math.MaxInt16 {
			badNumber.raisef("more than %d in %s", math.MaxInt16, f)
		}
	}
	if negative {
		return -i
	}
	return i
}

// scanReal reads [sign] digits [. digits] [E [sign] digit [digit]].
func scanReal(f *file) real.Real {
	s, empty := startNumber(f)
	if empty {
		return real.Zero
	}
	x, negative := real.Zero, s.acceptSign()
	digits := func() (n int) {
		for ; n == 0 || s.atDigit(); n++ {
			x = x.AppendDigit(s.digit())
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
		s.fail("the end of the number")
	}
	if x = x.Scale(exponent); negative {
		return x.Neg()
	}
	return x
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
