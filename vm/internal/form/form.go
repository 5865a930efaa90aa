// Package form defines the register form: what the recorder makes of a run of
// guest instructions, and what the engines execute. It knows no machine.
//
// A [Trace] is a straight line of operations, each of which defines at most one
// 64-bit value. Nothing in it can fail: the recorder has put a [Guard] before
// every operation that could, and a guard that does not hold takes an [Exit].
package form

import (
	"math"
	"slices"
)

// An ID numbers a value. Value 0 is always zero, and the next are the machine's
// registers as they were when the trace, or this turn of its loop, began.
type ID uint8

// The layout of the values.
const (
	Zero          ID = 0
	FirstRegister ID = 1
	Registers        = 16
	FirstOp          = FirstRegister + Registers
	// Values is the number of IDs, so that none needs a bounds check.
	Values = 256
	// FirstMemory is where an engine may number the memories as values.
	FirstMemory ID = PC - Memories
	// PC holds the target of a computed jump, and Spare is for an engine's own use.
	PC    ID = Values - 2
	Spare ID = Values - 1
)

// Limits on what one machine's traces refer to.
const (
	Memories = 16
	Links    = 1 << 14
)

// State is all that a trace reads and writes.
type State struct {
	Values   [Values]int64
	Fuel     int64 // the guest instructions that may still be executed
	Memories [Memories][]byte
}

// A Ref is a value plus a constant. Keeping the constant apart lets the recorder
// compare addresses, and the engines fold it into their instructions.
type Ref struct {
	ID     ID
	Offset int64 // within ±MaxOffset, unless ID is Zero
}

// MaxOffset keeps an offset within 32 bits when it is scaled by a cell size.
const MaxOffset = 1 << 27

// Const returns the Ref that is always v.
func Const(v int64) Ref { return Ref{Offset: v} }

// IsConst reports whether r is its offset.
func (r Ref) IsConst() bool { return r.ID == Zero }

// A Code says what an [Op] does.
type Code uint8

// The operations. Those up to ToFloat combine A and B as [Eval] does.
const (
	Nop Code = iota
	Add
	Sub
	Mul
	Div
	Rem
	And
	Or
	Xor
	Shl
	Shr
	Sar
	Extend // the low B bits of A, with their sign; B is 8, 16 or 32

	// A float is the 32 bits of an IEEE single.
	AddFloat
	SubFloat
	MulFloat
	DivFloat
	ToFloat // of the low 32 bits of A, with their sign

	Test  // Yes if Cond holds, else No
	Load  // from address A
	Store // the value B at address A
	Guard // takes Exit unless Cond holds
)

// Eval returns the result of an arithmetic operation.
func Eval(code Code, a, b int64) int64 {
	switch code {
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return a / b
	case Rem:
		return a % b
	case And:
		return a & b
	case Or:
		return a | b
	case Xor:
		return a ^ b
	case Shl:
		return a << b
	case Shr:
		return int64(uint64(a) >> b)
	case Sar:
		return a >> b
	case Extend:
		return a << (64 - b) >> (64 - b)
	case AddFloat:
		return Bits(Float(a) + Float(b))
	case SubFloat:
		return Bits(Float(a) - Float(b))
	case MulFloat:
		return Bits(Float(a) * Float(b))
	case DivFloat:
		return Bits(Float(a) / Float(b))
	case ToFloat:
		return Bits(float32(int32(a)))
	}
	panic("form: not an arithmetic operation")
}

// Float returns the float in the low bits of a value.
func Float(v int64) float32 { return math.Float32frombits(uint32(v)) }

// Bits returns a float as a value.
func Bits(f float32) int64 { return int64(math.Float32bits(f)) }

// An Op is one operation. Fields that its Code does not mention are zero.
type Op struct {
	Code   Code
	Narrow bool // for Div and Rem: A fits in 32 bits with its sign
	ID     ID   // the value that it defines
	Access Access
	A, B   Ref
	Cond   Cond
	Yes    int32
	No     int32
	Exit   *Exit
}

