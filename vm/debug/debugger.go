package debug

import (
	"context"
	"errors"
	"slices"

	"github.com/retrovm/retrovm/vm"
)

// A Debugger runs a machine under breakpoints and watchpoints. Between its calls
// the machine may be inspected and changed. It is for one goroutine at a time.
//
// The methods that run the machine return what [vm.Core.Step] would when the
// program ends or faults, and what [vm.Core.Run] would when the context or the
// input stops it. Each call has a step budget of [vm.Env.MaxSteps].
type Debugger struct {
	machine vm.Machine
	core    *vm.Core
	points  []*point
	lastID  int
	started bool  // the machine has been told to run
	stale   bool  // the kernel has not been told of a change to the breakpoints
	goal    int   // an address at which to stop besides the breakpoints, or noGoal
	limit   int64 // the step count at which the current call must stop, or 0
}

const noGoal = -1

// A Stop says why the machine stopped with more to do. If it has no Hits, the
// machine has gone as far as it was asked to.
type Stop struct {
	Hits []Hit
}

// A Hit is a breakpoint that has been reached, or a watchpoint whose bytes have changed.
type Hit struct {
	Breakpoint
	Old, New []byte // for a watchpoint
}

// A Unit is how far one step goes.
type Unit int

const (
	// Instruction is one instruction.
	Instruction Unit = iota
	// Line is one source line, or one turn of a loop within it. Where lines are
	// not known, it is one instruction.
	Line
)

// New returns a debugger for m. It takes over [vm.Core.SetBreakpoints].
func New(m vm.Machine) *Debugger {
	d := new(Debugger)
	d.Attach(m)
	return d
}

// Attach moves the debugger to another machine, such as the same program loaded
// again. It keeps the breakpoints, and the watchpoints on named memories that
// the new machine has.
func (d *Debugger) Attach(m vm.Machine) {
	if d.core != nil {
		d.core.SetBreakpoints(nil)
	}
	d.setWatches(false)
	d.machine, d.core, d.started, d.stale, d.goal = m, m.Kernel(), false, true, noGoal
	d.points = slices.DeleteFunc(d.points, func(p *point) bool { return !d.adopt(p) })
}

// Continue runs until a breakpoint or watchpoint is hit. It passes a breakpoint at
// the present instruction, unless the program has yet to start.
func (d *Debugger) Continue(ctx context.Context) (Stop, error) {
	if !d.started && d.core.Steps() == 0 {
		if stop := (Stop{d.breakpointHits()}); stop.Hits != nil {
			d.started = true
			return stop, nil
		}
	}
	defer d.begin()()
	d.setGoal(noGoal)
	for { // the kernel also stops for what is no hit, such as a store of the same value
		if stop, err := d.run(ctx, 0); err != nil || stop.Hits != nil {
			return stop, err
		}
	}
}

// Step runs for one unit, and follows calls and switches between processes.
func (d *Debugger) Step(ctx context.Context, unit Unit) (Stop, error) {
	defer d.begin()()
	return d.repeat(ctx, unit, d.stepInto)
}

// Next is like Step, but lets calls and other processes run until control is back.
func (d *Debugger) Next(ctx context.Context, unit Unit) (Stop, error) {
	defer d.begin()()
	return d.repeat(ctx, unit, d.stepOver)
}

// Finish runs until the frame with the given index in the backtrace has returned,
// or a long jump has left it.
func (d *Debugger) Finish(ctx context.Context, frame int) (Stop, error) {
	frames := d.core.Backtrace()
	if frame < 0 || frame >= len(frames)-1 {
		return Stop{}, errors.New("the frame has no caller to return to")
	}
	defer d.begin()()
	return d.returnTo(ctx, frames[frame+1])
}

// A Frame is one level of a backtrace with its variables.
type Frame struct {
	vm.Frame
	Locals []vm.Variable
}

// Backtrace returns the active calls of the running process, innermost first.
func (d *Debugger) Backtrace() []Frame {
	var frames []Frame
	for _, f := range d.core.Backtrace() {
		frames = append(frames, Frame{f, d.core.Locals(f)})
	}
	return frames
}

