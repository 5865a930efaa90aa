package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/retrovm/retrovm/internal/setup"
	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
)

// A guest is a loaded program, connected to the host as the flags say.
// It is driven any number of times, and then finished.
type guest struct {
	flags   *runFlags
	std     streams
	format  *vm.Format
	launch  vm.Launch // its images are those of flags.File and then flags.Args
	machine vm.Machine
	console console
	files   *vm.Files
	trace   *bufio.Writer // nil if the trace is not buffered
	elapsed time.Duration // in drive

	// atEnd holds what finish does once the machine is closed, however the run ended.
	atEnd []func() error
}

// start loads the program. Nothing runs yet, and the terminal is not touched.
func (f *runFlags) start(std streams) (*guest, error) {
	return f.startOn(std, newConsole(std, f.Screen))
}

// startOn is like start with a console of the caller's.
func (f *runFlags) startOn(std streams, console console) (*guest, error) {
	if f.MaxSteps < 0 || f.Timeout < 0 {
		return nil, usagef("--max-steps and --timeout must not be negative")
	}
	p, image, err := openImage(f.File, f.Machine.format)
	if err != nil {
		return nil, err
	}
	g := &guest{flags: f, std: std, console: console, files: vm.NewFiles()}
	if (f.Trace || f.BusTrace) && !isTerminal(std.err) {
		g.trace = bufio.NewWriterSize(std.err, 64<<10)
	}
	if p.format, err = f.pl0Flags.apply(p.format); err != nil {
		return nil, err
	}
	if p.format, err = f.k1busFlags.apply(p.format, g.traceWriter()); err != nil {
		return nil, err
	}
	g.format = p.format
	if g.launch, err = f.launch(p.format, image); err != nil {
		return nil, err
	}
	if p.kind == vm.SourceFile && g.launch.Dialect != "" && g.launch.Dialect != p.format.Dialects[0] {
		std.note("warning: the compiler writes code for the dialect %s, which %s reads differently", p.format.Dialects[0], g.launch.Dialect)
	}
	if f.Dir != "" {
		root, err := os.OpenRoot(f.Dir)
		if err != nil {
			return nil, fmt.Errorf("--dir: %w", err)
		}
		g.files = vm.HostFiles(root)
		g.atEnd = append(g.atEnd, root.Close)
	}
	if g.machine, err = p.format.Start(g.launch, g.env()); err != nil {
		g.hintAtFiles()
		if len(g.launch.More) > 0 {
			return nil, g.blameImage(err)
		}
		return nil, p.blame(err)
	}
	if err := g.keepVolumes(); err != nil {
		return nil, err
	}
	g.keepProfile()
	g.keepLeaks()
	return g, nil
}

// launch checks the dialect and the arguments against the machine, and reads
// the images that they name.
func (f *runFlags) launch(format *vm.Format, image vm.Image) (vm.Launch, error) {
	launch := vm.Launch{Image: image, Dialect: strings.ToLower(f.Dialect)}
	if launch.Dialect != "" {
		if err := setup.CheckDialect(format.Name, launch.Dialect, format.Dialects); err != nil {
			return launch, usageError{err}
		}
	}
	switch {
	case format.Args == vm.NameArgs:
		launch.Names = f.Args
	case (format.Args == vm.NoArgs || isCodefile(format, image)) && len(f.Args) > 0:
		return launch, usagef("a %s program takes no arguments, but %q follows it", format.Name, f.Args[0])
	default:
		for _, path := range f.Args {
			p, more, err := openImage(path, format)
			if p.format != nil && f.Machine.format == nil {
				err = cmp.Or(p.foreign(), err)
			}
			if err != nil {
				return launch, err
			}
			launch.More = append(launch.More, more)
		}
	}
	return launch, nil
}

// blameImage says which of several images a loader refused, if it has not said so.
func (g *guest) blameImage(err error) error {
	paths := append([]string{g.flags.File}, g.flags.Args...)
	for i, image := range append([]vm.Image{g.launch.Image}, g.launch.More...) {
		if _, wrong := g.format.Info(image); wrong != nil {
			return programFile{path: paths[i]}.blame(err)
		}
	}
	return err
}

