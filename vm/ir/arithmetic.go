package ir

import "github.com/retrovm/retrovm/vm/internal/form"

// Const returns a constant.
func (b *Builder) Const(n int) Value { return Value{form.Const(int64(n))} }

// ConstBits returns the constant with the given bits, which an int may be too small for.
func (b *Builder) ConstBits(bits uint64) Value { return Value{form.Const(int64(bits))} }

// Offset returns x+n.
func (b *Builder) Offset(x Value, n int) Value { return b.Add(x, b.Const(n)) }

// Add returns x+y. Like all arithmetic it has 64 bits: a push or a store cuts the
// result to size, and so do [Builder.Signed] and [Builder.Unsigned].
func (b *Builder) Add(x, y Value) Value { return b.binary(form.Add, x, y) }

// Sub returns x-y.
func (b *Builder) Sub(x, y Value) Value { return b.binary(form.Sub, x, y) }

// Mul returns x*y.
func (b *Builder) Mul(x, y Value) Value { return b.binary(form.Mul, x, y) }

// Div returns x/y, rounded towards zero. If y is zero, the handler runs instead.
func (b *Builder) Div(x, y Value) Value { return b.binary(form.Div, x, y) }

// Rem returns x%y, which has the sign of x. If y is zero, the handler runs instead.
func (b *Builder) Rem(x, y Value) Value { return b.binary(form.Rem, x, y) }

// And returns x&y.
func (b *Builder) And(x, y Value) Value { return b.binary(form.And, x, y) }

// Or returns x|y.
func (b *Builder) Or(x, y Value) Value { return b.binary(form.Or, x, y) }

// Xor returns x^y.
func (b *Builder) Xor(x, y Value) Value { return b.binary(form.Xor, x, y) }

// Shl returns x<<n. As with the other shifts, the handler runs instead if n is
// not from 0 to 63.
func (b *Builder) Shl(x, n Value) Value { return b.binary(form.Shl, x, n) }

// Shr returns x>>n, with zeros shifted in.
func (b *Builder) Shr(x, n Value) Value { return b.binary(form.Shr, x, n) }

// Sar returns x>>n, with the sign shifted in.
func (b *Builder) Sar(x, n Value) Value { return b.binary(form.Sar, x, n) }

// AddFloat32 returns x+y, where each is the bits of a float32. As with the other
// three, engines may differ in which NaN they return, so leave that to the handler.
func (b *Builder) AddFloat32(x, y Value) Value { return b.binary(form.AddFloat, x, y) }

// SubFloat32 returns x-y, where each is the bits of a float32.
func (b *Builder) SubFloat32(x, y Value) Value { return b.binary(form.SubFloat, x, y) }

// MulFloat32 returns x*y, where each is the bits of a float32.
func (b *Builder) MulFloat32(x, y Value) Value { return b.binary(form.MulFloat, x, y) }

// DivFloat32 returns x/y, where each is the bits of a float32.
func (b *Builder) DivFloat32(x, y Value) Value { return b.binary(form.DivFloat, x, y) }

// Float32 returns the bits of float32(int32(x)).
func (b *Builder) Float32(x Value) Value { return b.binary(form.ToFloat, x, Value{}) }

func (b *Builder) binary(code form.Code, x, y Value) Value {
	return Value{b.recorder().Binary(code, x.ref, y.ref)}
}

// Signed returns the given number of x's low bits, 1 to 64, with their sign.
func (b *Builder) Signed(x Value, bits int) Value { return Value{b.recorder().Signed(x.ref, bits)} }

// Unsigned returns the given number of x's low bits.
func (b *Builder) Unsigned(x Value, bits int) Value { return Value{b.recorder().Unsigned(x.ref, bits)} }

// Equal returns 1 if x == y, and otherwise 0.
func (b *Builder) Equal(x, y Value) Value { return b.compare(x, y, 0, 0, false) }

// NotEqual returns 1 if x != y, and otherwise 0.
func (b *Builder) NotEqual(x, y Value) Value { return b.compare(x, y, 0, 0, true) }

// Less returns 1 if x < y, and otherwise 0. Like the other orderings it is signed,
// and defined for operands of up to 60 bits.
func (b *Builder) Less(x, y Value) Value { return b.compare(x, y, form.Min, -1, false) }

// LessEqual returns 1 if x <= y, and otherwise 0.
func (b *Builder) LessEqual(x, y Value) Value { return b.compare(x, y, form.Min, 0, false) }

// Greater returns 1 if x > y, and otherwise 0.
func (b *Builder) Greater(x, y Value) Value { return b.Less(y, x) }

// GreaterEqual returns 1 if x >= y, and otherwise 0.
func (b *Builder) GreaterEqual(x, y Value) Value { return b.LessEqual(y, x) }

// InRange returns 1 if x is from low to high, and otherwise 0.
func (b *Builder) InRange(x Value, low, high int) Value {
	return b.compare(x, Value{}, int64(low), int64(high), false)
}

func (b *Builder) compare(x, y Value, low, high int64, outside bool) Value {
	return Value{b.recorder().Compare(x.ref, y.ref, form.Range{Low: low, High: high}, outside)}
}

// Select returns x if cond is not zero, and otherwise y.
func (b *Builder) Select(cond, x, y Value) Value {
	return Value{b.recorder().Select(cond.ref, x.ref, y.ref)}
}
