package vmtest

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/debug"
)

// lastInstructions is the number of instructions that a failure shows.
const lastInstructions = 16

// Options say how [Check] runs a case.
type Options struct {
	// Engine and Eager are as in [vm.Env].
	Engine vm.Engine
	Eager  bool
	// Coverage, if set, counts the instructions. No code is translated then.
	Coverage *debug.Coverage
}

func (o Options) name() string {
	if o.Eager {
		return o.Engine.String() + "-eager"
	}
	return o.Engine.String()
}

// everyEngine returns each engine, and each that translates once more with Eager.
func everyEngine() []Options {
	var all []Options
	for _, engine := range vm.Engines() {
		all = append(all, Options{Engine: engine})
		if engine != vm.EngineStep {
			all = append(all, Options{Engine: engine, Eager: true})
		}
	}
	return all
}

// Check runs a case on one engine. It returns nil if the case passes, and else
// an error of several lines: each difference, and the last instructions.
func Check(ctx context.Context, c Case, opts Options) error {
	c, err := c.assembled()
	if err != nil {
		return err
	}
	if c.Want.Screen == "" || c.Want.Output == "" {
		return c.check(ctx, opts)
	}
	plain, drawn := c, c
	plain.Want.Screen = ""
	drawn.Want.Output, drawn.Want.Contains = "", nil
	if err := plain.check(ctx, opts); err != nil {
		return err
	}
	return drawn.check(ctx, opts)
}

// check runs an assembled case once.
func (c Case) check(ctx context.Context, opts Options) error {
	t, err := c.start(opts, c.Want.Screen != "")
	if err != nil {
		return err
	}
	var problems []string
	if t.machine != nil {
		if opts.Coverage != nil {
			t.machine.Kernel().SetTracer(opts.Coverage.Record)
		}
		t.err = t.machine.Run(ctx)
		problems = c.Want.stateProblems(t.machine)
	}
	if err := t.close(); err != nil {
		problems = append(problems, "closing the machine: "+err.Error())
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	problems = append(c.Want.resultProblems(t), problems...)
	if len(problems) == 0 {
		return nil
	}
	if t.machine != nil {
		problems = append(problems, c.ending(ctx, opts, t.machine.Steps()))
	}
	for i, problem := range problems {
		problems[i] = strings.TrimRight(problem, "\n")
	}
	return errors.New(strings.Join(problems, "\n"))
}

// ending runs the case again, and lists the last instructions of a run that took
// so many steps. Only those are traced, so the first run pays nothing for it.
func (c Case) ending(ctx context.Context, opts Options, steps int64) string {
	t, err := c.start(opts, c.Want.Screen != "")
	if err != nil || t.machine == nil {
		return "the case does not load a second time"
	}
	defer t.close()
	m, core := t.machine, t.machine.Kernel()
	if skip := steps - lastInstructions; skip > 0 {
		core.SetMaxSteps(skip)
		m.Run(ctx) // how the run ends is known
	}
	var out strings.Builder
	fmt.Fprintf(&out, "last instructions, of %d completed:\n", steps)
	core.SetTracer(func(in *vm.Inst) { fmt.Fprintf(&out, "  %6d  %v\n", in.Addr, in) })
	core.SetMaxSteps(min(steps, lastInstructions) + 1) // the one that faulted is not counted
	m.Run(ctx)
	return out.String()
}
