package main

import (
	"context"
	"time"
)

// runFlags are the flags and arguments of every command that runs a program.
type runFlags struct {
	machineFlag
	Dialect string `placeholder:"NAME" help:"The machine's dialect; the first is the default (${dialects})."`
	engineFlag
	Dir      string        `placeholder:"DIR" help:"The only host folder that the program can see. Without it, files live in memory."`
	Write    bool          `help:"Save what a booted UCSD system changes on its disk images."`
	Screen   bool          `help:"Use no terminal: read keys from standard input, and print the final screen."`
	MaxSteps int64         `placeholder:"N" help:"Stop after N instructions, with status 124."`
	Timeout  time.Duration `placeholder:"D" help:"Stop after a time such as 10s or 500ms, with status 124."`
	Seed     *uint64       `placeholder:"N" help:"Make random numbers repeatable."`
	Trace    bool          `help:"Write each instruction to standard error."`
	Stats    bool          `help:"Write the step count and the speed to standard error."`
	pl0Flags
	k1busFlags
	Profile string `placeholder:"FILE" help:"Write a pprof profile of the program, however the run ends."`

	File string   `arg:"" help:"An image, or a source that asm or compile takes."`
	Args []string `arg:"" optional:"" name:"arg" help:"More processes (pl0), more volumes (ucsd), or names in --dir for files 3, 4, ... (lucidata)."`
}

type runCmd struct{ runFlags }

func (c *runCmd) Help() string {
	return `The machine is detected from the file. Only the program's output goes to standard output. ` +
		`On a terminal, Ctrl-] leaves a full-screen program.

The exit status is 0 or the program's own, 1 for a fault or an unreadable image, ` +
		`2 for a wrong command line, and 124 at a limit.`
}

func (c *runCmd) Run(std streams) error {
	g, err := c.start(std)
	if err != nil {
		return err
	}
	ctx, stop := withSignals(context.Background())
	defer stop()
	return g.finish(g.drive(ctx, g.machine.Run))
}
