package ucsd

import (
	"bytes"

	"github.com/retrovm/retrovm/ucsd/internal/long"
)

func isSign(c byte) bool { return c == '+' || c == '-' }

// continuesInteger reports whether c can follow text in an integer.
func continuesInteger(text []byte, c byte) bool { return isDigit(c) || isSign(c) && len(text) == 0 }

// continuesReal reports whether c can follow text in a real.
func continuesReal(text []byte, c byte) bool {
	switch {
	case isSign(c):
		return len(text) == 0 || upper(text[len(text)-1]) == 'E'
	case c == '.':
		return !bytes.ContainsAny(text, ".Ee")
	case upper(c) == 'E':
		return bytes.ContainsAny(text, "0123456789") && !bytes.ContainsAny(text, "Ee")
	}
	return isDigit(c)
}

func cutSign(text []byte) (rest []byte, negative bool) {
	if len(text) > 0 && isSign(text[0]) {
		return text[1:], text[0] == '-'
	}
	return text, false
}

// parseInteger reads what continuesInteger has accepted. A value too large wraps.
func parseInteger(text []byte) (n int16, valid bool) {
	digits, negative := cutSign(text)
	for _, c := range digits {
		n = 10*n + int16(c-'0')
	}
	if negative {
		n = -n
	}
	return n, len(digits) > 0
}

// parseLong is like parseInteger, but raises if the value is too large.
func parseLong(text []byte) (n long.Int, valid bool) {
	digits, negative := cutSign(text)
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
func parseReal(text []byte) (x float32, valid bool) {
	text, negative := cutSign(text)
	var exponent []byte
	e := bytes.IndexAny(text, "Ee")
	if e >= 0 {
		text, exponent = text[:e], text[e+1:]
	}
	whole, fraction, _ := bytes.Cut(text, []byte("."))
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