// begin prepares for one call that runs the machine, and returns what ends it.
func (d *Debugger) begin() (end func()) {
	budget := d.core.MaxSteps()
	d.started, d.limit = true, 0
	if budget > 0 {
		d.limit = max(d.core.Steps()+budget, 0) // past the largest count is no limit
	}
	d.noteWatched()
	return func() { d.core.SetMaxSteps(budget) }
}

// run runs the machine once, for at most the given number of steps unless that is 0.
func (d *Debugger) run(ctx context.Context, steps int64) (Stop, error) {
	budget := steps
	if d.limit > 0 {
		left := d.limit - d.core.Steps()
		if left <= 0 {
			return Stop{}, vm.ErrStepLimit
		}
		if steps == 0 || left < steps {
			budget = left
		}
	}
	if d.stale {
		d.stale = false
		d.core.SetBreakpoints(d.stopsAt)
	}
	d.core.SetMaxSteps(budget)
	switch err := d.machine.Run(ctx); {
	case err == nil:
		return Stop{}, vm.ErrHalted
	case errors.Is(err, vm.ErrWatchpoint):
		return Stop{append(d.watchpointHits(), d.breakpointHits()...)}, nil
	case errors.Is(err, vm.ErrBreakpoint):
		return Stop{d.breakpointHits()}, nil
	case errors.Is(err, vm.ErrStepLimit) && budget == steps:
		return Stop{}, nil
	default:
		return Stop{}, err
	}
}

func (d *Debugger) stopsAt(pc int) bool {
	return d.goal != noGoal && (pc == d.goal || d.unwindsAt(pc)) ||
		slices.ContainsFunc(d.points, func(p *point) bool { return p.matches(d.core, pc) })
}

func (d *Debugger) unwindsAt(pc int) bool {
	in, ok := d.core.Decode(pc)
	return ok && in.Op.Unwinds
}

func (d *Debugger) setGoal(goal int) {
	if goal != d.goal {
		d.goal, d.stale = goal, true
	}
}

// returnTo runs until the running process is back in a caller's frame, or beyond it.
// It waits at the return address, which only an instruction that unwinds can
// change or pass, so it takes those singly.
func (d *Debugger) returnTo(ctx context.Context, caller vm.Frame) (Stop, error) {
	task := d.core.Task()
	for {
		d.setGoal(caller.PC)
		unwinds, steps := d.unwindsAt(d.core.PC()), int64(0)
		if unwinds {
			steps = 1
		}
		stop, err := d.run(ctx, steps)
		switch {
		case err != nil || stop.Hits != nil:
			return stop, err
		case d.core.Task() != task:
		case unwinds:
			frames := d.core.Backtrace()
			i := slices.IndexFunc(frames, func(f vm.Frame) bool { return f.Pointer == caller.Pointer })
			if i <= 0 {
				return stop, nil
			}
			caller = frames[i]
		case d.core.PC() == caller.PC && d.core.FramePointer() == caller.Pointer:
			return stop, nil
		}
	}
}

func (d *Debugger) stepInto(ctx context.Context) (Stop, error) { return d.run(ctx, 1) }

func (d *Debugger) stepOver(ctx context.Context) (Stop, error) {
	task, frame := d.core.Task(), d.core.FramePointer()
	stop, err := d.run(ctx, 1)
	for err == nil && stop.Hits == nil && d.core.Task() != task {
		stop, err = d.run(ctx, 1)
	}
	if err != nil || stop.Hits != nil || d.core.FramePointer() == frame {
		return stop, err
	}
	for _, caller := range d.core.Backtrace() {
		if caller.Pointer == frame {
			return d.returnTo(ctx, caller)
		}
	}
	return stop, nil // it was a return
}

// repeat takes steps until they make up a unit.
func (d *Debugger) repeat(ctx context.Context, unit Unit, step func(context.Context) (Stop, error)) (Stop, error) {
	start := d.position()
	for {
		pc := d.core.PC()
		stop, err := step(ctx)
		if err != nil || stop.Hits != nil || unit == Instruction || start.line == 0 || d.core.PC() <= pc || d.position() != start {
			return stop, err
		}
	}
}

// A position is what stays the same while one line runs.
type position struct {
	file              string
	line, frame, task int
}

func (d *Debugger) position() position {
	place := d.core.Locate(d.core.PC())
	return position{place.File, place.Line, d.core.FramePointer(), d.core.Task()}
}
