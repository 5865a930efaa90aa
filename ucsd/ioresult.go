package ucsd

import (
	"fmt"
	"strconv"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// An IOResult is a value of Pascal's IORESULT. A [Unit] or a procedure in Go
// returns one, as its error, to give the program that result in place of a fault.
type IOResult int

const (
	ioOK             IOResult = 0
	ioBadBlock       IOResult = 1
	ioBadUnit        IOResult = 2
	ioIllegalRequest IOResult = 3
	ioTimeout        IOResult = 4
	ioVolumeLost     IOResult = 5
	ioFileLost       IOResult = 6
	ioBadName        IOResult = 7
	ioNoRoom         IOResult = 8
	ioNoVolume       IOResult = 9
	ioNoFile         IOResult = 10
	ioDuplicateFile  IOResult = 11
	ioAlreadyOpen    IOResult = 12
	ioNotOpen        IOResult = 13
	ioBadFormat      IOResult = 14
	ioWriteProtected IOResult = 16
	ioDeviceError    IOResult = 64
)

var ioReasons = [...]string{
	ioOK:             "no error",
	ioBadBlock:       "bad block",
	ioBadUnit:        "bad unit number",
	ioIllegalRequest: "illegal request",
	ioTimeout:        "timeout",
	ioVolumeLost:     "volume went off-line",
	ioFileLost:       "file lost",
	ioBadName:        "bad file name",
	ioNoRoom:         "no room",
	ioNoVolume:       "volume not found",
	ioNoFile:         "file not found",
	ioDuplicateFile:  "duplicate file",
	ioAlreadyOpen:    "file already open",
	ioNotOpen:        "file not open",
	ioBadFormat:      "bad input format",
	ioWriteProtected: "write protected",
	ioDeviceError:    "device error",
}

// Error returns the system's wording for the result.
func (r IOResult) Error() string {
	if r >= 0 && int(r) < len(ioReasons) && ioReasons[r] != "" {
		return ioReasons[r]
	}
	return "result " + strconv.Itoa(int(r))
}

func (m *Machine) ioResult() IOResult { return IOResult(int16(m.word(m.syscom + syscomIOResult))) }

func (m *Machine) setIOResult(r IOResult) {
	m.setWord(m.syscom+syscomIOResult, int(r))
	m.ioSubject = ""
}

// checkIO is IOCHECK, which the compiler puts after each I/O statement.
func (m *Machine) checkIO(*vm.Inst) {
	switch result := m.ioResult(); {
	case result == ioOK:
	case m.ioSubject != "":
		userIOError.raisef("%w", fmt.Errorf("%w: %s", result, m.ioSubject))
	default:
		userIOError.raisef("%w", result)
	}
}

func (m *Machine) lowerCheckIO(b *ir.Builder, _ *vm.Inst) {
	b.RequireRange(m.lowerWord(b, b.Const(m.syscom), syscomIOResult), int(ioOK), int(ioOK))
}
