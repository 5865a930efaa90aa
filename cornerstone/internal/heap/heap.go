// Package heap keeps track of the free words of MME's RAM.
//
// A vector has no header: the program says how long it is when it frees it, and
// may free it piece by piece. So the heap knows only what is free.
package heap

import (
	"slices"
	"sort"
)

const (
	halfWords = 0x8000 // no vector crosses this address
	falseWord = 0x8001 // no vector begins here, since that handle is FALSE
)

// An Extent is the words from Start up to, but not including, End.
type Extent struct{ Start, End int }

// A Heap is a first-fit allocator that merges adjacent free space.
type Heap struct {
	halves [2]half
	// empty holds the vectors of no words, each of which takes up one.
	empty map[int]bool
}

type half struct {
	bounds Extent
	free   []Extent // in order, and never touching
}

// New returns a heap of the words from start up to end, less word 0.
func New(start, end int) *Heap {
	h := &Heap{empty: map[int]bool{}}
	h.halves[0].bounds = Extent{max(start, 1), halfWords}
	h.halves[1].bounds = Extent{max(start, halfWords), end}
	for i := range h.halves {
		h.halves[i].release(h.halves[i].bounds)
	}
	return h
}

// Allocate returns the address of n words. It reports false if no run is that long.
func (h *Heap) Allocate(n int) (int, bool) {
	for i := range h.halves {
		if start, ok := h.halves[i].take(max(n, 1)); ok {
			if n == 0 {
				h.empty[start] = true
			} else {
				delete(h.empty, start)
			}
			return start, true
		}
	}
	return 0, false
}

// Free gives back n words. Those that are free already, or outside the heap,
// are ignored.
func (h *Heap) Free(start, n int) {
	if h.empty[start] {
		delete(h.empty, start)
		n = max(n, 1)
	}
	h.halves[start/halfWords].release(Extent{start, start + n})
}

// Extents returns the free space, in order of address.
func (h *Heap) Extents() []Extent { return slices.Concat(h.halves[0].free, h.halves[1].free) }

func (h *half) take(n int) (int, bool) {
	for i, e := range h.free {
		start := e.Start
		if start == falseWord {
			start++
		}
		if start+n > e.End {
			continue
		}
		if h.free[i].Start = start + n; start+n == e.End {
			h.free = slices.Delete(h.free, i, i+1)
		}
		h.release(Extent{e.Start, start})
		return start, true
	}
	return 0, false
}

func (h *half) release(e Extent) {
	e = Extent{max(e.Start, h.bounds.Start), min(e.End, h.bounds.End)}
	if e.Start >= e.End {
		return
	}
	first := sort.Search(len(h.free), func(i int) bool { return h.free[i].End >= e.Start })
	last := first
	for ; last < len(h.free) && h.free[last].Start <= e.End; last++ {
		e = Extent{min(e.Start, h.free[last].Start), max(e.End, h.free[last].End)}
	}
	h.free = slices.Replace(h.free, first, last, e)
}
