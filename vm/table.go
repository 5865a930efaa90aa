package vm

import (
	"slices"
	"sync"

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
	// Unwinds marks an instruction that, like a long jump, keeps active calls from
	// returning to where they were made. A debugger that waits there must know.
	Unwinds bool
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
	ops func() []Op[M]
}

// A TableOption adjusts [NewTable].
type TableOption func(*InstructionSet)

// AddressUnit makes code addresses count units of so many bytes, not bytes.
func AddressUnit(bytes int) TableOption {
	return func(s *InstructionSet) { s.unit = bytes }
}

// NewTable returns the table with the given entries.
func NewTable[M any](ops []Op[M], opts ...TableOption) *Table[M] {
	ops = slices.Clone(ops)
	return NewTableFunc(func() []Op[M] { return ops }, opts...)
}

// NewTableFunc is like [NewTable], but asks for the entries when they are first
// needed, and keeps the slice. A program that links several machines then pays
// only for those that it uses.
func NewTableFunc[M any](entries func() []Op[M], opts ...TableOption) *Table[M] {
	ops := sync.OnceValue(entries)
	set := &InstructionSet{unit: 1, index: sync.OnceValue(func() *opcodeIndex { return newOpcodeIndex(ops()) })}
	for _, opt := range opts {
		opt(set)
	}
	return &Table[M]{set: set, ops: ops}
}

func (op *Op[M]) describe() Opcode {
	return Opcode{
		Code: op.Code, Span: max(op.Span, 1), Name: op.Name, Operands: op.Operands,
		Effect: op.Effect, Doc: op.Doc, Unwinds: op.Unwinds,
		Illegal: op.Exec == nil, lowers: op.Exec != nil && op.Lower != nil,
	}
}

// With returns a dialect of t in which each of ops replaces the entry with the
// same [Opcode.String]. An op that replaces none is added, and takes precedence.
func (t *Table[M]) With(ops ...Op[M]) *Table[M] {
	base := t.ops()
	var added []Op[M]
	all := append(make([]Op[M], 0, len(base)+len(ops)), base...)
	for _, op := range ops {
		if i := slices.IndexFunc(base, op.replaces); i >= 0 {
			all[i] = op
		} else {
			added = append(added, op)
		}
	}
	all = slices.Insert(all, 0, added...)
	return NewTableFunc(func() []Op[M] { return all }, AddressUnit(t.set.unit))
}

func (op *Op[M]) replaces(old Op[M]) bool {
	if op.Code != old.Code || op.Name != old.Name {
		return false
	}
	a, b := op.describe(), old.describe()
	return a.String() == b.String()
}

// Set returns the table without its handlers.
func (t *Table[M]) Set() *InstructionSet { return t.set }
