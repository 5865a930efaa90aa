package vm

import (
	"fmt"
	"slices"
)

// An Opcode is an [Op] without its handlers. It must not be changed.
type Opcode struct {
	Code     byte
	Span     int // at least 1
	Name     string
	Operands []Operand
	Effect   string
	Doc      string
	Unwinds  bool
	Illegal  bool // it has no handler

	index  int
	lowers bool
}

// String names the entry by its code, its mnemonic and the operands that select
// it: "01 OPR ADD", "5F 01 XOR", "00-7F SLDC".
func (o *Opcode) String() string {
	s := o.Encoding() + " " + o.Name
	for _, operand := range o.Operands {
		if operand.selects != "" && !operand.Hidden {
			s += " " + operand.selects
		}
	}
	return s
}

// Encoding returns in hexadecimal the entry's code, or range of codes, and the
// values of its fixed fields.
func (o *Opcode) Encoding() string {
	s := fmt.Sprintf("%02X", o.Code)
	if o.Span > 1 {
		s += fmt.Sprintf("-%02X", int(o.Code)+o.Span-1)
	}
	for _, operand := range o.Operands {
		if operand.pattern != "" {
			s += " " + operand.pattern
		}
	}
	return s
}

// Operand returns the operand from which an instruction's argument i comes, or
// nil if the opcode takes no such argument.
func (o *Opcode) Operand(i int) *Operand {
	for k := range o.Operands {
		operand := &o.Operands[k]
		if operand.Hidden {
			continue
		}
		if i == 0 || operand.Rest {
			return operand
		}
		i--
	}
	return nil
}

// An InstructionSet says how a machine's instructions are encoded.
type InstructionSet struct {
	unit  int
	index func() *opcodeIndex
}

// An opcodeIndex finds the entries that begin with a byte.
type opcodeIndex struct {
	opcodes []Opcode   // in the table's order
	byCode  []*Opcode  // by first byte, and then in the table's order
	first   [257]int32 // where each byte's entries start in byCode
}

func newOpcodeIndex[M any](ops []Op[M]) *opcodeIndex {
	x := &opcodeIndex{opcodes: make([]Opcode, len(ops))}
	for i := range ops {
		op := &x.opcodes[i]
		*op = ops[i].describe()
		op.index = i
		for code := range op.Span {
			x.first[int(op.Code)+code]++
		}
	}
	for code := range 256 {
		x.first[code+1] += x.first[code]
	}
	// Each element of first is now an end. Filling backwards makes it a start.
	x.byCode = make([]*Opcode, x.first[256])
	for i := range slices.Backward(x.opcodes) {
		op := &x.opcodes[i]
		for code := range op.Span {
			at := &x.first[int(op.Code)+code]
			*at--
			x.byCode[*at] = op
		}
	}
	return x
}

func (x *opcodeIndex) beginningWith(code byte) []*Opcode {
	return x.byCode[x.first[code]:x.first[int(code)+1]]
}

// Opcodes returns the entries in the table's order.
func (s *InstructionSet) Opcodes() []*Opcode {
	opcodes := s.index().opcodes
	list := make([]*Opcode, len(opcodes))
	for i := range opcodes {
		list[i] = &opcodes[i]
	}
	return list
}

// Unit returns the number of bytes at each code address.
func (s *InstructionSet) Unit() int { return s.unit }

// Decode returns the instruction at addr in code, whose first byte has address 0.
// It reports false if no entry matches, or the instruction runs past the end.
func (s *InstructionSet) Decode(code []byte, addr int) (Inst, bool) {
	var in Inst
	ok := s.decode(&Decoder{}, code, addr, &in)
	return in, ok
}

// decode is Decode with storage that the caller supplies, in.Args included.
func (s *InstructionSet) decode(d *Decoder, code []byte, addr int, in *Inst) bool {
	args := in.Args[:0]
	*in = Inst{Addr: addr, Next: addr}
	if addr < 0 || addr >= len(code)/s.unit {
		return false
	}
	start := addr * s.unit
	for _, op := range s.index().beginningWith(code[start]) {
		*d = Decoder{code: code, offset: start + 1, embedded: int(code[start] - op.Code), args: args}
		for i := 0; i < len(op.Operands) && !d.rejected; i++ {
			op.Operands[i].Decode(d)
		}
		if !d.rejected {
			in.Op, in.Args, in.Bytes = op, d.args, code[start:d.offset:d.offset]
			in.Next = (d.offset + s.unit - 1) / s.unit
			return true
		}
	}
	return false
}

// Encode returns the bytes of op with the given arguments, as they would stand
// at addr. Optional arguments may be left out.
func (s *InstructionSet) Encode(op *Opcode, addr int, args []int) ([]byte, error) {
	e := &Encoder{bytes: []byte{op.Code}, start: addr * s.unit, span: op.Span, args: args}
	for i := 0; i < len(op.Operands) && e.err == nil; i++ {
		e.operand = &op.Operands[i]
		e.operand.Encode(e)
	}
	if e.err == nil && len(e.args) > 0 {
		e.err = fmt.Errorf("too many operands: want %d", len(args)-len(e.args))
	}
	if e.err != nil {
		return nil, e.err
	}
	return e.bytes, nil
}
