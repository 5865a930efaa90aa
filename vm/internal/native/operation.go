package native

import (
	"math/bits"

	"github.com/retrovm/retrovm/vm/internal/form"
)

var (
	aluOps   = [...]aluOp{form.Add: add, form.Sub: sub, form.And: and, form.Or: or, form.Xor: xor}
	shiftOps = [...]shiftOp{form.Shl: shl, form.Shr: shr, form.Sar: sar}
	floatOps = [...]floatOp{form.AddFloat: addss, form.SubFloat: subss, form.MulFloat: mulss, form.DivFloat: divss}
)

// compute puts an operation's result in a register, which may hold an operand.
func (c *compiler) compute(to register, op *form.Op) {
	n := op.B.Offset
	immediate := op.B.IsConst() && fits32(n)
	switch code := op.Code; {
	case code == form.Load:
		c.loadValue(to, op)
	case code == form.Test:
		holds := c.compare(op.Cond)
		c.moveConst(to, int64(op.No))
		c.moveConst(rax, int64(op.Yes))
		c.moveIf(holds, to, direct(rax))
	case code == form.ToFloat:
		x := c.value(op.A, rax)
		c.float(convert, to, x, x)
	case code >= form.AddFloat:
		c.float(floatOps[code], to, c.value(op.A, rax), c.value(op.B, rcx))
	case code == form.Extend:
		c.load(to, direct(c.value(op.A, to)), int(n/8), true)
	case code == form.And && op.B.IsConst() && (n == 0xFF || n == 0xFFFF || n == 0xFFFFFFFF):
		c.load(to, direct(c.value(op.A, to)), bits.Len64(uint64(n))/8, false)
	case code == form.Add && !op.A.IsConst() && !op.B.IsConst():
		c.lea(to, indexed(c.in(op.A.ID), c.in(op.B.ID), 0, int32(op.A.Offset+n)))
	case code == form.Div, code == form.Rem:
		c.quotient(to, op)
	case code == form.Mul && immediate:
		c.multiplyConst(to, direct(c.value(op.A, to)), int32(n))
	case code >= form.Shl && immediate:
		c.set(to, op.A)
		c.shiftConst(shiftOps[code], to, 8, int(n))
	case code >= form.Shl:
		c.set(rcx, op.B)
		c.set(to, op.A)
		c.shift(shiftOps[code], to)
	case immediate:
		c.set(to, op.A)
		c.aluConst(aluOps[code], direct(to), int32(n))
	default:
		second := c.value(op.B, rcx)
		if second == to {
			c.move(rcx, direct(to))
			second = rcx
		}
		if c.set(to, op.A); code == form.Mul {
			c.multiply(to, direct(second))
		} else {
			c.alu(aluOps[code], to, direct(second))
		}
	}
}

// set puts a value in a register.
func (c *compiler) set(to register, v form.Ref) { c.place(to, c.held.find(v.ID), v.Offset) }

// value returns a register that holds v, which if need be is spare.
func (c *compiler) value(v form.Ref, spare register) register {
	if at := c.held.find(v.ID); !at.memory && v.Offset == 0 {
		return at.base
	}
	c.set(spare, v)
	return spare
}

// quotient compiles a Div or a Rem.
func (c *compiler) quotient(to register, op *form.Op) {
	if d := op.B.Offset; op.Narrow && op.B.IsConst() && d > 1 && fits32(d) {
		// Multiply by a rounded-up reciprocal, and add 1 if the dividend is negative.
		shift := 31 + bits.Len64(uint64(d-1))
		c.set(rcx, op.A)
		c.moveConst(rax, 1<<shift/d+1)
		c.multiply(rax, direct(rcx))
		c.shiftConst(sar, rax, 8, shift)
		c.move(to, direct(rcx))
		c.shiftConst(shr, to, 8, 63)
		if op.Code == form.Div {
			c.alu(add, to, direct(rax))
			return
		}
		c.alu(add, rax, direct(to))
		c.multiplyConst(to, direct(rax), int32(-d))
		c.alu(add, to, direct(rcx))
		return
	}
	c.set(rcx, op.B)
	c.set(rax, op.A)
	saves := to != rdx && c.held[rdx] != form.Zero
	if saves {
		c.store(home(form.Spare), 8, rdx)
	}
	c.divide(direct(rcx))
	if op.Code == form.Div {
		c.move(to, direct(rax))
	} else {
		c.move(to, direct(rdx))
	}
	if saves {
		c.move(rdx, home(form.Spare))
	}
}

