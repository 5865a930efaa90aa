package vm

import (
	"errors"
	"fmt"

	"github.com/retrovm/retrovm/internal/text"
)

// Reasons for Step or Run to return that are no fault of the program.
var (
	// ErrHalted is what Step returns for the instruction that ends the program,
	// and from then on.
	ErrHalted = errors.New("program has halted")
	// ErrInputEnded ends a program that goes on asking for input after the end.
	ErrInputEnded = errors.New("program stopped: it asks for more input after the end")
	// ErrStepLimit means that Run has used its budget. Another Run goes on.
	ErrStepLimit = errors.New("step limit reached")
	// ErrWaiting means, under Env.NoWait, that the program needs input.
	// Feed the queue and go on.
	ErrWaiting = errors.New("waiting for input")
	// ErrBreakpoint means that Run has arrived at a breakpoint.
	ErrBreakpoint = errors.New("breakpoint")
	// ErrWatchpoint means that the last instruction wrote to watched memory.
	ErrWatchpoint = errors.New("watchpoint")
)

// An ExitError reports that the program ended with a status other than 0.
// It matches [ErrHalted].
type ExitError struct {
	Status int
}

func (e *ExitError) Error() string { return fmt.Sprintf("exit status %d", e.Status) }

// Unwrap returns [ErrHalted].
func (e *ExitError) Unwrap() error { return ErrHalted }

// ExitStatus returns the status with which a command should exit after Step,
// Run or a loader returned err: 0 or the program's own, 124 when a budget or a
// deadline stopped it, and 1 for any other error.
func ExitStatus(err error) int {
	var timeout interface{ Timeout() bool }
	if exit, ok := errors.AsType[*ExitError](err); ok {
		return exit.Status
	}
	switch _, faulted := errors.AsType[*Fault](err); {
	case faulted:
		return 1
	case err == nil, errors.Is(err, ErrHalted), errors.Is(err, ErrInputEnded):
		return 0
	case errors.Is(err, ErrStepLimit), errors.As(err, &timeout) && timeout.Timeout():
		return 124
	}
	return 1
}

// A FormatError reports a malformed image.
type FormatError struct {
	Format  string // what was being read, such as "pl0 image"
	Offset  int    // in bytes from the start of the file
	Message string // what is wrong there, and what was expected
}

func (e *FormatError) Error() string {
	return fmt.Sprintf("%s: at byte %d: %s", e.Format, e.Offset, text.Escape(e.Message))
}

// A SourceError reports a mistake in a source file. Assemblers and compilers
// return several at once, joined with [errors.Join].
type SourceError struct {
	File         string
	Line, Column int // from 1; columns count characters
	Message      string
	Text         string // the line itself, if it is worth showing
}

// Error returns "file:line:column: message", followed by the line and a caret
// if Text is set.
func (e *SourceError) Error() string {
	head := fmt.Sprintf("%s:%d:%d: %s", text.Escape(e.File), e.Line, e.Column, text.Escape(e.Message))
	if e.Text == "" {
		return head
	}
	const context = 100 // characters shown on each side of the caret
	line := []rune(e.Text)
	for i, r := range line {
		if r == '\t' {
			line[i] = ' '
		}
	}
	at := min(max(e.Column-1, 0), len(line))
	before := text.Escape(string(line[max(at-context, 0):at]))
	after := text.Escape(string(line[at:min(at+context, len(line))]))
	return fmt.Sprintf("%s\n    %s%s\n    %*s^", head, before, after, len([]rune(before)), "")
}