func (g *guest) env() vm.Env {
	env := vm.Env{
		Files:    g.files,
		Clock:    time.Now,
		Seed:     rand.Uint64(),
		MaxSteps: g.flags.MaxSteps,
		Engine:   g.flags.Engine,
	}
	if g.flags.Seed != nil {
		env.Seed = *g.flags.Seed
	}
	if g.flags.Trace {
		env.Trace = g.traceWriter()
	}
	g.console.connect(&env)
	return env
}

func (g *guest) traceWriter() io.Writer {
	if g.trace != nil {
		return g.trace
	}
	return g.std.err
}

// drive calls run, which runs the machine, while the guest has the console. If
// the run is cut short, the error is the cause: errLeft for the leave key, a
// timeoutError, or the cause of ctx.
func (g *guest) drive(ctx context.Context, run func(context.Context) error) (err error) {
	if limit := g.flags.Timeout; limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, limit-g.elapsed, timeoutError(limit))
		defer cancel()
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	g.console.attach(ctx, cancel)
	defer g.console.detach() // also if a bug panics
	began := time.Now()
	err = run(ctx)
	g.elapsed += time.Since(began)
	if ctx.Err() != nil && (errors.Is(err, ctx.Err()) || errors.Is(err, errStalled)) {
		err = context.Cause(ctx)
	}
	if g.trace != nil {
		if failure := g.trace.Flush(); err == nil && failure != nil {
			err = fmt.Errorf("writing the trace: %w", failure)
		}
	}
	return err
}

// A timeoutError is the value of --timeout, when it has passed.
type timeoutError time.Duration

func (e timeoutError) Error() string { return "timeout: stopped after " + time.Duration(e).String() }
func (e timeoutError) Timeout() bool { return true }

// finish closes the machine and tells the user how the run ended, given the
// error of the last drive. It returns nil or an exitStatus.
func (g *guest) finish(ending error) error {
	if ending == vm.ErrStepLimit {
		ending = fmt.Errorf("%w: stopped after %d instructions", ending, g.machine.Steps())
	}
	failures := []error{g.machine.Close(), g.console.close()}
	status := report(g.std, ending)
	for _, f := range slices.Backward(g.atEnd) {
		failures = append(failures, f())
	}
	for _, failure := range failures {
		if failure == nil || ending != nil && (errors.Is(ending, errors.Unwrap(failure)) || errors.Is(failure, errStalled)) {
			continue // one broken stream makes one message
		}
		if failed := report(g.std, failure); status == 0 {
			status = failed
		}
	}
	if status != statusBrokenPipe {
		g.hintAtFiles()
	}
	if g.flags.Stats {
		g.printStats()
	}
	if status != 0 {
		return exitStatus(status)
	}
	return nil
}

// hintAtFiles tells a user who gave no --dir what that meant for the program.
func (g *guest) hintAtFiles() {
	if g.files.OnHost() {
		return
	}
	missing := slices.DeleteFunc(g.files.Missing(), func(name string) bool {
		_, err := g.files.Stat(name)
		return err == nil
	})
	if len(missing) > 0 {
		g.std.note("hint: the program did not find %s; it sees host files only with --dir DIR", someNames(missing))
	}
	list, _ := g.files.List() // a folder in memory can always be listed
	var written []string
	for _, info := range list {
		written = append(written, info.Name())
	}
	if len(written) > 0 {
		g.std.note("hint: the program wrote %s in memory only; keep its files with --dir DIR", someNames(written))
	}
}

func someNames(names []string) string {
	const shown = 5
	list := text.Escape(strings.Join(names[:min(len(names), shown)], ", "))
	if len(names) > shown {
		list += fmt.Sprintf(" and %d more", len(names)-shown)
	}
	return list
}

func (g *guest) printStats() {
	steps, elapsed := g.machine.Steps(), max(g.elapsed, time.Microsecond)
	fmt.Fprintf(g.std.err, "steps: %d\ntime: %v\nspeed: %.1f million instructions a second\n",
		steps, elapsed.Round(time.Microsecond), float64(steps)/elapsed.Seconds()/1e6)
}
