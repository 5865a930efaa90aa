package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
)

// Exit statuses, beside those of [vm.ExitStatus].
const (
	statusFailure    = 1
	statusUsage      = 2
	statusSignal     = 128 // plus the signal's number, as shells have it
	statusBrokenPipe = statusSignal + 13
)

// A usageError is a mistake on the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// An exitStatus ends the command when all has been said.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// report tells the user of the error that ended a command, if there is anything
// to tell, and returns the exit status.
func report(std streams, err error) int {
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	if signal, ok := errors.AsType[signalError](err); ok {
		return statusSignal + int(signal)
	}
	_, usage := errors.AsType[usageError](err)
	_, inSource := errors.AsType[*vm.SourceError](err)
	fault, faulted := errors.AsType[*vm.Fault](err)
	switch {
	case err == nil, errors.Is(err, errLeft):
		return 0
	case usage:
		std.note("%s\nRun \"retrovm --help\" for usage.", printable(err))
		return statusUsage
	case faulted:
		_, backtrace, _ := strings.Cut(fault.Report(), "\n")
		std.note("%s", strings.TrimSuffix(printable(err)+"\n"+backtrace, "\n"))
	case isBrokenPipe(err):
		return statusBrokenPipe
	case inSource: // editors look for file:line:column at the start of a line
		fmt.Fprintln(std.err, printable(err))
	case !errors.Is(err, vm.ErrHalted):
		std.note("%s", printable(err))
	}
	return vm.ExitStatus(err)
}

// printable returns an error's message without control characters, which file
// names can bring in.
func printable(err error) string {
	lines := strings.Split(err.Error(), "\n")
	for i, line := range lines {
		lines[i] = text.Escape(line)
	}
	return strings.Join(lines, "\n")
}
