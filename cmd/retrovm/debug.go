package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/retrovm/retrovm/cmd/retrovm/internal/shell"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/screen"
)

type debugCmd struct {
	Script string `placeholder:"FILE" help:"Take the debugger's commands from a file. The program keeps standard input."`
	Input  string `placeholder:"FILE" help:"Give the program this file as its input."`
	runFlags
}

func (c *debugCmd) Help() string {
	return `The program stops before its first instruction; type "help" for the commands. ` +
		`Ctrl-C, or Ctrl-] in a full-screen program, interrupts it. ` +
		`If commands come from a pipe, the program has no input but --input.

The exit status is 1 if a command from a script or a pipe failed, whatever became of the program.`
}

func (c *debugCmd) Run(std streams) error {
	// An interrupt between two commands must not end the debugger.
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)
	if c.Seed == nil {
		c.Seed = new(rand.Uint64()) // the same after each restart
	}
	target := &debuggee{flags: &c.runFlags, std: std, out: &lineWriter{w: std.out}}
	switch interactive := isTerminal(std.in) && isTerminal(std.out); {
	case c.Input != "":
		file, err := os.Open(c.Input)
		if err != nil {
			return fmt.Errorf("--input: %w", err)
		}
		defer file.Close()
		target.input = newReplay(file)
	case c.Script == "" && (!interactive || c.Screen):
		target.input = newReplay(strings.NewReader(""))
	case !interactive || c.Screen:
		target.input = newReplay(std.in)
	}
	commands, err := newCommandSource(std, c.Script)
	if err != nil {
		return err
	}
	if err := target.start(); err != nil {
		return err
	}
	err = converse(shell.New(target, target.out.onFreshLine()), commands, target)
	if target.guest == nil {
		return err
	}
	target.out.endLine()
	if finished := target.guest.finish(nil); err == nil {
		return finished
	}
	return err
}

// converse carries out commands until there are no more, or one ends the debugger.
func converse(sh *shell.Shell, commands commandSource, target *debuggee) error {
	var failed error
	if err := sh.Greet(); err != nil {
		return err
	}
	for {
		line, err := commands.next(sh)
		if err == io.EOF {
			return failed
		}
		if err != nil {
			return err
		}
		err = sh.Execute(line)
		switch fatal, isFatal := errors.AsType[shell.FatalError](err); {
		case err == shell.ErrQuit:
			return failed
		case isFatal:
			return fatal.Err
		case err != nil && commands.place() == "":
			fmt.Fprintln(target.std.err, printable(err))
		case err != nil:
			fmt.Fprintln(target.std.err, printable(fmt.Errorf("%s: %w", commands.place(), err)))
			failed = exitStatus(statusFailure)
		}
	}
}

// A debuggee is the guest as the debugger's commands see it.
type debuggee struct {
	flags   *runFlags
	std     streams
	out     *lineWriter // shared by the guest and the debugger
	input   *replay     // nil if the guest reads the terminal
	guest   *guest      // nil if a restart failed
	console *debugConsole
}

func (d *debuggee) start() (err error) {
	std := d.std
	if d.input != nil {
		d.input.rewind()
		std.in = d.input
	}
	d.console = newDebugConsole(std, d.flags.Screen, d.out)
	d.guest, err = d.flags.startOn(std, d.console)
	return err
}

func (d *debuggee) Machine() vm.Machine    { return lazyMachine{d.guest.machine, d.console} }
func (d *debuggee) Screen() *screen.Screen { return d.console.display() }

func (d *debuggee) Source(file string) (string, bool) {
	for _, image := range append([]vm.Image{d.guest.launch.Image}, d.guest.launch.More...) {
		if image.Symbols != nil && image.Symbols.Files[file] != "" {
			return image.Symbols.Files[file], true
		}
	}
	return "", false
}

func (d *debuggee) Drive(run func(context.Context) error) error {
	ctx, stop := withSignals(context.Background())
	defer stop()
	err := d.guest.drive(ctx, func(ctx context.Context) error {
		if d.input != nil {
			d.input.source.ctx = ctx
		}
		return run(ctx)
	})
	switch received, signalled := errors.AsType[signalError](err); {
	case errors.Is(err, errLeft), received == signalError(syscall.SIGINT):
		return shell.ErrInterrupted
	case signalled, isBrokenPipe(err):
		return shell.FatalError{Err: err}
	}
	return err
}

func (d *debuggee) Restart() error {
	if d.input != nil && d.input.truncated {
		return fmt.Errorf("cannot restart: the program has read more than the %d MiB of input that are kept", maxReplay>>20)
	}
	// The old run goes first, since the new one may read what it saves.
	d.out.endLine()
	err := d.guest.finish(nil)
	if d.guest = nil; err == nil {
		err = d.start()
	}
	if err != nil {
		return shell.FatalError{Err: err}
	}
	return nil
}
