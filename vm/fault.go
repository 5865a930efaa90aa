package vm

import (
	"errors"
	"fmt"
	"strings"

	"github.com/retrovm/retrovm/internal/text"
)

// A FaultKind classes faults across machines. It is an error so that
// errors.Is(err, vm.DivideByZero) works.
type FaultKind int

// The kinds of fault.
const (
	IllegalInstruction FaultKind = iota + 1 // an opcode or service that does not exist
	BadAddress                              // outside a memory or the code; a null or stale pointer
	StackOverflow                           // of operands or of calls
	StackUnderflow                          // more operands taken than there are
	DivideByZero                            // of integers or reals
	Overflow                                // a result that its type cannot hold
	OutOfRange                              // an index or value that failed a check
	BadOperand                              // a handle, variable or argument of the wrong sort
	BadCall                                 // a missing procedure, or a jump to a dead frame
	OutOfMemory                             // a heap or table is full
	IOError                                 // a file or device failed, or input was malformed
	Deadlock                                // nothing can ever run again
	Aborted                                 // the program or its user asked for an abnormal end
	Unsupported                             // native code or hardware that is not provided
)

var kindNames = [...]string{
	IllegalInstruction: "illegal instruction",
	BadAddress:         "bad address",
	StackOverflow:      "stack overflow",
	StackUnderflow:     "stack underflow",
	DivideByZero:       "divide by zero",
	Overflow:           "overflow",
	OutOfRange:         "out of range",
	BadOperand:         "bad operand",
	BadCall:            "bad call",
	OutOfMemory:        "out of memory",
	IOError:            "I/O error",
	Deadlock:           "deadlock",
	Aborted:            "aborted",
	Unsupported:        "unsupported",
}

func (k FaultKind) Error() string {
	if k < IllegalInstruction || int(k) >= len(kindNames) {
		return fmt.Sprintf("fault kind %d", int(k))
	}
	return kindNames[k]
}

// A Fault is a run-time error of the guest program. The machine stays at the
// faulting instruction, which is not counted as a step.
type Fault struct {
	Kind        FaultKind
	Number      int     // the machine's own error number, or 0
	Message     string  // the machine's own wording
	PC          int     // address of the instruction
	Instruction string  // the instruction as assembly; empty if there is none at PC
	Backtrace   []Frame // innermost first
	Err         error   // the host's error behind the fault, if any
}

// Error describes the fault in one line.
func (f *Fault) Error() string {
	s := text.Escape(f.Message)
	if f.Number != 0 {
		s += fmt.Sprintf(" (error %d)", f.Number)
	}
	if len(f.Backtrace) > 0 {
		s += " at " + f.Backtrace[0].String()
	}
	if f.Instruction != "" {
		s += ": " + f.Instruction
	}
	return s
}

// Unwrap returns the fault's kind, and the host's error if there is one.
func (f *Fault) Unwrap() []error {
	if f.Err == nil {
		return []error{f.Kind}
	}
	return []error{f.Kind, f.Err}
}

// Report describes the fault and its backtrace, a line each. The middle of a
// very deep backtrace is left out.
func (f *Fault) Report() string {
	const inner, outer = 12, 4
	var out strings.Builder
	fmt.Fprintln(&out, f.Error())
	skipped := len(f.Backtrace) - inner - outer
	for i, frame := range f.Backtrace {
		switch {
		case skipped < 2 || i < inner || i >= inner+skipped:
			fmt.Fprintf(&out, "  #%d %v\n", i, frame)
		case i == inner:
			fmt.Fprintf(&out, "  ... %d more frames ...\n", skipped)
		}
	}
	return out.String()
}

// An abandon is the panic value that leaves an instruction. It is the only one
// that the kernel recovers: any other panic is a bug, and not the guest's.
type abandon struct {
	err   error
	final bool // the machine cannot go on
}

// Error gives a readable message to a panic that escapes, because a method
// meant for handlers was called from outside one.
func (a abandon) Error() string { return "vm: outside an instruction: " + a.err.Error() }

// Raise abandons the current instruction with a [Fault]. The message is
// formatted as by [fmt.Errorf], and a %w operand becomes the fault's Err. If
// that is or wraps a [FaultKind], as a host's function may choose, it replaces kind.
// Only handlers, and the hooks that they call, may raise.
func Raise(kind FaultKind, format string, args ...any) {
	RaiseNumber(kind, 0, format, args...)
}

// RaiseNumber is like [Raise] for machines that number their errors.
func RaiseNumber(kind FaultKind, number int, format string, args ...any) {
	err := fmt.Errorf(format, args...)
	if chosen, ok := errors.AsType[FaultKind](err); ok {
		kind = chosen
	}
	panic(abandon{err: &Fault{Kind: kind, Number: number, Message: err.Error(), Err: errors.Unwrap(err)}, final: true})
}

// Try runs f and returns the fault that it raises, if any. It lets code outside
// a handler, such as a loader, use the methods that raise.
func Try(f func()) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = recovered(r).err
		}
	}()
	f()
	return nil
}

// recovered returns r as an abandon, and panics again if it is anything else.
func recovered(r any) abandon {
	a, ok := r.(abandon)
	if !ok {
		panic(r)
	}
	return a
}
