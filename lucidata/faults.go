package lucidata

import (
	"fmt"

	"github.com/retrovm/retrovm/vm"
)

// A fault is one of the original's run-time errors. Those of REAL arithmetic,
// 14, 16 and 18, are raised by package real.
type fault struct {
	number int
	kind   vm.FaultKind
	name   string
}

var (
	noCaseLabel     = fault{1, vm.OutOfRange, "no case label"}
	stackOverflow   = fault{2, vm.StackOverflow, "stack overflow"}
	badFileNumber   = fault{4, vm.BadOperand, "bad file number"}
	cannotOpen      = fault{5, vm.IOError, "cannot open file"}
	cannotClose     = fault{6, vm.IOError, "cannot close file"}
	readError       = fault{7, vm.IOError, "read error"}
	writeError      = fault{8, vm.IOError, "write error"}
	positionError   = fault{9, vm.IOError, "cannot position file"}
	indexRange      = fault{10, vm.OutOfRange, "index out of range"}
	notASCII        = fault{11, vm.OutOfRange, "not an ASCII character"}
	scalarRange     = fault{12, vm.OutOfRange, "scalar out of range"}
	integerOverflow = fault{13, vm.Overflow, "integer overflow"}
	byteOverflow    = fault{15, vm.Overflow, "byte overflow"}
	divideByZero    = fault{17, vm.DivideByZero, "divide by zero"}
	hookFailed      = fault{19, vm.IOError, "host function failed"}
	badNumber       = fault{20, vm.IOError, "bad number"}
	badSetMember    = fault{21, vm.OutOfRange, "bad set member"}
	illegal         = fault{53, vm.IllegalInstruction, "illegal instruction"}
)

func (f fault) raise() { vm.RaiseNumber(f.kind, f.number, "%s", f.name) }

// raisef raises the fault with details after its name.
func (f fault) raisef(format string, args ...any) {
	vm.RaiseNumber(f.kind, f.number, f.name+": "+format, args...)
}

// nameFault puts the faults that the kernel raises in the machine's terms.
func (m *Machine) nameFault(f *vm.Fault) (handled bool) {
	switch {
	case f.PC%wordSize != 0:
		f.Kind = vm.BadAddress
		f.Message = fmt.Sprintf("bad address: program counter %d is not a multiple of %d", f.PC, wordSize)
	case f.Kind == vm.StackOverflow:
		f.Number = stackOverflow.number
	case f.Kind == vm.IllegalInstruction:
		f.Number = illegal.number
	}
	return false
}
