package k1bus

import (
	"fmt"
)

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
