// Package pcode holds the numbers of RCOS P-code, on which the machine and the
// compiler must agree.
package pcode

import "encoding/binary"

// Sizes of the machine.
const (
	// InstructionSize is the number of bytes of an instruction in the narrow layout.
	InstructionSize = 4
	// MaxInstructions and StackWords are all that a signed word can address.
	MaxInstructions = 1 << 15
	StackWords      = 1 << 15
)

// The words at the start of a frame. Arguments lie before them and variables after.
const (
	StaticLink = iota
	DynamicLink
	ReturnAddress
	FrameHeader // the number of these words
)

// Absolute is the level that makes LOD, STO and CAL take an address from the stack.
const Absolute = 255

// An Opcode is the first byte of an instruction.
type Opcode byte

// The opcodes.
const (
	LIT  Opcode = 0x00
	OPR  Opcode = 0x01
	LOD  Opcode = 0x02
	STO  Opcode = 0x03
	CAL  Opcode = 0x04
	INT  Opcode = 0x05
	JMP  Opcode = 0x06
	JPC  Opcode = 0x07
	CSP  Opcode = 0x08
	LODX Opcode = 0x12
	STOX Opcode = 0x13
)

// Legal reports whether op is one of the machine's opcodes.
func (op Opcode) Legal() bool { return op <= CSP || op == LODX || op == STOX }

// An Operator is the operand of OPR.
type Operator int16

// The operators.
const (
	Return Operator = iota
	Negate
	Add
	Subtract
	Multiply
	Divide
	LowBit
	Modulo
	Equal
	NotEqual
	Less
	GreaterOrEqual
	Greater
	LessOrEqual
	Or
	And
	Xor
	Not
	ShiftLeft
	ShiftRight
	Increment
	Decrement
	Copy
	Random
)

// OperatorNames holds the name of each operator in assembly.
var OperatorNames = [...]string{
	"RET", "NEG", "ADD", "SUB", "MUL", "DIV", "LOW", "MOD", "EQ", "NE", "LT", "GE",
	"GT", "LE", "OR", "AND", "XOR", "NOT", "SHL", "SHR", "INC", "DEC", "CPY", "RND",
}

// A Service is the operand of CSP: a standard procedure.
type Service int16

// The standard procedures.
const (
	CharIn Service = iota
	CharOut
	NumberIn
	NumberOut
	HexIn
	HexOut
	Exec
	Fork
	StringOut
	SemaphoreClose
	SemaphoreCreate
	SemaphoreOpen
	SemaphoreSignal
	SemaphoreWait
	SharedClose
	SharedCreate
	SharedOpen
	SharedRead
	SharedWrite
	SharedSize
	FileAllocate
	FileOpen
	FileCreate
	FileClose
	FileEOF
	FileDelete
	FileRead
	FileWrite
)

// ServiceNames holds the name of each standard procedure in assembly and in PLL/2.
var ServiceNames = [...]string{
	"CHIN", "CHOUT", "NUMIN", "NUMOUT", "HEXIN", "HEXOUT", "EXEC", "FORK", "STROUT",
	"SEM_CLOSE", "SEM_CREATE", "SEM_OPEN", "SEM_SIGNAL", "SEM_WAIT",
	"SHR_CLOSE", "SHR_CREATE", "SHR_OPEN", "SHR_READ", "SHR_WRITE", "SHR_SIZE",
	"F_ALLOC", "F_OPEN", "F_CREAT", "F_CLOSE", "F_EOF", "F_DEL", "F_READ", "F_WRITE",
}

// The formats of F_WRITE, which its level selects.
const (
	WriteChar = iota
	WriteDecimal
	WriteHex
	WriteString
)

// An Instruction is an opcode with its two operands.
type Instruction struct {
	Op    Opcode
	Level byte
	N     int16
}

// At returns the instruction at an address of code in the narrow layout.
func At(code []byte, addr int) Instruction {
	b := code[addr*InstructionSize:]
	return Instruction{Opcode(b[0]), b[1], int16(binary.LittleEndian.Uint16(b[2:]))}
}

// Append appends the instruction to code in the narrow layout.
func (in Instruction) Append(code []byte) []byte {
	return binary.LittleEndian.AppendUint16(append(code, byte(in.Op), in.Level), uint16(in.N))
}
