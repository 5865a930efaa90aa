package record

import (
	"cmp"

	"github.com/retrovm/retrovm/vm/internal/form"
)

// At one point of a compiled program, the stack pointer, the frame and the caller's
// frame are nearly always the same distance apart. One guard that says so makes
// them one base, which needs one bounds check and none for overlap.

// Near says that a and b are likely to keep their distance.
func (r *Recorder) Near(a, b form.Ref) {
	if a, b = r.simplify(a), r.simplify(b); a.ID == b.ID || a.IsConst() || b.IsConst() || r.cautious {
		return
	}
	x, y := &r.nodes[a.ID], &r.nodes[b.ID]
	x.near, y.near = cmp.Or(x.near, b.ID), cmp.Or(y.near, a.ID)
}

// anchor returns an address in terms of a base that is already in use, if it is
// near one. Waiting until now lets a return first settle where it returns to.
func (r *Recorder) anchor(addr form.Ref) form.Ref {
	addr = r.simplify(addr)
	v := form.Ref{ID: addr.ID}
	if n := &r.nodes[v.ID]; n.near != form.Zero && !n.addresses {
		base := form.Ref{ID: r.simplify(form.Ref{ID: n.near}).ID}
		if base.Offset = r.Sample(v) - r.Sample(base); r.nodes[base.ID].addresses && !base.IsConst() && small(base.Offset) {
			r.check(r.equals(v, base), false)
			r.nodes[v.ID].same, r.nodes[v.ID].base = base, base.ID
			return r.simplify(addr)
		}
	}
	return addr
}
