package form

import "slices"

// A Move copies From plus Offset to To. What the places are is an engine's business.
type Move[Place comparable] struct {
	To, From Place
	Offset   int64
}

// Order turns moves that are meant to happen at once into ones that can happen
// in turn. It breaks cycles through spare, and destroys its argument.
func Order[Place comparable](moves []Move[Place], spare Place) []Move[Place] {
	moves = slices.DeleteFunc(moves, func(m Move[Place]) bool { return m.To == m.From && m.Offset == 0 })
	ordered := make([]Move[Place], 0, len(moves))
	harmless := func(m Move[Place]) bool {
		return !slices.ContainsFunc(moves, func(other Move[Place]) bool { return other.From == m.To && other.To != m.To })
	}
	for len(moves) > 0 {
		i := slices.IndexFunc(moves, harmless)
		if i < 0 {
			i = 0
			saved := moves[0].To
			ordered = append(ordered, Move[Place]{To: spare, From: saved})
			for k := range moves {
				if moves[k].From == saved {
					moves[k].From = spare
				}
			}
		}
		ordered = append(ordered, moves[i])
		moves = slices.Delete(moves, i, i+1)
	}
	return ordered
}
