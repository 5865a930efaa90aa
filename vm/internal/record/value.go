package record

import (
	"math/bits"

	"github.com/retrovm/retrovm/vm/internal/form"
)

// Binary returns the result of an arithmetic operation other than Extend. A
// division by zero, or a shift by less than 0 or more than 63, is for the handler.
func (r *Recorder) Binary(code form.Code, a, b form.Ref) form.Ref {
	switch code {
	case form.Div, form.Rem:
		r.Require(b)
		if magnitude(r.rangeOf(a)) > 61 {
			r.RequireRange(a, -1<<61, 1<<61) // the least integer over -1 traps
		}
	case form.Shl, form.Shr, form.Sar:
		r.RequireRange(b, 0, 63)
	case form.Add, form.Mul, form.And, form.Or, form.Xor:
		if a, b = r.simplify(a), r.simplify(b); a.ID < b.ID {
			a, b = b, a // a constant goes second, and equal sums look equal
		}
	}
	a, b = r.simplify(a), r.simplify(b)
	if v, ok := r.fold(code, a, b); ok {
		return v
	}
	if a == b && code == form.Xor {
		return form.Const(0)
	}
	if b.IsConst() && code < form.Extend {
		if v, ok := r.reduce(code, a, b.Offset); ok {
			return v
		}
	}
	if (code == form.Add || code == form.Sub) && small(a.Offset) && small(b.Offset) {
		return r.Offset(r.sum(code, a.ID, b.ID), form.Eval(code, a.Offset, b.Offset))
	}
	return r.arithmetic(code, a, b)
}

func small(offset int64) bool { return -form.MaxOffset <= offset && offset <= form.MaxOffset }

// Offset returns v+n.
func (r *Recorder) Offset(v form.Ref, n int64) form.Ref {
	if v.IsConst() || small(v.Offset+n) {
		return form.Ref{ID: v.ID, Offset: v.Offset + n}
	}
	return r.arithmetic(form.Add, form.Ref{ID: v.ID}, form.Const(v.Offset+n))
}

// sum adds or subtracts two values, and cancels what it can.
func (r *Recorder) sum(code form.Code, a, b form.ID) form.Ref {
	if rest, ok := r.without(a, b); ok && code == form.Sub {
		return form.Ref{ID: rest}
	}
	if a == b && code == form.Sub {
		return form.Const(0)
	}
	return r.arithmetic(code, form.Ref{ID: a}, form.Ref{ID: b})
}

// terms returns the two values of which v is the sum, if it is one.
func (r *Recorder) terms(v form.ID) (a, b form.ID, ok bool) {
	n := &r.nodes[v]
	return n.A.ID, n.B.ID, n.Code == form.Add && n.A.Offset == 0 && n.B.Offset == 0
}

// without returns the other term of a sum.
func (r *Recorder) without(sum, term form.ID) (form.ID, bool) {
	a, b, ok := r.terms(sum)
	if a == term {
		return b, ok
	}
	return a, ok && b == term
}

func (r *Recorder) arithmetic(code form.Code, a, b form.Ref) form.Ref {
	op := form.Op{Code: code, A: a, B: b}
	left, right := r.rangeOf(a), r.rangeOf(b)
	switch code {
	case form.Div, form.Rem:
		op.Narrow = magnitude(left) < 32
	case form.Shl, form.Shr, form.Sar:
		right = intersect(right, between(0, 63))
	}
	return r.compute(op, resultRange(code, left, right), form.Eval(code, r.Sample(a), r.Sample(b)))
}

// fold evaluates an operation on two constants, or on a constant and the result
// of a test. The latter is why a jump can test a comparison directly, however
// the machine spells true and false.
func (r *Recorder) fold(code form.Code, a, b form.Ref) (form.Ref, bool) {
	x, y := &r.nodes[a.ID], &r.nodes[b.ID]
	var test *node
	switch {
	case a.IsConst() && b.IsConst():
		return form.Const(form.Eval(code, a.Offset, b.Offset)), true
	case x.Code == form.Test && b.IsConst():
		test = x
	case a.IsConst() && y.Code == form.Test:
		test = y
	default:
		return form.Ref{}, false
	}
	// The constant's node has Yes and No of zero.
	yes := form.Eval(code, int64(x.Yes)+a.Offset, int64(y.Yes)+b.Offset)
	no := form.Eval(code, int64(x.No)+a.Offset, int64(y.No)+b.Offset)
	if yes != int64(int32(yes)) || no != int64(int32(no)) {
		return form.Ref{}, false
	}
	return r.test(test.Cond, int32(yes), int32(no)), true
}