// compare sets the flags, and returns what they say if cond holds.
func (c *compiler) compare(cond form.Cond) condition {
	if cond.Outside {
		return c.compare(cond.Not()).not()
	}
	x := c.in(cond.A)
	if cond.B != form.Zero {
		if holds, ok := order(cond.Range); ok {
			c.alu(cmp, x, direct(c.in(cond.B)))
			return holds
		}
		c.move(rax, direct(x))
		c.alu(sub, rax, direct(c.in(cond.B)))
		x = rax
	}
	holds, limit := belowEqual, cond.High-cond.Low
	switch {
	case cond.Low == cond.High:
		holds, limit = equal, cond.Low
	case cond.Low == form.Min:
		holds, limit = lessEqual, cond.High
	case cond.High == form.Max:
		holds, limit = greaterEqual, cond.Low
	case cond.Low == 0:
	case fits32(-cond.Low):
		c.lea(rax, indirect(x, int32(-cond.Low)))
		x = rax
	default:
		c.moveConst(rcx, -cond.Low)
		c.lea(rax, indexed(x, rcx, 0, 0))
		x = rax
	}
	if fits32(limit) {
		c.aluConst(cmp, direct(x), int32(limit))
	} else {
		c.moveConst(rcx, limit)
		c.alu(cmp, x, direct(rcx))
	}
	return holds
}

// order returns the comparison of two values that says that their difference is in r.
func order(r form.Range) (condition, bool) {
	switch r {
	case form.Range{Low: 0, High: 0}:
		return equal, true
	case form.Range{Low: form.Min, High: -1}:
		return less, true
	case form.Range{Low: form.Min, High: 0}:
		return lessEqual, true
	case form.Range{Low: 0, High: form.Max}:
		return greaterEqual, true
	case form.Range{Low: 1, High: form.Max}:
		return greater, true
	}
	return 0, false
}

// address returns the operand that a Load or Store reaches. It may use rcx, and
// for a moment rax.
func (c *compiler) address(op *form.Op) operand {
	offset := int32(op.A.Offset << op.Access.Shift)
	base := c.value(form.Ref{ID: memoryBase(op.Access)}, rcx)
	if op.A.IsConst() {
		return indirect(base, offset)
	}
	if index := c.value(form.Ref{ID: op.A.ID}, rax); index != rax {
		return indexed(base, index, op.Access.Shift, offset)
	}
	c.lea(rcx, indexed(base, rax, op.Access.Shift, 0))
	return indirect(rcx, offset)
}

// pieces calls f for each part of an access that one instruction can move, with
// the number of the part's lowest bit in the whole value.
func pieces(addr operand, a form.Access, f func(addr operand, size, bit int)) {
	for done, whole := 0, int(a.Size); done < whole; {
		size := piece(whole - done)
		bit := 8 * done
		if a.BigEndian {
			bit = 8 * (whole - done - size)
		}
		f(addr, size, bit)
		addr.offset += int32(size)
		done += size
	}
}

func (c *compiler) loadValue(to register, op *form.Op) {
	a, sum := op.Access, to
	if piece(int(a.Size)) != int(a.Size) {
		sum = rax // to may hold part of the address
	}
	r := sum
	pieces(c.address(op), a, func(addr operand, size, bit int) {
		swaps := a.BigEndian && size > 1
		c.load(r, addr, size, a.Signed && !swaps)
		if swaps {
			if c.swap(r, size); a.Signed {
				c.load(r, direct(r), size, true)
			}
		}
		if bit != 0 {
			c.shiftConst(shl, r, 8, bit)
		}
		if r != sum {
			c.alu(or, sum, direct(r))
		}
		r = rcx
	})
	c.move(to, direct(sum))
}

func (c *compiler) storeValue(op *form.Op) {
	pieces(c.address(op), op.Access, func(addr operand, size, bit int) {
		swaps := op.Access.BigEndian && size > 1
		if v := op.B.Offset >> bit; op.B.IsConst() {
			if swaps {
				v = int64(bits.ReverseBytes64(uint64(v)) >> (64 - 8*size))
			}
			if size < 8 || fits32(v) {
				c.storeConst(addr, size, int32(v))
				return
			}
		}
		if !swaps && bit == 0 {
			c.store(addr, size, c.value(op.B, rax))
			return
		}
		if c.set(rax, op.B); bit != 0 {
			c.shiftConst(shr, rax, 8, bit)
		}
		if swaps {
			c.swap(rax, size)
		}
		c.store(addr, size, rax)
	})
}
