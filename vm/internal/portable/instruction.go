package portable

import "github.com/retrovm/retrovm/vm/internal/form"

var arithmetic = [...]kind{
	form.Mul: mul, form.Div: div, form.Rem: rem, form.And: and, form.Or: or, form.Xor: xor,
	form.Shl: shl, form.Shr: shr, form.Sar: sar,
	form.AddFloat: addFloat, form.SubFloat: subFloat, form.MulFloat: mulFloat, form.DivFloat: divFloat, form.ToFloat: toFloat,
}

// instruction returns the instruction for an operation, without a guard's exit.
func (e *Engine) instruction(op *form.Op) instruction {
	in := instruction{to: op.ID, a: op.A.ID, i: op.A.Offset, b: op.B.ID, j: op.B.Offset}
	switch n, constant := op.B.Offset, op.B.IsConst(); {
	case op.Code == form.Guard, op.Code == form.Test:
		if in.kind = guard; op.Code == form.Test {
			in.kind, in.k, in.n = test, int64(op.Yes), int64(op.No)
		}
		// Being outside a range is being inside the one that wraps around from its end.
		low, high := op.Cond.Low, op.Cond.High
		if op.Cond.Outside {
			low, high = high+1, low-1
		}
		in.a, in.b, in.i, in.j = op.Cond.A, op.Cond.B, -low, high-low
	case op.Code == form.Load, op.Code == form.Store:
		e.access(&in, op)
	case op.Code == form.Add:
		return sum(op.ID, op.A, 1, op.B)
	case op.Code == form.Sub:
		return sum(op.ID, op.B, -1, op.A)
	case op.Code == form.Mul && constant:
		return sum(op.ID, op.A, n, form.Ref{})
	case op.Code == form.Shl && constant:
		return sum(op.ID, op.A, 1<<n, form.Ref{})
	case op.Code == form.And && constant:
		in = sum(op.ID, form.Ref{}, 0, op.A)
		in.j = n
	case op.Code == form.Extend:
		in = sum(op.ID, form.Ref{}, 0, op.A)
		in.i, in.j, in.n = in.i+1<<(n-1), 1<<n-1, 1<<(n-1)
	default:
		in.kind = arithmetic[op.Code]
	}
	return in
}

// sum returns the instruction for x*factor + y.
func sum(to form.ID, x form.Ref, factor int64, y form.Ref) instruction {
	return instruction{kind: linear, to: to, a: x.ID, k: factor, b: y.ID, i: x.Offset*factor + y.Offset, j: -1}
}

// absorb makes a sum do the work of the next instruction too, if that is its
// only user and the two together are still a sum.
func (in *instruction) absorb(next instruction) bool {
	if in.kind != linear || in.j != -1 || next.kind != linear {
		return false
	}
	other := next.b // the operand of next that is not in's result
	if next.b == in.to && (next.k == 1 || next.a == form.Zero) {
		other = next.a
	} else if next.a != in.to || next.k != 1 {
		return false
	}
	if other != form.Zero && in.b != form.Zero {
		return false
	}
	in.to, in.b, in.i, in.j, in.n = next.to, max(in.b, other), in.i+next.i, next.j, next.n
	return true
}

// accesses gives the loads and the stores by size, little-endian and big-endian.
var accesses = [...][9][2]kind{
	form.Load: {
		1: {load1, load1}, 2: {load2, load2Big}, 3: {load3, load3Big}, 4: {load4, load4Big},
		5: {load5, load5Big}, 6: {load6, load6Big}, 7: {load7, load7Big}, 8: {load8, load8Big},
	},
	form.Store: {
		1: {store1, store1}, 2: {store2, store2Big}, 3: {store3, store3Big}, 4: {store4, store4Big},
		5: {store5, store5Big}, 6: {store6, store6Big}, 7: {store7, store7Big}, 8: {store8, store8Big},
	},
}

func (e *Engine) access(in *instruction, op *form.Op) {
	a := op.Access
	in.memory, in.kind = &e.state.Memories[a.Memory], accesses[op.Code][a.Size][0]
	in.offset = uint32(op.A.Offset << a.Shift)
	if a.BigEndian {
		in.kind = accesses[op.Code][a.Size][1]
	}
	if op.Code == form.Load {
		if in.j = 1<<(8*a.Size) - 1; a.Signed {
			in.j = -1
		}
	}
}
