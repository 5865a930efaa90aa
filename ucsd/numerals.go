package ucsd

import (
	"bytes"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/ucsd/internal/long"
)

func isSign(c byte) bool { return c == '+' || c == '-' }

// continuesInteger reports whether c can follow a numeral that is to be an integer.
func continuesInteger(numeral []byte, c byte) bool {
	return isDigit(c) || isSign(c) && len(numeral) == 0
}

// continuesReal reports whether c can follow a numeral that is to be a real.
func continuesReal(numeral []byte, c byte) bool {
	switch {
	case isSign(c):
		return len(numeral) == 0 || text.Upper(numeral[len(numeral)-1]) == 'E'
	case c == '.':
		return !bytes.ContainsAny(numeral, ".Ee")
	case text.Upper(c) == 'E':
		return bytes.ContainsAny(numeral, "0123456789") && !bytes.ContainsAny(numeral, "Ee")
	}
	return isDigit(c)
}

func cutSign(numeral []byte) (rest []byte, negative bool) {
	if len(numeral) > 0 && isSign(numeral[0]) {
		return numeral[1:], numeral[0] == '-'
	}
	return numeral, false
}

// parseInteger reads what continuesInteger has accepted. A value too large wraps.
func parseInteger(numeral []byte) (n int16, valid bool) {
	digits, negative := cutSign(numeral)
	for _, c := range digits {
		n = 10*n + int16(c-'0')
	}
	if negative {
		n = -n
	}
	return n, len(digits) > 0
}

// parseLong is like parseInteger, but raises if the value is too large.
func parseLong(numeral []byte) (n long.Int, valid bool) {
	digits, negative := cutSign(numeral)
	for _, c := range digits {
		n = checkLong(n.AppendDigit(int(c - '0')))
	}
	if negative {
		n = n.Neg()
	}
	return n, len(digits) > 0
}

// parseReal reads what continuesReal has accepted. It rounds at every digit, as
// the library does, and raises if the value is out of range.
func parseReal(numeral []byte) (x float32, valid bool) {
	numeral, negative := cutSign(numeral)
	var exponent []byte
	e := bytes.IndexAny(numeral, "Ee")
	if e >= 0 {
		numeral, exponent = numeral[:e], numeral[e+1:]
	}
	whole, fraction, _ := bytes.Cut(numeral, []byte("."))
	for _, c := range whole {
		x = toReal(float64(toReal(float64(x)*10)) + float64(c-'0'))
	}
	for i, c := range fraction[:min(len(fraction), maxPowerOfTen)] {
		x += float32(float32(c-'0') / powerOfTen(i+1))
	}
	power, hasPower := parseInteger(exponent)
	if power < 0 {
		x = toReal(float64(x) / float64(powerOfTen(-int(power))))
	} else {
		x = toReal(float64(x) * float64(powerOfTen(int(power))))
	}
	if negative && x != 0 {
		x = -x
	}
	return x, len(whole)+len(fraction) > 0 && (e < 0 || hasPower)
}
