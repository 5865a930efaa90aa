package real

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestFormat(t *testing.T) {
	for _, test := range []struct {
		x               float32
		width, decimals int
		want            string
	}{
		{0, 0, 0, " 0.00000"},
		{0.1, 0, 0, " 1.00000E-1"},
		{-1500, 12, 0, "  -1.50000E3"},
		{123.456, 12, 6, "  123.456   "},
		{9.996, 0, 2, " 10.00"},
		{0.006, 0, 2, " 0.01"},
		{0.0004, 0, 2, " 0.00"},
		{1234567, 0, 2, " 1.23457E6"},
		{2.5, -1, 3, " 2.50000"},
		{float32(math.Inf(-1)), 5, 0, " -Inf"},
		{float32(math.NaN()), 0, 0, " NaN"},
	} {
		if got := Format(test.x, test.width, test.decimals); got != test.want {
			t.Errorf("%g:%d:%d is %q, want %q", test.x, test.width, test.decimals, got, test.want)
		}
	}
}

// Any bits at all, denormal numbers too, are written to six digits.
func TestFormatIsClose(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		x := float64(math.Float32frombits(random.Uint32()))
		s := Format(float32(x), 0, 0)
		if got, err := strconv.ParseFloat(strings.TrimSpace(s), 64); err != nil || math.Abs(got-x) > 1e-5*math.Abs(x) {
			t.Fatalf("%g is written as %q", x, s)
		}
	}
}
