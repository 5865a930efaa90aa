package heap

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const end = 0xFE00

func TestAllocate(t *testing.T) {
	const refused = -1
	for _, test := range []struct {
		name        string
		start       int
		sizes, want []int
	}{
		{"never 0", 0, []int{2, 0, 1}, []int{1, 3, 4}},
		{"never across the halves", 0x7FFE, []int{3, 2}, []int{0x8000, 0x7FFE}},
		{"never FALSE", 0x8000, []int{1, 1, 1}, []int{0x8000, 0x8002, 0x8003}},
		{"to the last word", end - 4, []int{5, 4, 1}, []int{refused, end - 4, refused}},
	} {
		h := New(test.start, end)
		var got []int
		for _, n := range test.sizes {
			start, ok := h.Allocate(n)
			if !ok {
				start = refused
			}
			got = append(got, start)
		}
		if diff := cmp.Diff(test.want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", test.name, diff)
		}
	}
}

func TestFree(t *testing.T) {
	for _, test := range []struct {
		name  string
		freed [][2]int
		want  []Extent
	}{
		{"a piece", [][2]int{{105, 3}}, []Extent{{105, 108}}},
		{"nothing", [][2]int{{105, 0}}, nil},
		{"twice", [][2]int{{105, 3}, {105, 3}}, []Extent{{105, 108}}},
		{"a gap", [][2]int{{101, 1}, {104, 1}, {102, 2}}, []Extent{{101, 105}}},
		{"static data", [][2]int{{90, 12}}, []Extent{{100, 102}}},
		{"a tuple", [][2]int{{0xFFF0, 4}}, nil},
		{"past the half", [][2]int{{0x7FFF, 9}}, []Extent{{0x7FFF, 0x8000}}},
	} {
		h := New(100, end)
		h.Allocate(halfWords - 100)
		h.Allocate(end - halfWords)
		for _, f := range test.freed {
			h.Free(f[0], f[1])
		}
		if diff := cmp.Diff(test.want, h.Extents()); diff != "" {
			t.Errorf("%s (-want +got):\n%s", test.name, diff)
		}
	}
}

// Vectors never overlap, and freeing them all gives the whole heap back.
func TestRandomUse(t *testing.T) {
	r, h := rand.New(rand.NewPCG(5, 0)), New(0, end)
	var live [][2]int
	var taken [end]bool
	release := func(i int) {
		start, n := live[i][0], live[i][1]
		h.Free(start, n)
		clear(taken[start : start+max(n, 1)])
		live = slices.Delete(live, i, i+1)
	}
	for range 20000 {
		n := r.IntN(1 << r.IntN(10))
		if start, ok := h.Allocate(n); ok {
			for addr := start; addr < start+max(n, 1); addr++ {
				if taken[addr] || start == falseWord || addr/halfWords != start/halfWords {
					t.Fatalf("%d words at %#x overlap another vector, or lie where none may", n, start)
				}
				taken[addr] = true
			}
			live = append(live, [2]int{start, n})
		}
		if len(live) > 0 && r.IntN(4) > 0 {
			release(r.IntN(len(live)))
		}
	}
	for len(live) > 0 {
		release(len(live) - 1)
	}
	if diff := cmp.Diff(New(0, end).Extents(), h.Extents()); diff != "" {
		t.Errorf("free space (-want +got):\n%s", diff)
	}
}
