package real

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/retrovm/retrovm/vm"
)

// The exact bits are tested against the original's in package lucidata. These
// tests hold everything else to the host's arithmetic.

func (x Real) float() float64 {
	return math.Ldexp(float64(x.fraction()), x.exponent()-bias-fractionBits)
}

func random(r *rand.Rand) Real {
	x := Real(1<<30|r.Uint32()>>2)<<8 | Real(bias-40+r.IntN(80))
	if r.IntN(2) == 0 {
		return x.Neg()
	}
	return x
}

func TestArithmeticIsClose(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		x, y := random(r), random(r)
		a, b := x.float(), y.float()
		larger := max(math.Abs(a), math.Abs(b))
		for _, test := range []struct {
			name        string
			got         Real
			want, scale float64
		}{
			{"+", x.Add(y), a + b, larger},
			{"-", x.Sub(y), a - b, larger},
			{"*", x.Mul(y), a * b, a * b},
			{"/", x.Div(y), a / b, a / b},
		} {
			if math.Abs((test.got.float()-test.want)/test.scale) > 0x1p-28 {
				t.Fatalf("%v %s %v = %v, want about %v", a, test.name, b, test.got.float(), test.want)
			}
		}
	}
}

func TestIntegersAreExact(t *testing.T) {
	for i := int16(math.MaxInt16); i > math.MinInt16; i-- {
		if x := FromInt(i); x.float() != float64(i) || x.Trunc() != i || x.Round() != i {
			t.Fatalf("%d became %v, which truncates to %d and rounds to %d", i, x.float(), x.Trunc(), x.Round())
		}
	}
}

func TestScientificIsClose(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 5000 {
		x := random(r)
		text, _ := x.AppendScientific(nil, 20, false)
		if got, err := strconv.ParseFloat(string(text), 64); err != nil || math.Abs(got/x.float()-1) > 3e-8 {
			t.Fatalf("%v is written %s", x.float(), text)
		}
	}
}

// FuzzAnyBits checks that bits no operation would make neither panic nor hang.
func FuzzAnyBits(f *testing.F) {
	f.Add(uint64(0x00000001_FF), uint64(0xFFFFFFFF_00), uint8(255))
	f.Add(uint64(0x80000000_FF), uint64(0x00000000_80), uint8(12))
	f.Fuzz(func(t *testing.T, a, b uint64, n uint8) {
		x, y := Real(a&(1<<40-1)), Real(b&(1<<40-1))
		for _, operation := range []func(Real, Real) Real{Real.Add, Real.Sub, Real.Mul, Real.Div} {
			var z Real
			if vm.Try(func() { z = operation(x, y) }) == nil && z>>40 != 0 {
				t.Errorf("a result of %#x has more than five bytes", z)
			}
		}
		// A fault is as good an answer as any here.
		_ = vm.Try(func() { x.AppendFixed(nil, int(n)) })
		_ = vm.Try(func() { x.AppendScientific(nil, int(n), false) })
		_ = vm.Try(func() { x.Round() })
	})
}
