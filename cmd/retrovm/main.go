// Retrovm runs, lists, assembles, compiles, debugs and tests programs for five
// historical bytecode machines.
//
// Run "retrovm --help" for its commands; docs/command-line.md describes them.
package main

import (
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"

	"github.com/alecthomas/kong"
)

// commandLine is the grammar of the command line. Each command has a method
// Run(streams) error.
type commandLine struct {
	runLine
	Info    infoCmd    `cmd:"" help:"Check an image and describe it."`
	Dis     disCmd     `cmd:"" help:"Print a listing that asm turns back into the same bytes."`
	Asm     asmCmd     `cmd:"" help:"Assemble a source into an image."`
	Compile compileCmd `cmd:"" help:"Compile a PL/0 or PLL/2 source into an image."`
	Debug   debugCmd   `cmd:"" help:"Run a program under an interactive debugger."`
	Test    testCmd    `cmd:"" help:"Run conformance case folders."`
	Volume  volumeCmd  `cmd:"" help:"List, read and change disk images."`
}

// runLine is the part of the grammar that run needs. Building the rest takes
// longer than a small program does.
type runLine struct {
	Run     runCmd           `cmd:"" help:"Run an image or a source."`
	Version kong.VersionFlag `help:"Print the version."`
}

// streams are a command's standard input, output and error.
type streams struct {
	in       io.Reader
	out, err io.Writer
}

// print writes a command's result.
func (s streams) print(result string) error {
	if _, err := io.WriteString(s.out, result); err != nil {
		return fmt.Errorf("writing output: %w", err)
	}
	return nil
}

// note writes a message for the user. If that fails, there is nowhere to say so.
func (s streams) note(format string, args ...any) {
	fmt.Fprintf(s.err, "retrovm: "+format+"\n", args...)
}

func main() {
	delayFirstCollection()
	ignoreBrokenPipes()
	std := streams{os.Stdin, os.Stdout, os.Stderr}
	os.Exit(report(std, execute(std, os.Args[1:])))
}

func execute(std streams, args []string) error {
	var grammar any = new(commandLine)
	if len(args) > 0 && args[0] == "run" {
		grammar = new(runLine)
	}
	var help strings.Builder
	answered := false // by --help or --version
	parser := kong.Must(grammar,
		kong.Name("retrovm"),
		kong.Description("Run programs for historical bytecode machines: "+machineNames()+"."),
		kong.Vars{"version": "retrovm " + version(), "machines": machineNames(), "dialects": dialectNames()},
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true}),
		kong.Writers(&help, std.err),
		kong.Exit(func(int) { answered = true }),
	)
	if len(args) > 0 && args[0] == "help" {
		args = append(args[1:], "--help")
	}
	parsed, err := parser.Parse(args)
	switch {
	case answered:
		return std.print(help.String())
	case err != nil:
		return usageError{err}
	}
	return parsed.Run(std)
}

// version returns the module version that the go command recorded in the binary.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
