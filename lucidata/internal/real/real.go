// Package real is the floating-point arithmetic of P-6800 version 2.2, exact to
// the last bit. That arithmetic truncates, and not always at the same place, so
// the host's cannot stand in for it. The functions raise the machine's faults.
package real

import (
	"math/bits"

	"github.com/retrovm/retrovm/vm"
)

// Size is the number of bytes in a Real.
const Size = 5

// A Real is a 32-bit two's complement fraction followed by an exponent byte.
// Its value is fraction/2³¹ × 2^(exponent-128).
type Real uint64

// Zero is the form that every operation gives to zero.
const Zero Real = minExponent

const (
	fractionBits = 31 // without the sign
	guardBits    = 8  // kept below the fraction within one operation
	bias         = 128
	minExponent  = 1 // smaller numbers give up the fraction's leading bits
	maxExponent  = 255

	half Real = 0x40000000_80
)

// The original's numbers for its faults.
const (
	errOverflow     = 14
	errConversion   = 16
	errDivideByZero = 18
)

func (x Real) fraction() int64 { return int64(int32(x >> 8)) }
func (x Real) exponent() int   { return int(uint8(x)) }

func overflow() { vm.RaiseNumber(vm.Overflow, errOverflow, "real overflow") }

// normalize returns the Real for a fraction with guard bits. A value that lies
// wholly in the guard bits is lost.
func normalize(wide int64, exponent int) Real {
	if exponent > maxExponent {
		overflow()
	}
	if wide>>guardBits == 0 {
		return Zero
	}
	spare := fractionBits + guardBits - bits.Len64(uint64(wide^wide>>63))
	shift := min(spare, exponent-minExponent)
	if shift < 0 {
		wide >>= -shift
	} else {
		wide <<= shift
	}
	return Real(uint32(wide>>guardBits))<<8 | Real(exponent-shift)
}

// fromSum returns the Real for a fraction that may need a 33rd bit. The room for
// that bit is always taken, so the largest exponent overflows even when the sum
// would fit.
func fromSum(sum int64, exponent int) Real { return normalize(sum<<(guardBits-1), exponent+1) }

// FromInt converts an integer, exactly.
func FromInt(i int16) Real { return normalize(int64(i)<<(16+guardBits), bias+15) }

// Trunc returns the integer part of x, which must lie within ±32767.
func (x Real) Trunc() int16 { return x.toInt(x.Abs()) }

// Round returns the nearest integer, with halves going away from zero.
func (x Real) Round() int16 { return x.toInt(x.Abs().Add(half)) }

func (x Real) toInt(magnitude Real) int16 {
	if magnitude.fraction() == 0 {
		return 0
	}
	if magnitude.exponent() > bias+15 {
		vm.RaiseNumber(vm.Overflow, errConversion, "real too large for an integer")
	}
	i := int16(magnitude.fraction() >> (fractionBits + bias - magnitude.exponent()))
	if x.fraction() < 0 {
		return -i
	}
	return i
}

// Neg returns -x.
func (x Real) Neg() Real { return fromSum(-x.fraction(), x.exponent()) }

// Abs returns the magnitude of x.
func (x Real) Abs() Real {
	if x.fraction() < 0 {
		return x.Neg()
	}
	return x
}

// Add returns x+y.
func (x Real) Add(y Real) Real {
	switch gap := x.exponent() - y.exponent(); {
	case gap > fractionBits:
		return x
	case gap < -fractionBits:
		return y
	}
	a, b, exponent := align(x, y)
	return fromSum(a+b, exponent)
}

// Sub returns x-y, which is not always x plus the negation of y.
func (x Real) Sub(y Real) Real {
	switch gap := x.exponent() - y.exponent(); {
	case gap > fractionBits:
		return x
	case gap < -fractionBits:
		return y.Neg()
	}
	a, b, exponent := align(x, y)
	return fromSum(a-b, exponent)
}

// align returns both fractions at the larger exponent, rounded down.
func align(x, y Real) (a, b int64, exponent int) {
	exponent = max(x.exponent(), y.exponent())
	return x.fraction() >> (exponent - x.exponent()), y.fraction() >> (exponent - y.exponent()), exponent
}

// Compare returns a number with the sign of x-y. It is 0 also when x exceeds y
// by one unit in the last place, because that difference is lost.
func (x Real) Compare(y Real) int { return int(x.Sub(y).fraction()) }

// Mul returns x×y. Each partial product is cut off below the guard bits.
func (x Real) Mul(y Real) Real {
	a, b := x.Abs(), y.Abs()
	exponent := a.exponent() + b.exponent() - bias
	if a.fraction() == 0 || b.fraction() == 0 || exponent < 0 {
		return Zero
	}
	var product int64
	for rest := uint32(b.fraction()); rest != 0; rest &= rest - 1 {
		product += a.fraction() << guardBits >> (fractionBits - bits.TrailingZeros32(rest))
	}
	return signed(normalize(product, exponent), x, y)
}

// Div returns x/y. The multiples of the divisor are cut off below the guard
// bits, and the quotient's own guard bits hold a remainder and not more digits.
func (x Real) Div(y Real) Real {
	a, b := x.Abs(), y.Abs()
	if b.fraction() == 0 {
		vm.RaiseNumber(vm.DivideByZero, errDivideByZero, "real divide by zero")
	}
	exponent := a.exponent() - b.exponent() + bias + 1
	if a.fraction() == 0 || exponent < 0 {
		return Zero
	}
	var quotient int64
	rest, divisor := a.fraction()<<guardBits, b.fraction()<<guardBits
	for place := range fractionBits {
		if multiple := divisor >> place; rest >= multiple {
			rest -= multiple
			quotient |= 1 << (fractionBits - 1 - place)
		}
	}
	guard := max(rest-divisor>>fractionBits, 0) & (1<<guardBits - 1)
	return signed(normalize(quotient<<guardBits|guard, exponent), x, y)
}

// signed gives a magnitude the sign of the product of x and y.
func signed(magnitude, x, y Real) Real {
	if x.fraction()^y.fraction() < 0 {
		return magnitude.Neg()
	}
	return magnitude
}
