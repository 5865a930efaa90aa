package lucidata

import (
	"github.com/retrovm/retrovm/lucidata/internal/real"
	"github.com/retrovm/retrovm/vm"
)

// The modes of an instruction with two REAL operands.
const (
	bothReal     = 0x00
	leftInteger  = 0x01 // and any other mode without the bits below
	sameTwice    = 0x40 // one REAL is both operands
	rightInteger = 0x80
)

func realOps() []op {
	types := vm.Uint8("types").Named(map[int]string{bothReal: "rr", leftInteger: "ir", rightInteger: "ri", sameTwice: "twice"}).Unused()
	arithmetic := fields(types, unused)
	ops := append(realType.ops(), []op{
		{Code: opFirstReal, Name: "float", Operands: modeZero, Effect: "i -- r", Exec: (*Machine).float},
		{Code: opFirstReal, Name: "round", Operands: fields(modeBits(1, 1), unused), Effect: "r -- i", Exec: (*Machine).round},
		{Code: opFirstReal, Name: "trunc", Operands: fields(mode(2, 0xFF), unused), Effect: "r -- i", Exec: (*Machine).truncate},
		{Code: 0x48, Name: "add.r", Operands: arithmetic, Effect: "a b -- a+b", Exec: realArithmetic(real.Real.Add)},
		{Code: 0x49, Name: "sub.r", Operands: arithmetic, Effect: "a b -- a-b", Exec: realArithmetic(real.Real.Sub)},
		{Code: 0x4A, Name: "mul.r", Operands: arithmetic, Effect: "a b -- a*b", Exec: realArithmetic(real.Real.Mul)},
		{Code: 0x4B, Name: "div.r", Operands: arithmetic, Effect: "a b -- a/b", Exec: realArithmetic(real.Real.Div)},
		{Code: 0x4C, Name: "neg.r", Operands: modeZero, Effect: "r -- -r", Exec: (*Machine).negateReal},
		{Code: 0x4C, Name: "abs.r", Operands: modeNotZero, Effect: "r -- abs(r)", Exec: (*Machine).absoluteReal},
		{Code: 0x4E, Name: "write.r", Operands: fields(fileNumber, width, vm.Uint8("decimals")), Effect: "r --", Doc: "with width 0, scientific in a field of decimals", Exec: (*Machine).writeReal},
		{Code: opLast, Name: "read.r", Operands: fields(fileNumber, width, vm.Uint8("unused").Unused()), Effect: "-- r", Exec: (*Machine).readReal},
	}...)
	for r := range relations {
		ops = append(ops, op{Code: 0x40 + byte(r), Name: relationNames[r] + ".r", Operands: fields(types, ifFalse), Effect: "a b -- t", Exec: compareReals(r)})
	}
	return ops
}

func (m *Machine) popReal() real.Real        { return real.Real(m.stack.PopValue(real.Size)) }
func (m *Machine) popIntegerReal() real.Real { return real.FromInt(int16(m.popInteger())) }
func (m *Machine) pushReal(x real.Real)      { m.stack.PushValue(real.Size, uint64(x)) }

func (m *Machine) popReals(in *vm.Inst) (left, right real.Real) {
	switch types := in.Args[0]; {
	case types&sameTwice != 0:
		right = m.popReal()
		return right, right
	case types&rightInteger != 0:
		right = m.popIntegerReal()
		return m.popReal(), right
	case types != bothReal:
		right = m.popReal()
		return m.popIntegerReal(), right
	}
	right = m.popReal()
	return m.popReal(), right
}

func realArithmetic(apply func(x, y real.Real) real.Real) func(*Machine, *vm.Inst) {
	return func(m *Machine, in *vm.Inst) { m.pushReal(apply(m.popReals(in))) }
}

// compareReals tests equality on the bytes, and order by subtracting.
func compareReals(r relation) func(*Machine, *vm.Inst) {
	return func(m *Machine, in *vm.Inst) {
		if left, right := m.popReals(in); r <= notEqual {
			m.conclude(in, (left == right) == (r == equal))
		} else {
			m.conclude(in, r.holds(left.Compare(right)))
		}
	}
}

func (m *Machine) float(*vm.Inst)        { m.pushReal(m.popIntegerReal()) }
func (m *Machine) round(*vm.Inst)        { m.pushInteger(int(m.popReal().Round())) }
func (m *Machine) truncate(*vm.Inst)     { m.pushInteger(int(m.popReal().Trunc())) }
func (m *Machine) negateReal(*vm.Inst)   { m.pushReal(m.popReal().Neg()) }
func (m *Machine) absoluteReal(*vm.Inst) { m.pushReal(m.popReal().Abs()) }

// realTextOffset is where, from a REAL's place on the stack, the original builds its text.
const realTextOffset = 20

// writeReal leaves its text above the stack, because programs can tell: the
// original looks there for a minus sign before it has written a digit, so a
// positive number that follows a negative one loses a decimal.
func (m *Machine) writeReal(in *vm.Inst) {
	f, columns, decimals := m.file(in), in.Args[1], in.Args[2]
	if isBinary(in) {
		f.write(m.stack.PopBytes(real.Size), false)
		return
	}
	x := m.popReal()
	scratch := m.stack.Pointer() + realTextOffset
	var room [48]byte
	text, fits := room[:0], true
	if columns == 0 && decimals != 0 {
		columns = decimals
		text, fits = x.AppendScientific(text, columns, m.memory.Byte(scratch) == '-')
	} else {
		text = x.AppendFixed(text, decimals)
	}
	if fits {
		m.writeNumber(f, text, columns)
	} else {
		m.writeField(f, nil, '*', columns)
	}
	if scratch+len(text) <= memorySize {
		m.memory.Write(scratch, text)
	}
}

func (m *Machine) readReal(in *vm.Inst) {
	if isBinary(in) {
		m.readBytes(m.file(in), real.Size, false)
	} else {
		m.readNumber(in, real.Size, uint64(real.Zero), numberScanner.real)
	}
}
