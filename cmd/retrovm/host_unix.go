//go:build unix

package main

import (
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/gdamore/tcell/v2"
	"golang.org/x/sys/unix"
)

// ignoreBrokenPipes makes a write to a closed pipe fail. By default it kills the
// process, with the guest's files and disks unsaved.
func ignoreBrokenPipes() { signal.Ignore(syscall.SIGPIPE) }

func isBrokenPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }

// inForeground reports whether the process may read the terminal without being
// stopped for it.
func inForeground(terminal *os.File) bool {
	owner, err := unix.IoctlGetInt(int(terminal.Fd()), unix.TIOCGPGRP)
	own, _ := unix.Getpgid(0) // cannot fail for the calling process
	return err != nil || owner == own
}

// newScreen returns the screen of the terminal on standard input. By default tcell
// opens the controlling terminal, which may be another, or none.
func newScreen() (tcell.Screen, error) {
	if _, err := unix.IoctlGetInt(unix.Stdin, unix.TIOCGPGRP); err == nil {
		return tcell.NewScreen()
	}
	tty, err := tcell.NewDevTtyFromDev("/dev/stdin")
	if err != nil {
		return nil, err
	}
	return tcell.NewTerminfoScreenFromTty(tty)
}

// A lineReader reads a terminal, and can be interrupted. A read left waiting
// would take the first keys meant for the full screen or the debugger.
type lineReader struct {
	terminal    *os.File
	woken, wake *os.File // a pipe, which is closed to interrupt
}

func newLineReader(terminal *os.File) (*lineReader, error) {
	woken, wake, err := os.Pipe()
	return &lineReader{terminal, woken, wake}, err
}

// Read waits in select, because on macOS neither poll nor kqueue works on a terminal.
func (r *lineReader) Read(p []byte) (int, error) {
	terminal, woken := int(r.terminal.Fd()), int(r.woken.Fd())
	for {
		var ready unix.FdSet
		ready.Set(terminal)
		ready.Set(woken)
		switch _, err := unix.Select(max(terminal, woken)+1, &ready, nil, nil, nil); {
		case err == unix.EINTR:
		case err != nil:
			return 0, err
		case ready.IsSet(woken):
			return 0, errInterrupted
		default:
			return r.terminal.Read(p)
		}
	}
}

// interrupt makes Read fail, and waits for its caller to close done.
func (r *lineReader) interrupt(done <-chan struct{}) {
	r.wake.Close()
	<-done
	r.woken.Close()
}
