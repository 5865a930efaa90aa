package form

import (
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestOrderedMovesActAtOnce(t *testing.T) {
	const spare = 6
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		before := []int64{10, 20, 30, 40, 50, 60}
		want, got := append([]int64(nil), before...), append(before[:spare:spare], 0)
		var moves []Move[int]
		for _, to := range random.Perm(spare)[:random.IntN(spare+1)] {
			m := Move[int]{To: to, From: random.IntN(spare), Offset: random.Int64N(2)}
			moves, want[to] = append(moves, m), before[m.From]+m.Offset
		}
		ordered := Order(moves, spare)
		for _, m := range ordered {
			got[m.To] = got[m.From] + m.Offset
		}
		if diff := cmp.Diff(want, got[:spare]); diff != "" {
			t.Fatalf("after %v (-want +got):\n%s", ordered, diff)
		}
	}
}