// reduce finds a cheaper way to combine v with the constant n.
func (r *Recorder) reduce(code form.Code, v form.Ref, n int64) (form.Ref, bool) {
	power := n > 0 && n&(n-1) == 0
	log := form.Const(int64(bits.TrailingZeros64(uint64(n))))
	switch {
	case code == form.Add:
		return r.Offset(v, n), true
	case code == form.Sub:
		return r.Offset(v, -n), true
	case n == 0 && (code == form.Mul || code == form.And), n == 1 && code == form.Rem:
		return form.Const(0), true
	case n == 0, n == 1 && code == form.Div, n == -1 && code == form.And:
		return v, true
	case code == form.Mul && power:
		return r.Binary(form.Shl, v, log), true
	case code == form.Div && power && r.rangeOf(v).Low >= 0:
		return r.Binary(form.Shr, v, log), true
	case code == form.Rem && power && r.rangeOf(v).Low >= 0:
		return r.Binary(form.And, v, form.Const(n-1)), true
	case (code == form.Mul || code == form.Shl) && v.Offset != 0:
		return r.Offset(r.Binary(code, form.Ref{ID: v.ID}, form.Const(n)), form.Eval(code, v.Offset, n)), true
	case code == form.And && n > 0 && n&(n+1) == 0:
		width := bits.Len64(uint64(n))
		if v, fits := r.narrow(v, width, unsignedRange(width)); fits {
			return v, true
		}
		return r.arithmetic(form.And, r.lowBits(v, width), form.Const(n)), true
	}
	return form.Ref{}, false
}

// Unsigned returns the low width bits of v.
func (r *Recorder) Unsigned(v form.Ref, width int) form.Ref {
	if width >= 64 {
		return v
	}
	return r.Binary(form.And, v, form.Const(1<<width-1))
}

// Signed returns the low width bits of v, with their sign.
func (r *Recorder) Signed(v form.Ref, width int) form.Ref {
	if width >= 64 {
		return v
	}
	v, count := r.simplify(v), form.Const(int64(width))
	if v, ok := r.fold(form.Extend, v, count); ok {
		return v
	}
	if v, fits := r.narrow(v, width, signedRange(width)); fits {
		return v
	}
	if v = r.lowBits(v, width); width == 8 || width == 16 || width == 32 {
		return r.arithmetic(form.Extend, v, count)
	}
	unused := form.Const(int64(64 - width))
	return r.Binary(form.Sar, r.Binary(form.Shl, v, unused), unused)
}

// narrow looks for a value in the wanted range with the same low bits as v.
// Addresses seldom wrap, and stay comparable if a guard says that they do not.
func (r *Recorder) narrow(v form.Ref, width int, want form.Range) (form.Ref, bool) {
	inner := r.simplify(r.lowBits(v, width))
	switch outside, inside := r.rangeOf(v), r.rangeOf(inner); {
	case contains(want, outside) && !contains(outside, inside):
		return v, true
	case contains(want, inside):
		return inner, true
	}
	if width >= 16 && !r.cautious && (r.nodes[inner.ID].addresses || inner.ID < form.FirstOp) && want.Has(r.Sample(inner)) {
		r.RequireRange(inner, want.Low, want.High)
		return inner, true
	}
	return v, false
}

// lowBits strips from v what does not change its low width bits.
func (r *Recorder) lowBits(v form.Ref, width int) form.Ref {
	for v.Offset == 0 {
		n := &r.nodes[v.ID]
		masks := n.Code == form.And && n.B.IsConst() && bits.TrailingZeros64(^uint64(n.B.Offset)) >= width
		if !masks && (n.Code != form.Extend || n.B.Offset < int64(width)) {
			break
		}
		v = n.A
	}
	return v
}

// Select returns a if v is not zero, and otherwise b.
func (r *Recorder) Select(v, a, b form.Ref) form.Ref {
	mask := r.test(r.nonzero(v), -1, 0)
	return r.Binary(form.Add, b, r.Binary(form.And, r.Binary(form.Sub, a, b), mask))
}

// simplify returns v as a constant if it is known to be one.
func (r *Recorder) simplify(v form.Ref) form.Ref {
	n := &r.nodes[v.ID]
	if n.same.ID != form.Zero && small(n.same.Offset+v.Offset) {
		return r.simplify(form.Ref{ID: n.same.ID, Offset: n.same.Offset + v.Offset})
	}
	if n.Low == n.High {
		return form.Const(n.Low + v.Offset)
	}
	if n.Code == form.Extend && contains(signedRange(int(n.B.Offset)), r.rangeOf(n.A)) && small(n.A.Offset+v.Offset) {
		return r.simplify(form.Ref{ID: n.A.ID, Offset: n.A.Offset + v.Offset})
	}
	if n.Code == form.Test {
		if holds, known := r.decide(n.Cond); known && holds {
			return form.Const(int64(n.Yes) + v.Offset)
		} else if known {
			return form.Const(int64(n.No) + v.Offset)
		}
	}
	return v
}

// rangeOf returns a range that holds v.
func (r *Recorder) rangeOf(v form.Ref) form.Range {
	if v.IsConst() {
		return exactly(v.Offset)
	}
	values := r.nodes[v.ID].Range
	if v.Offset == 0 {
		return values
	}
	return resultRange(form.Add, values, exactly(v.Offset))
}
