package main

import (
	"bytes"
	"context"
	"os"

	"golang.org/x/term"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/screen"
)

// A console connects a guest's keyboard and display to the command's streams.
type console interface {
	// connect fills in the input, the output, the screen and the warnings.
	connect(env *vm.Env)
	// attach gives the guest the streams until detach. The console calls stop to
	// cancel ctx, which is that of the run.
	attach(ctx context.Context, stop context.CancelCauseFunc)
	detach()
	// display returns the guest's screen, or nil if it has none.
	display() *screen.Screen
	// close prints what the guest has left on its screen.
	close() error
}

// newConsole returns a live terminal if both streams are one and the user has
// not asked for the final screen.
func newConsole(std streams, finalScreen bool) console {
	if !finalScreen && isTerminal(std.in) && isTerminal(std.out) && inForeground(std.in.(*os.File)) {
		return newTerminal(std)
	}
	c := &pipeConsole{std: std, in: newPatientReader(std.in), out: newPatientWriter(std.out)}
	if finalScreen {
		c.screen = new(screen.Screen)
	}
	return c
}

func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// A pipeConsole is the console off a terminal. It reads only when the guest
// asks, so a guest that reads nothing leaves the input to the next command.
type pipeConsole struct {
	std    streams
	in     *patientReader
	out    *patientWriter
	screen *screen.Screen
	begun  bool // the guest has read something
}

// Read passes the input on as it is, since it need not be text, but says so if
// it looks like text that the guest cannot read.
func (c *pipeConsole) Read(p []byte) (int, error) {
	n, err := c.in.Read(p)
	if !c.begun && (bytes.HasPrefix(p[:n], []byte("\xff\xfe")) || bytes.HasPrefix(p[:n], []byte("\xfe\xff"))) {
		c.std.note("hint: the input begins like UTF-16 text, but the program reads bytes; save it as UTF-8")
	}
	c.begun = c.begun || n > 0
	return n, err
}

func (c *pipeConsole) connect(env *vm.Env) {
	env.Input, env.Output, env.Screen = c, c.out, c.screen
	env.Warn = func(message string) { c.std.note("%s", text.Escape(message)) }
}

func (c *pipeConsole) attach(ctx context.Context, _ context.CancelCauseFunc) {
	c.in.ctx, c.out.ctx = ctx, ctx
}

// detach keeps the context of a run that was cut short, to bound the last writes.
func (c *pipeConsole) detach() {
	if c.out.ctx.Err() == nil {
		c.out.ctx = context.Background()
	}
}

func (c *pipeConsole) display() *screen.Screen { return c.screen }

func (c *pipeConsole) close() error { return printScreen(streams{out: c.out}, c.screen) }

func printScreen(std streams, s *screen.Screen) error {
	if s == nil || !s.IsOpen() {
		return nil
	}
	return std.print(s.String())
}
