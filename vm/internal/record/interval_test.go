package record

import (
	"math/rand/v2"
	"testing"

	"github.com/retrovm/retrovm/vm/internal/form"
)

// Native code leaves out bounds checks on the word of resultRange.
func TestResultRangeHoldsEveryResult(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	number := func() int64 {
		if n := int64(1) << random.IntN(64); random.IntN(2) == 0 {
			return (n + random.Int64N(3) - 1) * (random.Int64N(2)*2 - 1)
		}
		return int64(random.Uint64()) >> random.IntN(64)
	}
	around := func(v int64) form.Range { return between(min(v, number()), max(v, number())) }
	for range 500_000 {
		code, x, y := form.Add+form.Code(random.IntN(int(form.Extend))), number(), number()
		a, b := around(x), around(y)
		switch code {
		case form.Div, form.Rem:
			if y == 0 {
				continue
			}
		case form.Shl, form.Shr, form.Sar:
			y &= 63
			b = intersect(around(y), between(0, 63))
		case form.Extend:
			y = 8 << (y & 1)
			b = exactly(y)
		}
		if result, claimed := form.Eval(code, x, y), resultRange(code, a, b); !claimed.Has(result) {
			t.Fatalf("operation %d on %d in %v and %d in %v gives %d, outside %v", code, x, a, y, b, result, claimed)
		}
	}
}
