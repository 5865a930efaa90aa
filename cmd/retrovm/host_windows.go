package main

import (
	"errors"
	"os"
	"sync/atomic"
	"time"

	"github.com/gdamore/tcell/v2"
	"golang.org/x/sys/windows"
)

// ignoreBrokenPipes has nothing to do: on Windows such a write only fails.
func ignoreBrokenPipes() {}

func isBrokenPipe(err error) bool {
	return errors.Is(err, windows.ERROR_NO_DATA) || errors.Is(err, windows.ERROR_BROKEN_PIPE)
}

// inForeground is always true: Windows has no job control.
func inForeground(*os.File) bool { return true }

func newScreen() (tcell.Screen, error) { return tcell.NewScreen() }

// A lineReader reads a console, and can be interrupted. A read left waiting
// would take the first keys meant for the full screen or the debugger.
type lineReader struct {
	console     *os.File
	interrupted atomic.Bool
}

func newLineReader(console *os.File) (*lineReader, error) { return &lineReader{console: console}, nil }

func (r *lineReader) Read(p []byte) (n int, err error) {
	if !r.interrupted.Load() {
		n, err = r.console.Read(p)
	}
	if r.interrupted.Load() {
		err = errInterrupted
	}
	return n, err
}

// interrupt makes Read fail, and waits for its caller to close done. Cancelling
// misses a read that is just about to begin, so it is repeated.
func (r *lineReader) interrupt(done <-chan struct{}) {
	r.interrupted.Store(true)
	for range 100 {
		windows.CancelIoEx(windows.Handle(r.console.Fd()), nil)
		select {
		case <-done:
			return
		case <-time.After(10 * time.Millisecond):
		}
	}
}
