package k1bus

import (
	"fmt"
)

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
