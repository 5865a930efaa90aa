package ucsd

import (
	"errors"

	"github.com/retrovm/retrovm/vm"
)

// An executionError is the number under which the P-machine reports a fault.
type executionError int

const (
	valueRangeError executionError = iota + 1
	noProcedureError
	uncalledExitError
	stackOverflowError
	integerOverflowError
	divideByZeroError
	nilPointerError
	interruptedError
	systemIOError
	userIOError
	unimplementedError
	floatingPointError
	stringOverflowError
	haltError
)

var executionErrors = [...]struct {
	kind    vm.FaultKind
	wording string
}{
	valueRangeError:      {vm.OutOfRange, "value range error"},
	noProcedureError:     {vm.BadCall, "no procedure in segment table"},
	uncalledExitError:    {vm.BadCall, "exit from uncalled procedure"},
	stackOverflowError:   {vm.StackOverflow, "stack overflow"},
	integerOverflowError: {vm.Overflow, "integer overflow"},
	divideByZeroError:    {vm.DivideByZero, "divide by zero"},
	nilPointerError:      {vm.BadAddress, "nil pointer reference"},
	interruptedError:     {vm.Aborted, "interrupted by user"},
	systemIOError:        {vm.IOError, "system I/O error"},
	userIOError:          {vm.IOError, "I/O error"},
	unimplementedError:   {vm.Unsupported, "unimplemented instruction"},
	floatingPointError:   {vm.Overflow, "floating point error"},
	stringOverflowError:  {vm.OutOfRange, "string overflow"},
	haltError:            {vm.Aborted, "halt"},
}

// raise abandons the instruction with the error.
func (e executionError) raise() {
	vm.RaiseNumber(executionErrors[e].kind, int(e), "%s", executionErrors[e].wording)
}

// raisef is like raise, and adds the particulars.
func (e executionError) raisef(format string, args ...any) {
	vm.RaiseNumber(executionErrors[e].kind, int(e), executionErrors[e].wording+": "+format, args...)
}

// fault numbers the kernel's own faults, and offers each fault to the system.
func (m *Machine) fault(f *vm.Fault) (handled bool) {
	if f.Number == 0 {
		switch f.Kind {
		case vm.StackOverflow:
			f.Number = int(stackOverflowError)
		case vm.IllegalInstruction:
			f.Number, f.Message = int(unimplementedError), executionErrors[unimplementedError].wording+": "+f.Message
		}
	}
	return m.system.fault(f)
}

// failed deals with an error from a unit or from a procedure in Go: an IOResult
// is for the program to see, and anything else is a fault.
func (m *Machine) failed(err error) {
	result, ok := errors.AsType[IOResult](err)
	if !ok {
		systemIOError.raisef("%w", err)
	}
	m.setIOResult(result)
}
