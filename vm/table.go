package vm

import (
	"fmt"
	"slices"

	"github.com/retrovm/retrovm/vm/ir"
)

// An Op is one entry of the opcode table of machine type M.
type Op[M any] struct {
	// Code is the instruction's first byte. Entries may share one, and are then
	// told apart by their operands (see [Operand.Is] and [Operand.Fixed]): the first
	// that matches wins.
	Code byte
	// Span, if above 1, makes the entry stand for that many codes from Code on.
	// An [Embedded] operand tells which.
	Span int
	// Name is the mnemonic. Entries may share one: the assembler takes the first
	// that can hold the operands.
	Name string
	// Operands are the fields that follow the first byte, in order.
	Operands []Operand
	// Effect shows the operand stack before and after, top last: "a b -- a+b".
	Effect string
	// Doc says in a few words what Effect does not.
	Doc string
	// Exec carries out the instruction, and is its definition. The program
	// counter has already moved on to in.Next. Nil means that the instruction can
	// be assembled and listed, but is illegal to execute.
	Exec func(m M, in *Inst)
	// Lower says the same to a builder, so that Run can translate the instruction
	// and need not call Exec. It is optional, and pays for what programs do most.
	Lower func(m M, b *ir.Builder, in *Inst)
}

// A Table is the instruction set of machine type M with its handlers. Execution,
// assembly, listings, traces and coverage all come from it. It is immutable.
type Table[M any] struct {
	set *InstructionSet
	ops []Op[M]
}

// A TableOption adjusts [NewTable].
type TableOption func(*InstructionSet)

// AddressUnit makes code addresses count units of so many bytes, not bytes.
func AddressUnit(bytes int) TableOption {
	return func(s *InstructionSet) { s.unit = bytes }
}

// NewTable returns the table with the given entries.
func NewTable[M any](ops []Op[M], opts ...TableOption) *Table[M] {
	set := &InstructionSet{unit: 1, opcodes: make([]*Opcode, len(ops))}
	for _, opt := range opts {
		opt(set)
	}
	for i, op := range ops {
		opcode := op.describe()
		opcode.index = i
		set.opcodes[i] = opcode
		for code := int(op.Code); code < int(op.Code)+opcode.Span; code++ {
			set.byCode[code] = append(set.byCode[code], opcode)
		}
	}
	return &Table[M]{set: set, ops: slices.Clone(ops)}
}

func (op Op[M]) describe() *Opcode {
	return &Opcode{
		Code: op.Code, Span: max(op.Span, 1), Name: op.Name, Operands: op.Operands,
		Effect: op.Effect, Doc: op.Doc, Illegal: op.Exec == nil, lowers: op.Exec != nil && op.Lower != nil,
	}
}

// With returns a dialect of t in which each of ops replaces the entry with the
// same [Opcode.String]. An op that replaces none is added, and takes precedence.
func (t *Table[M]) With(ops ...Op[M]) *Table[M] {
	var added []Op[M]
	all := slices.Clone(t.ops)
	for _, op := range ops {
		title := op.describe().String()
		same := func(o *Opcode) bool { return o.Code == op.Code && o.String() == title }
		if i := slices.IndexFunc(t.set.opcodes, same); i >= 0 {
			all[i] = op
		} else {
			added = append(added, op)
		}
	}
	return NewTable(append(added, all...), AddressUnit(t.set.unit))
}

// Set returns the table without its handlers.
func (t *Table[M]) Set() *InstructionSet { return t.set }

// An Opcode is an [Op] without its handlers. It must not be changed.
type Opcode struct {
	Code     byte
	Span     int // at least 1
	Name     string
	Operands []Operand
	Effect   string
	Doc      string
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
	unit    int
	opcodes []*Opcode
	byCode  [256][]*Opcode
}

// Opcodes returns the entries in the table's order.
func (s *InstructionSet) Opcodes() []*Opcode { return slices.Clone(s.opcodes) }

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
	for _, op := range s.byCode[code[start]] {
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
