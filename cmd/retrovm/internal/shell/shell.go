// Package shell is the debugger's command language. It reads no input and knows
// no terminal: it is given lines, and writes what they print.
package shell

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/debug"
	"github.com/retrovm/retrovm/vm/screen"
)

// A Target is a program and its surroundings.
type Target interface {
	Machine() vm.Machine
	// Screen returns the program's screen, or nil.
	Screen() *screen.Screen
	// Source returns the text of a file that the program was made from.
	Source(file string) (text string, ok bool)
	// Drive calls run while the program has its console, and returns its error or
	// the reason for which it was cancelled.
	Drive(run func(context.Context) error) error
	// Restart loads the program again, as a new Machine.
	Restart() error
}

var (
	// ErrQuit is what Execute returns for the quit command.
	ErrQuit = errors.New("quit")
	// ErrInterrupted is what Drive returns when the user has stopped the program.
	ErrInterrupted = errors.New("interrupted")
)

// A FatalError is one after which there can be no more commands.
type FatalError struct{ Err error }

func (e FatalError) Error() string { return e.Err.Error() }

// A Shell carries out commands on a Target.
type Shell struct {
	target   Target
	core     *vm.Core
	debugger *debug.Debugger
	commands []command

	out      io.Writer
	writeErr error

	frame   int          // the selected one's index in the backtrace
	task    int          // the process that was running at the last stop
	ended   bool         // the program has halted or faulted
	again   func() error // what an empty line does
	watches map[int]cell // what each watchpoint was set on
}

// New returns a shell that writes to out.
func New(target Target, out io.Writer) *Shell {
	m := target.Machine()
	core := m.Kernel()
	return &Shell{target: target, core: core, debugger: debug.New(m), commands: commands(), out: out, task: core.Task(), watches: map[int]cell{}}
}

// Greet says where the program stands.
func (s *Shell) Greet() error {
	s.showPosition("Stopped at")
	return s.outcome(nil)
}

// Execute carries out one line. An error is the user's mistake, unless it is
// [ErrQuit] or a [FatalError].
func (s *Shell) Execute(line string) error {
	line = strings.TrimSpace(line)
	switch {
	case strings.HasPrefix(line, "#"), line == "" && s.again == nil:
		return nil
	case line == "":
		return s.outcome(s.again())
	}
	s.again = nil
	word := strings.Fields(line)[0]
	name, _, _ := strings.Cut(word, "/")
	c, err := s.find(name)
	if err != nil {
		return err
	}
	args := strings.TrimSpace(line[len(name):])
	if c.args == "" && args != "" {
		return fmt.Errorf("%s takes no arguments", c.names[0])
	}
	if c.repeats {
		s.again = func() error { return c.run(s, args) }
	}
	if err = c.run(s, args); err == errUsage {
		err = fmt.Errorf("usage: %s", c.usage())
	}
	if err != nil {
		s.again = nil
	}
	return s.outcome(err)
}

// errUsage is how a command asks for its usage to be shown.
var errUsage = errors.New("usage")

func (s *Shell) outcome(err error) error {
	if s.writeErr != nil {
		return FatalError{fmt.Errorf("writing output: %w", s.writeErr)}
	}
	return err
}

// linef prints a line, in which names from the image cannot drive the terminal.
func (s *Shell) linef(format string, args ...any) {
	s.print(strings.TrimRight(text.Escape(fmt.Sprintf(format, args...)), " ") + "\n")
}

func (s *Shell) print(escaped string) {
	_, err := io.WriteString(s.out, escaped)
	s.writeErr = cmp.Or(s.writeErr, err)
}
