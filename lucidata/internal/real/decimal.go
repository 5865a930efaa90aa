package real

// significantDigits is the number of digits that are worked out; the rest are zeros.
const significantDigits = 9

const ten Real = 0x50000000_84

// powers are the exact powers of ten by which numbers are scaled, largest first.
var powers = [...]struct {
	exponent int
	value    Real
}{{9, 0x77359400_9E}, {5, 0x61A80000_91}, {3, 0x7D000000_8A}, {1, ten}}

// Scale returns x×10ⁿ.
func (x Real) Scale(n int) Real {
	for _, power := range powers {
		for ; n >= power.exponent; n -= power.exponent {
			x = x.Mul(power.value)
		}
		for ; -n >= power.exponent; n += power.exponent {
			x = x.Div(power.value)
		}
	}
	return x
}

// AppendDigit returns 10x+digit.
func (x Real) AppendDigit(digit int) Real { return x.Mul(ten).Add(FromInt(int16(digit))) }

// A decimal hands out the digits of a positive number, which is rest×10^point.
type decimal struct {
	rest  Real // below 1
	point int
	left  int // significant digits not yet handed out
}

func newDecimal(x Real) decimal {
	// 76/256 stands in for log₁₀ 2. The estimate errs towards leading zeros.
	const log2, unit = 76, 256
	point := -((bias - x.exponent()) * log2 / unit)
	if x.exponent() > bias {
		point = ((x.exponent()-bias)*log2+unit/2)/unit + 1
	}
	// Setting the last two bits makes up for some of what scaling has cut off.
	return decimal{rest: x.Scale(-point) | 3<<8, point: point, left: significantDigits}
}

func (d *decimal) next() byte {
	if d.left == 0 {
		return '0'
	}
	d.left--
	d.rest = d.rest.Mul(ten)
	digit := d.rest.Trunc()
	d.rest = d.rest.Sub(FromInt(digit))
	return '0' + byte(digit)
}

// skipZero drops the next digit if it is a leading zero, and reports whether it was.
func (d *decimal) skipZero() bool {
	ahead := *d
	if ahead.next() != '0' {
		return false
	}
	d.rest = ahead.rest
	d.point--
	return true
}

// skipWholeZeros drops the leading zeros that stand before the point.
func (d *decimal) skipWholeZeros() {
	for d.point > 0 && d.skipZero() {
	}
}

// sign appends a minus sign if x needs one, and returns the magnitude.
func (x Real) sign(text []byte) (_ []byte, magnitude Real, zero bool) {
	if x.fraction() < 0 {
		text, x = append(text, '-'), x.Neg()
	}
	return text, x, x.fraction() == 0 || x.exponent() == 0
}

// AppendFixed appends x, rounded to so many decimals. Zero has at most one.
func (x Real) AppendFixed(text []byte, decimals int) []byte {
	text, x, zero := x.sign(text)
	if zero && decimals == 0 {
		return append(text, '0')
	} else if zero {
		return append(text, "0.0"...)
	}
	d := newDecimal(x.Add(half.Scale(-decimals)))
	if d.skipWholeZeros(); d.point <= 0 {
		text = append(text, '0')
	}
	for ; d.point > 0; d.point-- {
		text = append(text, d.next())
	}
	if decimals > 0 {
		text = append(text, '.')
	}
	for place := range decimals {
		if place < -d.point {
			text = append(text, '0')
		} else {
			text = append(text, d.next())
		}
	}
	return text
}

// AppendScientific appends x as d.dddE+dd, unrounded, with as many digits as fit
// in width. If not even one decimal fits, it appends only the sign, and reports
// false. With signRoom, a positive number too leaves a column for a sign.
func (x Real) AppendScientific(text []byte, width int, signRoom bool) (_ []byte, fits bool) {
	decimals := width - len("d.E+dd")
	if signRoom || x.fraction() < 0 {
		decimals--
	}
	text, x, zero := x.sign(text)
	if zero {
		return append(text, "0.0E+00"...), true
	}
	if decimals < 1 {
		return text, false
	}
	d := newDecimal(x)
	whole := d.point > 0
	if d.skipWholeZeros(); whole && d.point == 0 {
		decimals-- // scaling has taken the number below 1, which costs a digit
	}
	for !whole && d.rest != Zero && d.skipZero() {
	}
	text = append(text, d.next(), '.', d.next())
	for ; decimals > 1 && d.left > 0; decimals-- {
		text = append(text, d.next())
	}
	sign, exponent := byte('+'), d.point-1
	if exponent < 0 {
		sign, exponent = '-', -exponent
	}
	return append(text, 'E', sign, '0'+byte(exponent/10), '0'+byte(exponent%10)), true
}
