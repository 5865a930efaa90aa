package record

import (
	"slices"

	"github.com/retrovm/retrovm/vm/internal/form"
)

// A fact is what guards and arithmetic have shown about a value, or about the
// difference of two.
type fact struct {
	form.Range
	// check is a guard on it that may be made stricter, or Zero. Leaving a trace
	// early is always safe, so one guard can serve all the pushes of a trace.
	check form.ID
	// addresses says that the value has been the base of an address.
	addresses bool
	// near is a value from which this one is likely to keep its distance, and same
	// is what it equals once a guard says so. Either may be Zero.
	near form.ID
	same form.Ref
}

// A pair holds the fact about a-b, where a > b > Zero.
type pair struct {
	a, b form.ID
	fact
}

var (
	always = form.Cond{}
	never  = form.Cond{Outside: true}
)

// Compare returns 1 if a-b lies in the range, or with outside if it does not,
// and otherwise 0.
func (r *Recorder) Compare(a, b form.Ref, within form.Range, outside bool) form.Ref {
	cond := r.condition(a, b, within)
	if outside {
		cond = cond.Not()
	}
	return r.test(cond, 1, 0)
}

// Require leaves the instruction to its handler when v is zero.
func (r *Recorder) Require(v form.Ref) { r.check(r.nonzero(v), true) }

// RequireRange leaves the instruction to its handler when v is not from low to high.
func (r *Recorder) RequireRange(v form.Ref, low, high int64) {
	r.check(r.condition(v, form.Const(0), between(low, high)), true)
}

// Known returns v's present value, and makes the rest of the trace depend on it.
func (r *Recorder) Known(v form.Ref) int64 {
	sample := r.Sample(v)
	r.check(r.equals(v, form.Const(sample)), false)
	return sample
}

func (r *Recorder) equals(a, b form.Ref) form.Cond { return r.condition(a, b, exactly(0)) }

func (r *Recorder) nonzero(v form.Ref) form.Cond { return r.equals(v, form.Const(0)).Not() }

// condition returns the condition that a-b lies in a range, in its one spelling.
func (r *Recorder) condition(a, b form.Ref, within form.Range) form.Cond {
	a, b = r.simplify(a), r.simplify(b)
	if a.ID < b.ID {
		a, b, within = b, a, negate(within)
	}
	if rest, ok := r.without(a.ID, b.ID); ok {
		return r.condition(form.Ref{ID: rest, Offset: a.Offset}, form.Const(b.Offset), within)
	}
	offset := a.Offset - b.Offset
	var yes, no bool
	switch n := &r.nodes[a.ID]; {
	case a.ID == b.ID:
		yes = within.Has(offset)
		no = yes
	case n.Code == form.Test && b.IsConst():
		yes, no = within.Has(int64(n.Yes)+offset), within.Has(int64(n.No)+offset)
		if yes && !no {
			return n.Cond
		} else if no && !yes {
			return n.Cond.Not()
		}
	case n.Code == form.Extend && b.IsConst() && small(offset) && r.extendsNothing(n, shift(within, -offset)):
		return r.condition(n.A, form.Const(0), shift(within, -offset))
	case n.Code == form.Shl && n.B.IsConst() && b.IsConst() && small(offset) && magnitude(r.rangeOf(n.A))+int(n.B.Offset) < 60 && !vast(within):
		return r.condition(n.A, form.Const(0), unshift(shift(within, -offset), n.B.Offset))
	default:
		// Equality stays exact when this wraps, and order is not defined for such values.
		if within.Low != form.Min {
			within.Low -= offset
		}
		if within.High != form.Max {
			within.High -= offset
		}
		if within.Low <= within.High && within != anything {
			return form.Cond{A: a.ID, B: b.ID, Range: within}
		}
		yes = within == anything
	}
	if yes {
		return always
	}
	return never
}

// extendsNothing reports whether a check of an Extend's bounds can be made on its
// operand instead. An index that passes then needs no sign.
func (r *Recorder) extendsNothing(extend *node, within form.Range) bool {
	return 0 <= within.Low && within.Low < within.High && within.High < 1<<(extend.B.Offset-1) && contains(unsignedRange(int(extend.B.Offset)), r.rangeOf(extend.A))
}

// test returns yes if cond holds, and otherwise no.
func (r *Recorder) test(cond form.Cond, yes, no int32) form.Ref {
	sample := int64(no)
	if r.holdsNow(cond) {
		sample = int64(yes)
	}
	if _, known := r.decide(cond); known || yes == no {
		return form.Const(sample)
	}
	op := form.Op{Code: form.Test, Cond: cond, Yes: yes, No: no}
	return r.compute(op, between(int64(min(yes, no)), int64(max(yes, no))), sample)
}

