package record

import (
	"math/bits"

	"github.com/retrovm/retrovm/vm/internal/form"
)

var anything = form.Range{Low: form.Min, High: form.Max}

func between(low, high int64) form.Range { return form.Range{Low: low, High: high} }

func exactly(v int64) form.Range { return between(v, v) }

func unsignedRange(width int) form.Range {
	if width >= 64 {
		return anything
	}
	return between(0, 1<<width-1)
}

func signedRange(width int) form.Range { return between(-1<<(width-1), 1<<(width-1)-1) }

func intersect(a, b form.Range) form.Range { return between(max(a.Low, b.Low), min(a.High, b.High)) }

func contains(outer, inner form.Range) bool {
	return outer.Low <= inner.Low && inner.High <= outer.High
}

// shift moves a range by a small amount. Open ends stay open.
func shift(r form.Range, by int64) form.Range {
	const far = 1 << 62
	moved := anything
	if -far < r.Low && r.Low < far {
		moved.Low = r.Low + by
	}
	if -far < r.High && r.High < far {
		moved.High = r.High + by
	}
	return moved
}

// vast reports whether a range has an end that is neither open nor modest.
func vast(r form.Range) bool {
	return r.Low != form.Min && magnitude(exactly(r.Low)) > 60 || r.High != form.Max && magnitude(exactly(r.High)) > 60
}

// unshift returns the values that lie in a range once they are shifted left.
func unshift(r form.Range, bits int64) form.Range {
	if r.Low != form.Min {
		r.Low = -(-r.Low >> bits)
	}
	if r.High != form.Max {
		r.High >>= bits
	}
	return r
}

// negate returns the range of -v. Open ends stay open.
func negate(r form.Range) form.Range {
	negated := anything
	if r.High != form.Max && r.High != form.Min {
		negated.Low = -r.High
	}
	if r.Low != form.Min {
		negated.High = -r.Low
	}
	return negated
}

// magnitude returns the number of bits that hold any value of r, less the sign.
func magnitude(r form.Range) int {
	return bits.Len64(uint64(r.Low^r.Low>>63) | uint64(r.High^r.High>>63))
}

// resultRange returns a range that holds the result of an arithmetic operation.
// Bounds checks are left out on its word, so it must allow for overflow.
func resultRange(code form.Code, a, b form.Range) form.Range {
	const safe = 61
	sizeA, sizeB := magnitude(a), magnitude(b)
	corners := func() form.Range {
		p, q := form.Eval(code, a.Low, b.Low), form.Eval(code, a.Low, b.High)
		r, s := form.Eval(code, a.High, b.Low), form.Eval(code, a.High, b.High)
		return between(min(p, q, r, s), max(p, q, r, s))
	}
	switch code {
	case form.Add, form.Sub:
		if max(sizeA, sizeB) < safe {
			return corners()
		}
	case form.Mul:
		if sizeA+sizeB < safe {
			return corners()
		}
	case form.Div:
		if b.Low > 0 {
			return corners()
		} else if sizeA < safe {
			return signedRange(sizeA + 2)
		}
	case form.Rem:
		if sizeB < safe {
			most := max(-b.Low, b.High) - 1
			return between(max(min(a.Low, 0), -most), min(max(a.High, 0), most))
		}
	case form.And, form.Or, form.Xor:
		return bitwiseRange(code, a, b)
	case form.Shl:
		if sizeA+int(b.High) < safe {
			return corners()
		}
	case form.Shr:
		if a.Low >= 0 {
			return corners()
		}
		return unsignedRange(64 - int(b.Low))
	case form.Sar:
		return corners()
	case form.Extend:
		return signedRange(int(b.Low))
	case form.AddFloat, form.SubFloat, form.MulFloat, form.DivFloat, form.ToFloat:
		return unsignedRange(32)
	}
	return anything
}

func bitwiseRange(code form.Code, a, b form.Range) form.Range {
	width := max(magnitude(a), magnitude(b))
	switch {
	case code == form.And && a.Low >= 0 && b.Low >= 0:
		return between(0, min(a.High, b.High))
	case code == form.And && a.Low >= 0:
		return between(0, a.High)
	case code == form.And && b.Low >= 0:
		return between(0, b.High)
	case a.Low >= 0 && b.Low >= 0:
		return unsignedRange(width)
	}
	return signedRange(width + 1)
}
