package decimal

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestAppend(t *testing.T) {
	const general = -1
	for _, test := range []struct {
		x        float64
		decimals int
		want     string
	}{
		{0.5, 2, ".50"}, {-0.25, 2, "-.25"}, {0.125, 2, ".13"}, {2.5, 0, "3"}, {-2.5, 0, "-3"}, {0.4, 0, "0"},
		{2.675, 2, "2.67"}, {9.999, 2, "10.00"}, {math.Copysign(0, -1), 1, ".0"}, {1, 99, "1." + strings.Repeat("0", 30)},
		{math.NaN(), 2, "NaN"}, {math.Inf(-1), 2, "-Infinity"}, {math.NaN(), general, "NaN"}, {math.Inf(1), general, "Infinity"},
		{0.5, general, "0.5"}, {1.0 / 3, general, "0.333333333333333"}, {1.5e-7, general, "1.5E-07"},
		{3 - 1e-10, general, "3"}, {-1e-12, general, "0"}, {1e20, general, "100000000000000000000"},
	} {
		got := AppendGeneral(nil, test.x)
		if test.decimals != general {
			got = AppendFixed(nil, test.x, test.decimals)
		}
		if string(got) != test.want {
			t.Errorf("%v with %d decimals: got %s, want %s", test.x, test.decimals, got, test.want)
		}
	}
	if got := len(AppendFixed(nil, -math.MaxFloat64, maxDecimals)); got != MaxLength {
		t.Errorf("the longest text has %d bytes, want %d", got, MaxLength)
	}
}

// Package big rounds halves away from zero too.
func TestFixedMatchesExactArithmetic(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 0))
	for range 5000 {
		x, decimals := math.Ldexp(float64(r.Int64N(1<<r.IntN(54))), -r.IntN(12)), 1+r.IntN(10)
		want := strings.TrimPrefix(new(big.Rat).SetFloat64(x).FloatString(decimals), "0")
		if got := AppendFixed(nil, x, decimals); string(got) != want {
			t.Fatalf("%v with %d decimals: got %s, want %s", x, decimals, got, want)
		}
	}
}

func TestParse(t *testing.T) {
	for _, test := range []struct {
		text string
		x    float64
		used int
		err  error
	}{
		{" 12.5  x", 12.5, 7, nil}, {"($1,200.50)", -1200.5, 11, nil}, {"- -3", 3, 4, nil}, {".5e+1z", 5, 5, nil},
		{"1.2.3", 1.2, 3, nil}, {"1e999", math.Inf(1), 5, nil},
		{"", 0, 0, ErrSyntax}, {" $", 0, 0, ErrSyntax}, {"x", 0, 0, ErrSyntax}, {".", 0, 1, ErrSyntax},
		{"(5", 0, 2, ErrSyntax}, {"5e-", 0, 3, ErrExponent},
	} {
		if x, used, err := Parse([]byte(test.text)); x != test.x || used != test.used || err != test.err {
			t.Errorf("Parse(%q) = %v, %d, %v; want %v, %d, %v", test.text, x, used, err, test.x, test.used, test.err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte("($1,200.50e-3) "))
	f.Fuzz(func(t *testing.T, text []byte) {
		x, used, err := Parse(text)
		if used > len(text) || math.IsNaN(x) {
			t.Fatalf("got %v after %d bytes", x, used)
		}
		if again, _, errAgain := Parse(text[:used]); err == nil && (again != x || errAgain != nil) {
			t.Errorf("got %v, but from the bytes that it used %v, %v", x, again, errAgain)
		}
	})
}
