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

	// Structs holds the member types of each struct, starting with type [FirstStruct].
	Structs [][]Type
	Globals []Type
	// Procedures and Commands are in the image's order.
	Procedures, Commands []*Procedure
	// Chunks lists every chunk up to the end mark, erased and private ones included.
	Chunks []Chunk

	image    []byte
	byID     [maxProcedureID + 1]*Procedure
	byName   map[string]*Procedure
	routines []*Procedure // procedures and commands together, by address
	// targets holds, for translated code, the offsets to which switch instructions
	// jump, low byte first. switches says where the part for each begins.
	targets  []byte
	switches map[int]int
}

// A Chunk is one block of an image.
type Chunk struct {
	ID     byte
	Offset int // of the ID, in the image
	Data   []byte

	start int // offset of Data
}

// A Procedure is the code of a PROCDEF or COMMAND chunk.
type Procedure struct {
	// ID is the number by which it is called, or -1 for a command.
	ID int
	// Name is a command's own name, the specification's for a public procedure,
	// and otherwise like "proc40".
	Name         string
	Result       Type
	Args, Locals []Type
	Code         []byte
	Offset       int // of Code, in the image
	// Disposable procedures are purged once the driver has booted.
	Disposable bool

	header     int            // offset of its chunk
	variables  []Type         // Args, then Locals
	entry      int            // offset of the first instruction that is no label
	labels     map[int]int    // the same for each label
	references map[int]region // for each consumer's offset, where its reference points
	stackCells int            // the most that it has on the operand stack
}

// title names the procedure in a message.
func (p *Procedure) title() string {
	switch {
	case p.ID == commandID:
		return fmt.Sprintf("command %q", p.Name)
	case p.ID <= maxProcedureID && publics[p.ID].name != "":
		return fmt.Sprintf("procedure %d (%s)", p.ID, p.Name)
	}
	return fmt.Sprintf("procedure %d", p.ID)
}

// A Type is the type of a variable, member or result. All from [Pointer] up are
// pointers, and all from [FirstStruct] up point to structs.
type Type byte

// The predefined types.
const (
	Void Type = iota
	Int8
	Int16
	Pointer
	Int8Array
	Int16Array
	PointerArray // no instruction makes one
	FirstStruct
)

var typeNames = [...]string{"void", "int8", "int16", "pointer", "int8[]", "int16[]", "pointer[]"}

// String returns the type's name in assembly, such as "int8[]" or "struct7".
func (t Type) String() string {
	if t < FirstStruct {
		return typeNames[t]
	}
	return fmt.Sprintf("struct%d", byte(t))
}

func typeList(types []Type) []string {
	names := make([]string, len(types))
	for i, t := range types {
		names[i] = t.String()
	}
	return names
}

// members returns the member types of t, and whether it is a struct of the program.
func (p *Program) members(t Type) ([]Type, bool) {
	if t < FirstStruct || int(t-FirstStruct) >= len(p.Structs) {
		return nil, false
	}
	return p.Structs[t-FirstStruct], true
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
	args     []Type // Int16 stands for any number, and Pointer for any pointer
	result   Type
	neededBy []Class // a card that has all of any entry must provide it
}{
	initID:        {"init", nil, Void, []Class{0}},
	systemTimerID: {"systemtimer", []Type{Int16}, Int16, []Class{TimerDevice}},
	Irpt:          {"irpt", nil, Void, []Class{TimerDevice}},
	SetCtl:        {"setctl", []Type{Pointer, Int16, Int16}, Void, []Class{SerialDevice, BlockDevice}},
	GetCtl:        {"getctl", []Type{Pointer, Int16}, Int16, []Class{SerialDevice, BlockDevice}},
	GetC:          {"getc", []Type{Pointer}, Int16, []Class{SerialDevice | InputDevice}},
	GetS:          {"gets", []Type{Pointer, Pointer, Int16, Int16}, Int16, []Class{SerialDevice | InputDevice}},
	PutC:          {"putc", []Type{Pointer, Int16}, Void, []Class{SerialDevice | OutputDevice}},
	PutS:          {"puts", []Type{Pointer, Pointer, Int16, Int16}, Int16, []Class{SerialDevice | OutputDevice}},
	ReadBlocks:    {"readblocks", []Type{Pointer, Int16, Int16, Pointer, Int16, Int16}, Int16, []Class{BlockDevice}},
	WriteBlocks:   {"writeblocks", []Type{Pointer, Int16, Int16, Pointer, Int16, Int16}, Int16, []Class{BlockDevice}},
}

func procedureName(id int) string {
	if id <= maxProcedureID && publics[id].name != "" {
		return publics[id].name
	}
	return fmt.Sprintf("proc%d", id)
}
