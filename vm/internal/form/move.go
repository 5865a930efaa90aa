package form

import "slices"

// A Move copies From plus Offset to To. What the places are is an engine's business.
type Move[Place comparable] struct {
	To, From Place
	Offset   int64
}

// Order turns moves that are meant to happen at once into ones that can happen
// in turn. It breaks cycles through spare, and works in its argument.
func Order[Place comparable](moves []Move[Place], spare Place) []Move[Place] {
	moves = slices.DeleteFunc(moves, func(m Move[Place]) bool { return m.To == m.From && m.Offset == 0 })
	for done := 0; done < len(moves); done++ {
		left := moves[done:]
		harmless := slices.IndexFunc(left, func(m Move[Place]) bool {
			return !slices.ContainsFunc(left, func(other Move[Place]) bool { return other.From == m.To && other.To != m.To })
		})
		if harmless >= 0 {
			left[0], left[harmless] = left[harmless], left[0]
			continue
		}
		saved := left[0].To
		for i := range left {
			if left[i].From == saved {
				left[i].From = spare
			}
		}
		moves = slices.Insert(moves, done, Move[Place]{To: spare, From: saved})
	}
	return moves
}
