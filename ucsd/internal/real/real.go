// Package real writes reals as the system's library does. It rounds to float32
// at every step, since the last digit depends on that.
package real

import (
	"math"
	"strconv"
	"strings"
)

// MaxPower is the largest power of ten that a real holds.
const MaxPower = 38

// digits is how many are significant.
const digits = 6

// PowerOfTen returns 10 to the power of k, which is from 0 to [MaxPower].
func PowerOfTen(k int) float32 { return float32(math.Pow10(k)) }

// Format returns what WRITE(x:width:decimals) writes. No decimals asks for the
// form with an exponent.
func Format(x float32, width, decimals int) string {
	if width < 0 || decimals < 0 {
		width, decimals = 0, 0
	}
	s := " "
	if x < 0 {
		s, x = "-", -x
	}
	if x <= math.MaxFloat32 {
		s += magnitude(x, decimals)
	} else { // no arithmetic makes an infinity or a NaN, but a variant record can
		s += strings.TrimPrefix(strconv.FormatFloat(float64(x), 'g', -1, 32), "+")
	}
	return strings.Repeat(" ", max(width-len(s), 0)) + s
}

func magnitude(x float32, decimals int) string {
	y, exponent := normalize(x)
	switch kept := decimals + exponent + 1; {
	case decimals == 0 || kept > digits:
		y += float32(5 / PowerOfTen(digits))
	case kept >= 0:
		y += float32(5 / PowerOfTen(kept))
	}
	if y >= 10 {
		y, exponent = y/10, exponent+1
	}
	var figures [digits]byte
	for i := range figures {
		digit := int(y)
		figures[i] = '0' + byte(digit)
		y = float32((y - float32(digit)) * 10) // the conversion forbids a fused multiply-add
	}
	s := string(figures[:])
	if decimals == 0 || exponent >= digits {
		if s = s[:1] + "." + s[1:]; exponent != 0 {
			s += "E" + strconv.Itoa(exponent)
		}
		return s
	}
	if exponent < 0 {
		s, exponent = strings.Repeat("0", -exponent)+s, 0
	}
	whole, fraction := s[:exponent+1], s[exponent+1:]
	fraction += strings.Repeat(" ", max(decimals-len(fraction), 0))
	return whole + "." + fraction[:decimals]
}

// normalize returns x as y times a power of ten, with y from 1 up to 10, or 0.
func normalize(x float32) (y float32, exponent int) {
	y = x
	for y >= 10 {
		exponent++
		y = x / PowerOfTen(exponent)
	}
	for x > 0 && x < 1 && y < 1 {
		if exponent--; -exponent > MaxPower {
			y *= 10
		} else {
			y = x * PowerOfTen(-exponent)
		}
	}
	return y, exponent
}
