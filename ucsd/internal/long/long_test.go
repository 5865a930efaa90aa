package long

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestWords(t *testing.T) {
	for _, test := range []struct {
		n     int
		words []uint16
	}{
		{0, []uint16{0, 0}},
		{1234, []uint16{0, 0x3412}},
		{-56789, []uint16{0xFF, 0x0500, 0x8967}},
	} {
		a := FromInt(test.n)
		words := make([]uint16, a.Words())
		if ok := a.Encode(words); !ok || !cmp.Equal(words, test.words) {
			t.Errorf("%d is %#x, %v; want %#x", test.n, words, ok, test.words)
		}
		if got, ok := Decode(test.words); !ok || got != a {
			t.Errorf("%#x is %v, %v; want %d", test.words, got, ok, test.n)
		}
	}
	if FromInt(10000).Encode(make([]uint16, 2)) {
		t.Error("10000 fits four digits")
	}
	if got, _ := Decode([]uint16{0xFF, 0}); got != (Int{}) {
		t.Errorf("minus zero is %#v", got)
	}
}

func TestInt16(t *testing.T) {
	for n, fits := range map[int]bool{-32769: false, -32768: true, 32767: true, 32768: false} {
		if got, ok := FromInt(n).Int16(); ok != fits || ok && int(got) != n {
			t.Errorf("%d gives %d, %v", n, got, ok)
		}
	}
}

func TestAgainstBig(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	number := func() (Int, *big.Int) {
		a, want, nines := Int{}, new(big.Int), random.IntN(8) == 0
		for range random.IntN(MaxDigits + 1) {
			digit := random.IntN(10)
			if nines {
				digit = 9
			}
			a, _ = a.AppendDigit(digit)
			want.Add(want.Mul(want, big.NewInt(10)), big.NewInt(int64(digit)))
		}
		if random.IntN(2) == 0 {
			return a.Neg(), want.Neg(want)
		}
		return a, want
	}
	tooLarge := new(big.Int).Exp(big.NewInt(10), big.NewInt(MaxDigits), nil)
	operations := []struct {
		name string
		got  func(a, b Int) (Int, bool)
		want func(z, a, b *big.Int) *big.Int
	}{{"+", Int.Add, (*big.Int).Add}, {"-", Int.Sub, (*big.Int).Sub}, {"*", Int.Mul, (*big.Int).Mul}, {"div", Int.Div, (*big.Int).Quo}}
	for range 5000 {
		a, bigA := number()
		b, bigB := number()
		if got, want := a.Cmp(b), bigA.Cmp(bigB); got != want {
			t.Fatalf("comparing %v with %v gives %d", a, b, got)
		}
		words := make([]uint16, MaxWords)
		a.Encode(words)
		if back, ok := Decode(words); !ok || back != a {
			t.Fatalf("%v comes back as %v", a, back)
		}
		for _, op := range operations {
			want := tooLarge
			if op.name != "div" || bigB.Sign() != 0 {
				want = op.want(new(big.Int), bigA, bigB)
			}
			if got, ok := op.got(a, b); ok != (want.CmpAbs(tooLarge) < 0) || ok && got.String() != want.String() {
				t.Fatalf("%v %s %v = %v, %v; want %v", bigA, op.name, bigB, got, ok, want)
			}
		}
	}
}
