// Package decimal converts between reals and text as MME's FMTREAL and PRSREAL do.
package decimal

import (
	"math"
	"slices"
	"strconv"
)

const (
	maxDecimals = 30
	// MaxLength is the most that a real can take: a sign, 309 digits, a point and decimals.
	MaxLength = 311 + maxDecimals
)

// AppendFixed appends x with so many decimals, 30 at most. Exact halves round
// away from zero, and no 0 stands before the point.
func AppendFixed(dst []byte, x float64, decimals int) []byte {
	if x < 0 {
		dst = append(dst, '-')
	}
	x, decimals = math.Abs(x), min(decimals, maxDecimals)
	start := len(dst)
	switch {
	case math.IsNaN(x):
		return append(dst, "NaN"...)
	case math.IsInf(x, 0):
		return append(dst, "Infinity"...)
	case decimals == 0:
		return strconv.AppendFloat(dst, math.Round(x), 'f', 0, 64)
	case math.Mod(math.Ldexp(x, decimals+1), 2) == 1:
		// An exact half, which strconv would round to even. With one more decimal it
		// ends in 25 or 75, so rounding up does not carry.
		dst = strconv.AppendFloat(dst, x, 'f', decimals+1, 64)
		dst = dst[:len(dst)-1]
		dst[len(dst)-1]++
	default:
		dst = strconv.AppendFloat(dst, x, 'f', decimals, 64)
	}
	if dst[start] == '0' {
		dst = slices.Delete(dst, start, start+1)
	}
	return dst
}

// AppendGeneral appends x as an integer if it is within 1e-9 of one, and
// otherwise with up to 15 significant digits.
func AppendGeneral(dst []byte, x float64) []byte {
	if whole := math.Round(x); math.Abs(x-whole) < 1e-9 || math.IsInf(x, 0) {
		return AppendFixed(dst, whole, 0)
	}
	return strconv.AppendFloat(dst, x, 'G', 15, 64)
}