func (r *Recorder) holdsNow(c form.Cond) bool {
	return c.Has(r.nodes[c.A].sample-r.nodes[c.B].sample) != c.Outside
}

// decide reports whether a condition holds, if that is known.
func (r *Recorder) decide(c form.Cond) (holds, known bool) {
	values := r.difference(c.A, c.B)
	both := intersect(c.Range, values)
	switch {
	case both == values:
		return !c.Outside, true
	case both.Low > both.High, slices.Contains(r.excluded, form.Cond{A: c.A, B: c.B, Outside: true, Range: c.Range}):
		return c.Outside, true
	}
	return false, false
}

// difference returns a range that holds a-b.
func (r *Recorder) difference(a, b form.ID) form.Range {
	switch {
	case a == b:
		return exactly(0)
	case b == form.Zero:
		return r.nodes[a].Range
	case a < b:
		return negate(r.difference(b, a))
	}
	n := &r.nodes[a]
	values := resultRange(form.Sub, n.Range, r.nodes[b].Range)
	if f := r.factAbout(a, b); f != nil {
		values = intersect(values, f.Range)
	}
	// An element's address is its array's plus an index that has been checked.
	if x, y, ok := r.terms(a); ok {
		for _, term := range [...][2]form.ID{{x, y}, {y, x}} {
			if base, index := term[0], r.nodes[term[1]].Range; base == b {
				values = intersect(values, index)
			} else if f := r.factAbout(max(base, b), min(base, b)); f != nil {
				apart := f.Range
				if base < b {
					apart = negate(apart)
				}
				values = intersect(values, resultRange(form.Add, intersect(apart, resultRange(form.Sub, r.nodes[base].Range, r.nodes[b].Range)), index))
			}
		}
	}
	return values
}

// factAbout returns the fact about a-b, where a > b, or nil if there is none.
func (r *Recorder) factAbout(a, b form.ID) *fact {
	if b == form.Zero {
		return &r.nodes[a].fact
	}
	for i := range r.pairs {
		if p := &r.pairs[i]; p.a == a && p.b == b {
			return &p.fact
		}
	}
	return nil
}

// check leaves the trace, before the current instruction, unless cond holds.
// With merge, an earlier check may do it instead.
func (r *Recorder) check(cond form.Cond, merge bool) {
	if !r.holdsNow(cond) {
		r.Decline()
	}
	if _, known := r.decide(cond); known {
		return
	}
	cond = r.cheapen(cond)
	f := r.factAbout(cond.A, cond.B)
	if merge && !cond.Outside && f != nil && f.check != form.Zero {
		if guard := &r.nodes[f.check]; !r.cautious || cond.A < form.FirstOp || guard.Exit == r.retry {
			guard.Cond.Range = intersect(guard.Cond.Range, cond.Range)
			r.learn(cond)
			return
		}
	}
	if r.retry == nil {
		r.retry = r.exit(&r.before, form.Const(int64(r.addr)), nil)
		r.retry.Retry = r.steps == 0
	}
	guard := r.emit(form.Op{Code: form.Guard, Cond: cond, Exit: r.retry}, anything, 0)
	if f := r.learn(cond); f != nil {
		f.check = guard.ID
	}
}

// depart takes an exit, after the current instruction, unless cond holds.
func (r *Recorder) depart(cond form.Cond, exit *form.Exit) {
	if _, known := r.decide(cond); !known {
		cond = r.cheapen(cond)
		r.emit(form.Op{Code: form.Guard, Cond: cond, Exit: exit}, anything, 0)
		r.learn(cond)
	}
}

// cheapen opens an end of an undecided condition that needs no testing.
func (r *Recorder) cheapen(c form.Cond) form.Cond {
	if c.Outside {
		return r.cheapen(c.Not()).Not()
	}
	if values := r.difference(c.A, c.B); c.Low <= values.Low {
		c.Low = form.Min
	} else if c.High >= values.High {
		c.High = form.Max
	}
	return c
}

// learn notes that a condition holds, and returns the fact that says so, if any.
func (r *Recorder) learn(c form.Cond) *fact {
	if c.Outside {
		r.excluded = append(r.excluded, c)
		return nil
	}
	f := r.factAbout(c.A, c.B)
	if f == nil {
		r.pairs = append(r.pairs, pair{c.A, c.B, fact{Range: anything}})
		f = &r.pairs[len(r.pairs)-1].fact
	}
	f.Range = intersect(f.Range, c.Range)
	return f
}

// forgetFacts drops all that was learned, since the guards behind some of it
// have been taken back.
func (r *Recorder) forgetFacts() {
	r.pairs, r.excluded = r.pairs[:0], r.excluded[:0]
	for id := form.FirstRegister; int(id) < len(r.nodes); id++ {
		r.nodes[id].fact = fact{Range: anything}
	}
}