// Operands returns the values that the operation itself reads. Any may be Zero.
func (op *Op) Operands() [2]ID {
	if op.Code == Test || op.Code == Guard {
		return [2]ID{op.Cond.A, op.Cond.B}
	}
	return [2]ID{op.A.ID, op.B.ID}
}

// An Access says how a Load or Store reaches memory.
type Access struct {
	Memory    uint8 // index in State.Memories
	Shift     uint8 // turns an address into a byte offset
	Size      uint8 // 1 to 8 bytes
	BigEndian bool
	Signed    bool // only for a Load of 1, 2 or 4 bytes
}

// A Range is the integers from Low to High.
type Range struct{ Low, High int64 }

// The ends of a Range that is open on that side.
const (
	Min = math.MinInt64
	Max = math.MaxInt64
)

// Has reports whether v lies in r.
func (r Range) Has(v int64) bool { return r.Low <= v && v <= r.High }

// A Cond says that A-B lies in a range, or outside it. That one shape serves for
// comparisons, bounds checks, and showing that two addresses are apart.
type Cond struct {
	A, B    ID
	Outside bool
	Range
}

// Not returns the opposite of c, which must be neither always true nor always false.
func (c Cond) Not() Cond {
	switch {
	case c.Outside:
		c.Outside = false
	case c.Low == Min:
		c.Range = Range{c.High + 1, Max}
	case c.High == Max:
		c.Range = Range{Min, c.Low - 1}
	default:
		c.Outside = true
	}
	return c
}

// An Exit makes the machine's state exact, and goes on elsewhere.
type Exit struct {
	Stores []Op // what was pushed and has not reached memory yet
	Sets   []Set
	Steps  int // guest instructions completed since the trace, or this turn, began
	Target Ref // the guest's next address
	// Retry marks the exit for a check that fails before the first instruction is
	// done. It must not lead back to the same trace.
	Retry bool
	// Link is the entry in the engine's table through which to go on, if Target
	// is constant. Otherwise it is looked up in [Trace.Table].
	Link int
}

// A Set gives a register, or a carried value, a new value. Those of an exit happen at once.
type Set struct {
	Register ID
	Value    Ref
}

// Changes reports whether the exit sets a value.
func (e *Exit) Changes(id ID) bool {
	return slices.ContainsFunc(e.Sets, func(set Set) bool { return set.Register == id })
}

// Uses calls f for each value that the exit reads.
func (e *Exit) Uses(f func(ID)) {
	for i := range e.Stores {
		f(e.Stores[i].A.ID)
		f(e.Stores[i].B.ID)
	}
	for _, set := range e.Sets {
		f(set.Value.ID)
	}
	f(e.Target.ID)
}

// A Trace is one path through the guest's code. It runs only if there is fuel
// for all of it, and an early exit gives back what was not used.
type Trace struct {
	Ops []Op
	End *Exit // taken after the last operation
	// Turn, if the trace is a loop, takes the place of End while there is fuel for
	// another turn, and leads back to Ops[Body]. Besides registers, it may set values
	// that are defined before the body, to carry variables from turn to turn.
	Turn *Exit
	Body int
	// Table gives the link for each guest address, or 0. It outlives the trace.
	Table []int32
}

// An Engine runs traces. They lead to one another through a table of links, so
// that one can be replaced without touching the others. Link 0 is always empty.
type Engine interface {
	// Install puts a trace at a link. It reports false if there is no room for it.
	Install(link int, t *Trace) bool
	// Clear empties a link. A link must be cleared before any trace refers to it.
	Clear(link int)
	// Reset forgets all traces and links.
	Reset()
	// Run runs from a link until it comes to one that is empty, or whose trace
	// needs more fuel than is left, and returns that. For link 0, the guest's
	// address is in value PC.
	Run(link int) int
}
