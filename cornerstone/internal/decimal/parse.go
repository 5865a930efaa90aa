package decimal

import (
	"errors"
	"strconv"
	"strings"
)

// The errors of [Parse].
var (
	ErrSyntax   = errors.New("not a number")
	ErrExponent = errors.New("exponent without digits")
)

const (
	blanks = " \t\n\v\f\r"
	digits = "0123456789"
)

// Parse reads a number as an accountant writes it, such as "($1,200.50)" or
// "-3e8", from the start of text. It also returns how many bytes it has passed,
// blanks after the number included. A number too large for a real is infinite.
func Parse(text []byte) (x float64, used int, err error) {
	s := scanner{text: text}
	s.skip(blanks)
	bracketed := s.accept("(")
	negative := bracketed
	for s.accept(blanks + "$+-") {
		negative = negative != (s.last() == '-')
	}
	if s.next == len(text) {
		return 0, 0, ErrSyntax
	}
	var room [32]byte
	number, err := s.number(room[:0])
	if bracketed && !s.accept(")") {
		err = ErrSyntax
	}
	if s.skip(blanks); err != nil {
		return 0, s.next, err
	}
	x, _ = strconv.ParseFloat(string(number), 64) // well formed, so at worst out of range
	if negative {
		x = -x
	}
	return x, s.next, nil
}

type scanner struct {
	text []byte
	next int
}

// number appends the unsigned number at the scanner to dst, in Go's syntax.
func (s *scanner) number(dst []byte) ([]byte, error) {
	dst = s.digits(dst)
	count := len(dst)
	if s.accept(".") {
		dst = s.digits(append(dst, '.'))
		count = len(dst) - 1
	}
	if count == 0 {
		return nil, ErrSyntax
	}
	if !s.accept("Ee") {
		return dst, nil
	}
	dst = append(dst, 'e')
	if s.skip(",$"); s.accept("+-") {
		dst = append(dst, s.last())
	}
	count = len(dst)
	if dst = s.digits(dst); len(dst) == count {
		return nil, ErrExponent
	}
	return dst, nil
}

// digits appends a run of digits, among which commas and dollar signs are ignored.
func (s *scanner) digits(dst []byte) []byte {
	for s.skip(",$"); s.accept(digits); s.skip(",$") {
		dst = append(dst, s.last())
	}
	return dst
}

// accept passes the next byte if it is one of set.
func (s *scanner) accept(set string) bool {
	if s.next == len(s.text) || strings.IndexByte(set, s.text[s.next]) < 0 {
		return false
	}
	s.next++
	return true
}

func (s *scanner) skip(set string) {
	for s.accept(set) {
	}
}

func (s *scanner) last() byte { return s.text[s.next-1] }
