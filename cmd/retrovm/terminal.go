package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/screen"
)

// errLeft is the cause of a run that the user ended with the leave key.
var errLeft = errors.New("left with Ctrl-]")

// A terminal is the console of a user at a keyboard. It reads whole lines, as any
// command does, until the guest opens its screen; then it takes the terminal over.
// Its methods run on the machine's goroutine.
type terminal struct {
	std    streams
	keys   vm.Queue
	screen screen.Screen

	stop    context.CancelCauseFunc // nil while detached
	release func()                  // ends the present mode
	held    []string                // warnings that would be lost under the full screen
}

func newTerminal(std streams) *terminal {
	t := &terminal{std: std}
	t.screen.OnDemand = true
	t.screen.OnOpen = func() {
		if t.stop != nil {
			t.release()
			t.begin()
		}
	}
	return t
}

func (t *terminal) connect(env *vm.Env) {
	env.Input, env.Output, env.Screen, env.Interactive = &t.keys, t.std.out, &t.screen, true
	env.Warn = func(message string) {
		const maxHeld = 100
		if t.stop == nil || !t.screen.IsOpen() {
			t.std.note("%s", text.Escape(message))
		} else if len(t.held) < maxHeld {
			t.held = append(t.held, message)
		}
	}
}

func (t *terminal) attach(_ context.Context, stop context.CancelCauseFunc) {
	t.stop = stop
	t.begin()
}

// begin enters the mode that suits the guest.
func (t *terminal) begin() {
	var release func()
	var err error
	if !t.screen.IsOpen() {
		release, err = t.readLines()
	} else if release, err = showScreen(&t.screen, &t.keys, t.stop); err != nil {
		err = fmt.Errorf("this terminal (TERM=%q) cannot show the program's screen: %w; --screen needs no terminal", os.Getenv("TERM"), err)
	}
	if t.release = release; err != nil {
		t.release = func() {}
		t.stop(err)
	}
}

// readLines feeds the guest what the terminal's own line editing delivers.
func (t *terminal) readLines() (release func(), err error) {
	lines, err := newLineReader(t.std.in.(*os.File))
	if err != nil {
		return nil, err
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		if _, err := io.Copy(struct{ io.Writer }{&t.keys}, lines); err != errInterrupted {
			t.keys.Close()
		}
	}()
	return func() { lines.interrupt(done) }, nil
}

// errInterrupted ends the reading of lines, but not the guest's input.
var errInterrupted = errors.New("read interrupted")

func (t *terminal) detach() {
	t.release()
	t.stop = nil
	for _, message := range t.held {
		t.std.note("%s", text.Escape(message))
	}
	t.held = nil
}

func (t *terminal) display() *screen.Screen { return &t.screen }

// close prints the last screen, which went when the terminal was given back.
func (t *terminal) close() error { return printScreen(t.std, &t.screen) }
