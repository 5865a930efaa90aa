package k1bus

import (
	"fmt"
	"strings"
)

// A Program is a verified EEPROM image. It comes from [Parse], must not be
// changed, and may be shared between machines.
type Program struct {
	// Board is the four characters by which a host may recognise the card.
	Board string
	Class Class
	// NeedsA4A5 says that the card uses all six address lines.
	NeedsA4A5 bool
	// BurstOutput says that the card needs no hold time in block output.
	BurstOutput bool
	// CycleTime is the card's shortest bus cycle, in 128ths of a microsecond.
	CycleTime int
	// Priority is -log2 of the seconds that an interrupt may be kept waiting.
	Priority int
	// Subdevices is the number of channels or drives. The first globals point to them.
	Subdevices int

	DeviceName, CardName, Version, Copyright string
	// License and Help hold a paragraph in each string.
	License, Help []string

	// structs holds the member types of each struct, starting with type firstStruct.
	structs [][]dataType
	globals []dataType
	// procedures and commands are in the image's order.
	procedures, commands []*procedure
	// chunks lists every chunk up to the end mark, erased and private ones included.
	chunks []chunk

	image    []byte
	byID     [maxProcedureID + 1]*procedure
	byName   map[string]*procedure
	routines []*procedure // procedures and commands together, by address
	// targets holds, for translated code, the offsets to which switch instructions
	// jump, low byte first. switches says where the part for each begins.
	targets  []byte
	switches map[int]int
}

// A chunk is one block of an image.
type chunk struct {
	id     byte
	offset int // of the ID, in the image
	data   []byte

	start int // offset of data
}

// A procedure is the code of a PROCDEF or COMMAND chunk.
type procedure struct {
	// id is the number by which it is called, or -1 for a command.
	id int
	// name is a command's own name, the specification's for a public procedure,
	// and otherwise like "proc40".
	name         string
	result       dataType
	args, locals []dataType
	code         []byte
	offset       int // of code, in the image
	// disposable procedures are purged once the driver has booted.
	disposable bool

	header     int            // offset of its chunk
	variables  []dataType     // args, then locals
	entry      int            // offset of the first instruction that is no label
	labels     map[int]int    // the same for each label
	references map[int]region // for each consumer's offset, where its reference points
	stackCells int            // the most that it has on the operand stack
}

// title names the procedure in a message.
func (p *procedure) title() string {
	switch {
	case p.id == commandID:
		return fmt.Sprintf("command %q", p.name)
	case p.id <= maxProcedureID && publics[p.id].name != "":
		return fmt.Sprintf("procedure %d (%s)", p.id, p.name)
	}
	return fmt.Sprintf("procedure %d", p.id)
}

// A dataType is the type of a variable, member or result. All from pointerType up are
// pointers, and all from firstStruct up point to structs.
type dataType byte

// The predefined types.
const (
	voidType dataType = iota
	int8Type
	int16Type
	pointerType
	int8ArrayType
	int16ArrayType
	pointerArrayType // no instruction makes one
	firstStruct
)

var typeNames = [...]string{"void", "int8", "int16", "pointer", "int8[]", "int16[]", "pointer[]"}

// String returns the type's name in assembly, such as "int8[]" or "struct7".
func (t dataType) String() string {
	if t < firstStruct {
		return typeNames[t]
	}
	return fmt.Sprintf("struct%d", byte(t))
}

func typeList(types []dataType) []string {
	names := make([]string, len(types))
	for i, t := range types {
		names[i] = t.String()
	}
	return names
}

// members returns the member types of t, and whether it is a struct of the program.
func (p *Program) members(t dataType) ([]dataType, bool) {
	if t < firstStruct || int(t-firstStruct) >= len(p.structs) {
		return nil, false
	}
	return p.structs[t-firstStruct], true
}

// A Class is the set of things that a card says it is.
type Class uint16

// The classes of device.
const (
	InputDevice Class = 1 << iota
	OutputDevice
	SerialDevice
	BlockDevice
	TerminalDevice
	WideDevice // its buffers hold 16-bit items
	VideoDevice
	AudioDevice
	KeyboardDevice
	PointerDevice
	TimerDevice
)

var classNames = [...]string{"input", "output", "serial", "block", "terminal", "wide", "video", "audio", "keyboard", "pointer", "timer"}

// Has reports whether c includes all of classes.
func (c Class) Has(classes Class) bool { return c&classes == classes }

// String returns a list such as "input, output, serial".
func (c Class) String() string { return strings.Join(c.names(), ", ") }

func (c Class) names() []string {
	var names []string
	for bit, name := range classNames {
		if c.Has(1 << bit) {
			names = append(names, name)
		}
	}
	return names
}

// The IDs of the public procedures that a host may give to [Driver.Call].
// In the signatures, ch is a [Subdevice], and data is [Words] for a [WideDevice]
// and otherwise [Bytes], of which the items from start up to end are meant.
const (
	Irpt        = 8  // irpt()
	SetCtl      = 9  // setctl(ch, function, value)
	GetCtl      = 10 // getctl(ch, function) value
	GetC        = 11 // getc(ch) item
	GetS        = 12 // gets(ch, data, start, end) count
	PutC        = 13 // putc(ch, item)
	PutS        = 14 // puts(ch, data, start, end) count
	ReadBlocks  = 15 // readblocks(ch, blockHigh, blockLow, data, start, end) error
	WriteBlocks = 16 // writeblocks(ch, blockHigh, blockLow, data, start, end) error
)

const (
	commandID       = -1
	initID          = 0
	systemTimerID   = 1
	firstResidentID = 8
	firstInternalID = 32
	maxProcedureID  = 127
)

// publics holds what the specification fixes about procedures, by ID.
var publics = [maxProcedureID + 1]struct {
	name     string
	args     []dataType // int16Type stands for any number, and pointerType for any pointer
	result   dataType
	neededBy []Class // a card that has all of any entry must provide it
}{
	initID:        {"init", nil, voidType, []Class{0}},
	systemTimerID: {"systemtimer", []dataType{int16Type}, int16Type, []Class{TimerDevice}},
	Irpt:          {"irpt", nil, voidType, []Class{TimerDevice}},
	SetCtl:        {"setctl", []dataType{pointerType, int16Type, int16Type}, voidType, []Class{SerialDevice, BlockDevice}},
	GetCtl:        {"getctl", []dataType{pointerType, int16Type}, int16Type, []Class{SerialDevice, BlockDevice}},
	GetC:          {"getc", []dataType{pointerType}, int16Type, []Class{SerialDevice | InputDevice}},
	GetS:          {"gets", []dataType{pointerType, pointerType, int16Type, int16Type}, int16Type, []Class{SerialDevice | InputDevice}},
	PutC:          {"putc", []dataType{pointerType, int16Type}, voidType, []Class{SerialDevice | OutputDevice}},
	PutS:          {"puts", []dataType{pointerType, pointerType, int16Type, int16Type}, int16Type, []Class{SerialDevice | OutputDevice}},
	ReadBlocks:    {"readblocks", []dataType{pointerType, int16Type, int16Type, pointerType, int16Type, int16Type}, int16Type, []Class{BlockDevice}},
	WriteBlocks:   {"writeblocks", []dataType{pointerType, int16Type, int16Type, pointerType, int16Type, int16Type}, int16Type, []Class{BlockDevice}},
}

func procedureName(id int) string {
	if id <= maxProcedureID && publics[id].name != "" {
		return publics[id].name
	}
	return fmt.Sprintf("proc%d", id)
}
