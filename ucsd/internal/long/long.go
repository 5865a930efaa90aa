// Package long is the arithmetic of UCSD Pascal's INTEGER[n]. In the machine such
// a number is a sign word, then four decimal digits a word, most significant
// first. Nothing here but String allocates.
package long

import (
	"cmp"
	"math"
	"math/bits"
)

const (
	// MaxDigits is the precision of INTEGER[36], the longest.
	MaxDigits = 36
	// MaxWords is its size, with the sign.
	MaxWords = 1 + MaxDigits/wordDigits

	wordDigits = 4
	wordBase   = 10_000
	minusSign  = 0x00FF
)

// An Int is an integer of up to [MaxDigits] digits. Its zero value is 0, and ==
// compares values.
type Int struct {
	magnitude
	negative bool // never for 0
}

// A magnitude is an unsigned number of 128 bits.
type magnitude struct{ high, low uint64 }

// limit is 10 to the power of MaxDigits.
var limit = magnitude{0x00C097CE7BC90715, 0xB34B9F1000000000}

func (a magnitude) isZero() bool { return a == magnitude{} }

func (a magnitude) compare(b magnitude) int {
	return cmp.Or(cmp.Compare(a.high, b.high), cmp.Compare(a.low, b.low))
}

func (a magnitude) plus(b magnitude) magnitude {
	low, carry := bits.Add64(a.low, b.low, 0)
	return magnitude{a.high + b.high + carry, low}
}

func (a magnitude) minus(b magnitude) magnitude {
	low, borrow := bits.Sub64(a.low, b.low, 0)
	return magnitude{a.high - b.high - borrow, low}
}

// times reports false if the product is not below limit.
func (a magnitude) times(b uint64) (magnitude, bool) {
	middle, low := bits.Mul64(a.low, b)
	over, high := bits.Mul64(a.high, b)
	high, carry := bits.Add64(high, middle, 0)
	product := magnitude{high, low}
	return product, over|carry == 0 && product.compare(limit) < 0
}

func (a magnitude) over(b uint64) (quotient magnitude, remainder uint64) {
	low, remainder := bits.Div64(a.high%b, a.low, b)
	return magnitude{a.high / b, low}, remainder
}

func signed(m magnitude, negative bool) Int { return Int{m, negative && !m.isZero()} }

// FromInt returns n as an Int.
func FromInt(n int) Int { return Int{magnitude{low: uint64(max(n, -n))}, n < 0} }

// Decode returns the number in words, the first of which is the sign. It reports
// false if there are too many digits. A variable that was never set may hold
// nibbles above 9, which count for their value.
func Decode(words []uint16) (Int, bool) {
	if len(words) == 0 {
		return Int{}, true
	}
	var m magnitude
	for _, w := range words[1:] {
		var ok bool
		if m, ok = m.times(wordBase); !ok {
			return Int{}, false
		}
		m = m.plus(magnitude{low: uint64(w>>4&15*1000 + w&15*100 + w>>12*10 + w>>8&15)})
	}
	return signed(m, words[0]&minusSign != 0), m.compare(limit) < 0
}

// Encode fills words with the sign and the digits, and reports whether all of
// them fit.
func (a Int) Encode(words []uint16) bool {
	if len(words) == 0 {
		return false
	}
	if words[0] = 0; a.negative {
		words[0] = minusSign
	}
	m := a.magnitude
	for i := len(words) - 1; i > 0; i-- {
		var n uint64
		m, n = m.over(wordBase)
		words[i] = uint16(n/1000<<4 | n/100%10 | n/10%10<<12 | n%10<<8)
	}
	return m.isZero()
}

// Words returns how many words Encode needs, which is at least 2.
func (a Int) Words() int {
	n := 2
	for m, _ := a.over(wordBase); !m.isZero(); m, _ = m.over(wordBase) {
		n++
	}
	return n
}

// Int16 returns a as an ordinary integer, and whether it is in range.
func (a Int) Int16() (int16, bool) {
	if a.negative {
		return -int16(a.low), a.high == 0 && a.low <= -math.MinInt16
	}
	return int16(a.low), a.high == 0 && a.low <= math.MaxInt16
}

// IsZero reports whether a is 0.
func (a Int) IsZero() bool { return a.isZero() }

// Neg returns -a.
func (a Int) Neg() Int { return signed(a.magnitude, !a.negative) }

// Cmp returns -1, 0 or 1 as a is less than, equal to or greater than b.
func (a Int) Cmp(b Int) int {
	switch {
	case a.negative && b.negative:
		return b.compare(a.magnitude)
	case a.negative:
		return -1
	case b.negative:
		return 1
	}
	return a.compare(b.magnitude)
}

// Add returns a+b, and false if that has too many digits.
func (a Int) Add(b Int) (Int, bool) {
	switch {
	case a.negative == b.negative:
		sum := a.plus(b.magnitude)
		return Int{sum, a.negative}, sum.compare(limit) < 0
	case a.compare(b.magnitude) < 0:
		a, b = b, a
	}
	return signed(a.minus(b.magnitude), a.negative), true
}

// Sub returns a-b, and false if that has too many digits.
func (a Int) Sub(b Int) (Int, bool) { return a.Add(b.Neg()) }

// Mul returns a*b, and false if that has too many digits.
func (a Int) Mul(b Int) (Int, bool) {
	if b.high != 0 {
		a, b = b, a
	}
	product, ok := a.times(b.low)
	return signed(product, a.negative != b.negative), ok && b.high == 0
}

// Div returns a/b, rounded towards zero, and false if b is 0.
func (a Int) Div(b Int) (Int, bool) {
	if b.isZero() {
		return Int{}, false
	}
	var quotient, rest magnitude
	if b.high == 0 {
		quotient, _ = a.over(b.low)
	} else {
		rest.low = a.high // less than b, so the quotient has at most 64 bits
		for bit := 63; bit >= 0; bit-- {
			rest = rest.plus(rest).plus(magnitude{low: a.low >> bit & 1})
			if rest.compare(b.magnitude) >= 0 {
				rest = rest.minus(b.magnitude)
				quotient.low |= 1 << bit
			}
		}
	}
	return signed(quotient, a.negative != b.negative), true
}

// AppendDigit returns a, which is not negative, with one more digit at its end,
// and false if that makes too many.
func (a Int) AppendDigit(digit int) (Int, bool) {
	m, ok := a.times(10)
	return Int{magnitude: m.plus(magnitude{low: uint64(digit)})}, ok
}

// String returns a in decimal.
func (a Int) String() string {
	var buf [40]byte // the digits of 128 bits, and a sign
	at := len(buf)
	for m := a.magnitude; !m.isZero() || at == len(buf); {
		var digit uint64
		m, digit = m.over(10)
		at--
		buf[at] = '0' + byte(digit)
	}
	if a.negative {
		at--
		buf[at] = '-'
	}
	return string(buf[at:])
}
