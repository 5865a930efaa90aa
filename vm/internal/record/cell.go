package record

import (
	"slices"

	"github.com/retrovm/retrovm/vm/internal/form"
)

const (
	maxDeferred = 8  // each one holds a host register, and lengthens every exit
	maxCells    = 48 // each access looks at them all
)

// A cell is a piece of memory whose content is known. Cells never disagree: a
// store displaces any that it may overlap.
type cell struct {
	memory  *Memory
	addr    form.Ref
	size    int
	value   form.Ref // only its low size bytes count
	state   cellState
	access  form.Access // unless it was loaded
	stack   *Stack      // if it was pushed
	carried bool        // a loop keeps it out of memory
}

type cellState uint8

const (
	stored   cellState = iota // memory holds the value
	deferred                  // it was pushed, and exits must store it
	fresh                     // the current instruction wrote it, and may yet be undone
)

func (c *cell) width() int64 { return width(c.size, c.memory.Shift) }

func (c *cell) store(v form.Ref) form.Op {
	return form.Op{Code: form.Store, Access: c.access, A: c.addr, B: v}
}

// holds reports whether all of another cell lies in c, given its distance from c.
func (c *cell) holds(other *cell, distance form.Range) bool {
	at := distance.Low
	return at == distance.High && 0 <= at && at < c.width() && int(at)<<c.memory.Shift+other.size <= c.size
}

// popped reports whether the cell lies beyond the top of a private stack.
func (c *cell) popped(s *snapshot) bool {
	if c.stack == nil || !c.stack.Private {
		return false
	}
	pointer := s.registers[c.stack.Register]
	if pointer.ID != c.addr.ID {
		return false
	}
	if c.stack.Step > 0 {
		return c.addr.Offset >= pointer.Offset
	}
	return c.addr.Offset+c.width() <= pointer.Offset
}

// distance returns a range that holds the difference of two addresses.
func (r *Recorder) distance(a, b form.Ref) form.Range {
	return shift(r.difference(a.ID, b.ID), a.Offset-b.Offset)
}

// apart reports whether two pieces of memory at such a distance cannot overlap.
func apart(distance form.Range, first, second int64) bool {
	return distance.Low >= second || distance.High <= -first
}

// mayChange reports whether a store may write what a load reads.
func (r *Recorder) mayChange(store, load *form.Op) bool {
	s, l := store.Access, load.Access
	return s.Memory == l.Memory && !apart(r.distance(store.A, load.A), width(int(s.Size), s.Shift), width(int(l.Size), l.Shift))
}

// forward returns the content of want, if a cell holds all of it.
func (r *Recorder) forward(want *cell) (form.Ref, bool) {
	m := want.memory
	for i := len(r.now.cells) - 1; i >= 0; i-- {
		c := &r.now.cells[i]
		if c.memory != m {
			continue
		}
		d := r.distance(want.addr, c.addr)
		if c.holds(want, d) {
			return r.Binary(form.Shr, c.value, form.Const(int64(m.position(int(d.Low)<<m.Shift, want.size, c.size)))), true
		}
	}
	return form.Ref{}, false
}

// expose makes memory hold what a load of want is to read, unless one cell does.
func (r *Recorder) expose(want *cell) {
	for i := range r.now.cells {
		c := &r.now.cells[i]
		if c.state == stored {
			continue
		}
		if d, overlaps := r.relate(want, c); overlaps {
			if c.holds(want, d) {
				return
			}
			r.flush(c)
		}
	}
}

// displace removes the cells that a new one may overlap. It reports whether the
// store can be left out because it changes nothing.
func (r *Recorder) displace(new *cell) bool {
	if slices.ContainsFunc(r.now.cells, func(c cell) bool {
		return c.memory == new.memory && c.addr == new.addr && c.size == new.size && r.lowBits(c.value, 8*c.size) == new.value &&
			(c.state == stored || c.carried || c.stack == new.stack)
	}) {
		return true
	}
	kept := r.now.cells[:0]
	for _, c := range r.now.cells {
		d, overlaps := r.relate(new, &c)
		if !overlaps {
			kept = append(kept, c)
		} else if !new.holds(&c, negate(d)) {
			r.flush(&c)
		} else {
			new.carried = c.carried && c.size == new.size
		}
	}
	r.now.cells = kept
	return false
}

// relate returns the distance from a cell to an access, and whether they may
// overlap. Where a guard is the cheaper way to settle that, it adds one.
func (r *Recorder) relate(access, c *cell) (form.Range, bool) {
	if access.memory != c.memory {
		return anything, false
	}
	d := r.distance(access.addr, c.addr)
	if apart(d, access.width(), c.width()) {
		return d, false
	}
	if d.Low == d.High {
		return d, true
	}
	sample := exactly(r.Sample(access.addr) - r.Sample(c.addr))
	overlaps := !apart(sample, access.width(), c.width())
	settled := sample
	if !overlaps && sample.Low > 0 {
		settled = between(c.width(), form.Max)
	} else if !overlaps {
		settled = between(form.Min, -access.width())
	}
	cond := r.condition(access.addr, c.addr, settled)
	f := r.factAbout(cond.A, cond.B)
	steady, free := cond.A < form.FirstOp, f != nil && f.check != form.Zero
	switch {
	case c.state == fresh: // it cannot be stored yet
	case r.cautious, overlaps && (!steady || c.state == stored), c.state == stored && !steady && !free:
		return d, true
	}
	r.check(cond, true)
	return settled, overlaps
}

// flush makes memory hold a cell's value now.
func (r *Recorder) flush(c *cell) {
	switch c.state {
	case fresh:
		r.Decline()
	case deferred:
		r.emit(c.store(r.simplify(c.value)), anything, 0)
		c.state = stored
	}
}

// commit carries out the current instruction's stores, other than its pushes,
// which are likely to be popped or overwritten before anything looks.
func (r *Recorder) commit() {
	waiting := 0
	for i := len(r.now.cells) - 1; i >= 0; i-- {
		c := &r.now.cells[i]
		if c.state == stored {
			continue
		}
		if c.state = deferred; c.carried {
			continue
		}
		if c.stack == nil || waiting == maxDeferred {
			r.flush(c)
		} else {
			waiting++
		}
	}
}

// dropPopped forgets the cells that no longer matter, and the oldest of too many.
func (r *Recorder) dropPopped() {
	excess := len(r.now.cells) - maxCells
	r.now.cells = slices.DeleteFunc(r.now.cells, func(c cell) bool {
		excess--
		return c.popped(&r.now) || excess >= 0 && c.state == stored
	})
}
