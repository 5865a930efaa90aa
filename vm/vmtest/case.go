package vmtest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
	"github.com/retrovm/retrovm/vm/screen"
)

// Limits that end a case which has gone astray.
const (
	defaultMaxSteps = 10_000_000
	folderMaxSteps  = 1_000_000_000
	maxOutput       = 64 << 20
)

// A Case is a program, its surroundings, and what is wanted of it. Every run
// has a fresh machine and fresh files, a fixed clock and a fixed seed.
type Case struct {
	// Name is the subtest's name. If its last element begins with "bench-", the
	// case is long: see [Run].
	Name string
	// Format is the machine. Functions that take a format fill it in.
	Format *vm.Format

	// The program is the assembly in Asm or, if that is empty, Image.
	Asm   string
	Image vm.Image
	// More, Names and Dialect are as in [vm.Launch].
	More    []vm.Image
	Names   []string
	Dialect string
	// Load, if set, stands in for [vm.Format.Start], so that a case can give a
	// machine its own options or change the Env. It is called for each run.
	Load func(vm.Launch, vm.Env) (vm.Machine, error)

	// Input is the console's input.
	Input string
	// Files holds the content of each file that the program finds in its folder.
	Files map[string]string
	// MaxSteps is the step budget. Zero means ten million.
	MaxSteps int64

	Want Want
}

// Want is the wanted result of a [Case]. The zero value wants no output and a
// normal end.
type Want struct {
	// Output is the exact output. If it is empty, AnyOutput, Contains or Screen
	// turns the comparison off.
	Output    string
	AnyOutput bool
	// Contains holds pieces of text that appear in this order in the output or,
	// if only a Screen is wanted, on that.
	Contains []string
	// Screen, if not empty, is the final screen. Trailing blanks and trailing
	// empty lines do not count, so "\n" is a blank screen. A case that wants both
	// an Output and a Screen runs twice: without a screen, and with one.
	Screen string

	// Stack, if not nil, is the final operand stack, deepest word first.
	Stack []int
	// Memory holds parts of the final memories.
	Memory []Bytes
	// Files holds the final content of some of the program's files.
	Files map[string]string
	// Steps, if not 0, is the number of instructions completed.
	Steps int64

	// Fault holds words that the message of the error from loading or running
	// contains, in any letter case. Each line of it is looked for separately.
	Fault string
	// Err is matched against that error with [errors.Is]: a [vm.FaultKind], say, or
	// [vm.ErrStepLimit].
	Err error
	// Status is the exit status, as [vm.ExitStatus] gives it. With a Fault or an
	// Err, 0 stands for the status that goes with it.
	Status int

	// Check, if set, looks at what the other fields cannot.
	Check func(m vm.Machine) error

	// resaved is an Output from a file that an editor has given a byte-order mark
	// or CR LF, without them. Either form passes.
	resaved string
}

// Bytes is a part of a memory.
type Bytes struct {
	Memory string // its name; empty for the main one
	Addr   int    // in cells, as the machine's instructions count
	Data   []byte
}

// assembled returns c with its program in Image.
func (c Case) assembled() (Case, error) {
	if c.Format == nil {
		return c, errors.New("the case has no Format")
	}
	if c.Asm == "" {
		return c, nil
	}
	image, err := asm.Assemble(c.Format, vm.Source{Name: "case.asm", Text: []byte(c.Asm)})
	if err != nil {
		return c, fmt.Errorf("the case does not assemble:\n%w", err)
	}
	c.Image, c.Asm = image, ""
	return c, nil
}

// A trial is one run of a case.
type trial struct {
	machine vm.Machine // nil if loading failed
	err     error      // from loading or from the last Step or Run
	output  boundedBuffer
	screen  *screen.Screen // nil if the run has none
	files   *vm.Files
}

// start loads an assembled case. It fails only if the case itself is wrong:
// what the loader says is a result, and is left in the trial.
func (c Case) start(opts Options, withScreen bool) (*trial, error) {
	t := &trial{files: vm.NewFiles()}
	for _, name := range slices.Sorted(maps.Keys(c.Files)) {
		if err := t.files.WriteFile(name, []byte(c.Files[name])); err != nil {
			return nil, fmt.Errorf("the case's files: %w", err)
		}
	}
	if withScreen {
		t.screen = new(screen.Screen)
	}
	load := c.Load
	if load == nil {
		load = c.Format.Start
	}
	m, err := load(vm.Launch{Image: c.Image, More: c.More, Names: c.Names, Dialect: c.Dialect}, vm.Env{
		Input:    bytes.NewReader([]byte(c.Input)),
		Output:   &t.output,
		Screen:   t.screen,
		Files:    t.files,
		MaxSteps: cmp.Or(c.MaxSteps, defaultMaxSteps),
		Engine:   opts.Engine,
		Eager:    opts.Eager,
	})
	if t.err = err; err == nil {
		t.machine = m
	}
	return t, nil
}

// close flushes the files of a program that has not ended by itself.
func (t *trial) close() error {
	if t.machine == nil {
		return nil
	}
	return t.machine.Close()
}

// A boundedBuffer collects output, and fails before it can use up the memory.
type boundedBuffer struct{ data []byte }

func (b *boundedBuffer) Write(p []byte) (int, error) {
	if len(b.data)+len(p) > maxOutput {
		return 0, fmt.Errorf("a case may print at most %d MiB", maxOutput>>20)
	}
	b.data = append(b.data, p...)
	return len(p), nil
}
