package debug_test

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/cornerstone"
	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/debug"
)

const countdown = `var n, depth;
procedure down;
begin
  n := n - 1;
  if n > 0 then call down;
  depth := depth + 1
end;
begin
  n := 3;
  call down;
  n := 0;
  while n < 9999 do n := n + 1;
  n := n / (n - n)
end.`

func compile(t testing.TB, name, source string) vm.Image {
	t.Helper()
	image, err := pl0.Format.Compile(vm.Source{Name: name, Text: []byte(source)})
	if err != nil {
		t.Fatal(err)
	}
	return image
}

// A tour is a debugger on countdown.
type tour struct {
	*debug.Debugger
	t       *testing.T
	machine vm.Machine
}

func load(t testing.TB, env vm.Env, images ...vm.Image) vm.Machine {
	t.Helper()
	m, err := pl0.Format.Start(vm.Launch{Image: images[0], More: images[1:]}, env)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func onEveryEngine(t *testing.T, maxSteps int64, test func(tour)) {
	for _, engine := range vm.Engines() {
		t.Run(engine.String(), func(t *testing.T) {
			m := load(t, vm.Env{Engine: engine, Eager: true, MaxSteps: maxSteps}, compile(t, "dir/count.pl0", countdown))
			test(tour{debug.New(m), t, m})
		})
	}
}

func (d tour) breakAt(location string) {
	d.t.Helper()
	if _, err := d.Break(location); err != nil {
		d.t.Fatal(err)
	}
}

func (d tour) watchN() {
	d.t.Helper()
	frames := d.Backtrace()
	n := frames[len(frames)-1].Locals[0]
	if _, err := d.Watch(n.Memory, n.Addr, 2); err != nil {
		d.t.Fatal(err)
	}
}

// want returns a check that a command stopped as described: the line of each
// frame, then the hits.
func (d tour) want(want string) func(debug.Stop, error) {
	return func(stop debug.Stop, err error) {
		d.t.Helper()
		var words []string
		for _, frame := range d.Backtrace() {
			words = append(words, fmt.Sprint(frame.Line))
		}
		for _, hit := range stop.Hits {
			words = append(words, fmt.Sprintf("#%d", hit.ID))
			if hit.Memory != nil {
				words = append(words, fmt.Sprintf("%d>%d", hit.Old[0], hit.New[0]))
			}
		}
		if err != nil {
			message, _, _ := strings.Cut(err.Error(), " at ")
			words = append(words, message)
		}
		if got := strings.Join(words, " "); got != want {
			d.t.Fatalf("stopped at %q, want %q", got, want)
		}
	}
}

func TestStepNextAndFinish(t *testing.T) {
	onEveryEngine(t, 0, func(d tour) {
		ctx := t.Context()
		d.breakAt("count.pl0:10")
		d.want("10 #1")(d.Continue(ctx))
		d.want("10 the frame has no caller to return to")(d.Finish(ctx, 0))
		d.want("3 10")(d.Step(ctx, debug.Line))
		d.want("4 10")(d.Step(ctx, debug.Line))
		d.want("4 10")(d.Step(ctx, debug.Instruction))
		d.want("5 10")(d.Next(ctx, debug.Line))
		d.want("6 10")(d.Next(ctx, debug.Line)) // past the same address in the deeper calls
		d.want("11")(d.Finish(ctx, 0))
		d.want("12")(d.Next(ctx, debug.Line))
		d.want("12")(d.Next(ctx, debug.Line)) // one turn of the loop
		d.want("13 divide by zero")(d.Continue(ctx))
		d.want("13 divide by zero")(d.Step(ctx, debug.Line))
	})
}

func TestBreakpoints(t *testing.T) {
	onEveryEngine(t, 0, func(d tour) {
		ctx := t.Context()
		d.breakAt("0")
		d.breakAt("DOWN+1")
		d.breakAt(":4")
		d.want("1 #1")(d.Continue(ctx))
		d.want("4 10 #2 #3")(d.Continue(ctx))
		d.want("5 10")(d.Next(ctx, debug.Line))
		d.want("4 5 10 #2 #3")(d.Next(ctx, debug.Line))
		if first, again := d.Delete(2), d.Delete(2); first != nil || again == nil {
			d.t.Errorf("deleting twice: got %v, then %v", first, again)
		}
		d.want("4 5 5 10 #3")(d.Continue(ctx))
		d.want("6 10")(d.Finish(ctx, 1))
		want := []debug.Breakpoint{{ID: 1, Location: "0", Hits: 1}, {ID: 3, Location: ":4", Hits: 3}}
		if diff := cmp.Diff(want, d.Breakpoints()); diff != "" {
			d.t.Errorf("(-want +got):\n%s", diff)
		}
	})
}

func TestWatchpoints(t *testing.T) {
	onEveryEngine(t, 0, func(d tour) {
		ctx := t.Context()
		d.breakAt(":9")
		d.want("9 #1")(d.Continue(ctx))
		d.watchN()
		d.watchN()
		d.breakAt(":10")
		d.want("10 #2 0>3 #3 0>3 #4")(d.Continue(ctx))
		if err := d.Delete(2); err != nil {
			d.t.Fatal(err)
		}
		d.want("5 10 #3 3>2")(d.Continue(ctx))
		d.want("5 5 10 #3 2>1")(d.Continue(ctx))
		d.want("5 5 5 10 #3 1>0")(d.Continue(ctx))
		d.want("12 #3 0>1")(d.Continue(ctx)) // line 11 stores the same value

		d.Attach(load(t, vm.Env{}, compile(t, "count.pl0", countdown)))
		d.want("9 #1")(d.Continue(ctx))
		d.want("10 #3 0>3 #4")(d.Continue(ctx))
		if err := d.machine.Run(ctx); !errors.Is(err, vm.DivideByZero) {
			d.t.Errorf("the machine that was left: got %v, want it to run to its end", err)
		}
	})
}

func TestBudgetAndCancellation(t *testing.T) {
	onEveryEngine(t, 20, func(d tour) {
		d.breakAt(":10")
		d.want("10 #1")(d.Continue(t.Context()))
		before := d.machine.Steps()
		_, err := d.Next(t.Context(), debug.Line)
		if got := d.machine.Steps() - before; err != vm.ErrStepLimit || got != 20 || d.machine.Kernel().MaxSteps() != 20 {
			d.t.Errorf("got %v after %d steps, want the limit after 20, and the budget kept", err, got)
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := d.Step(ctx, debug.Instruction); err != context.Canceled {
			d.t.Errorf("got %v, want the context's error", err)
		}
	})
}

func TestNextStaysInItsProcess(t *testing.T) {
	spin := compile(t, "spin.pl0", "var n;\nwhile 1 = 1 do n := 0.")
	m := load(t, vm.Env{}, spin, spin)
	d, task := debug.New(m), m.Kernel().Task()
	const steps = 2500 // more than two time slices
	for range steps {
		if _, err := d.Next(t.Context(), debug.Instruction); err != nil || m.Kernel().Task() != task {
			t.Fatalf("got %v in process %d, want process %d", err, m.Kernel().Task(), task)
		}
	}
	if m.Steps() <= steps {
		t.Errorf("the other process has not run: %d steps", m.Steps())
	}
}

func TestResolve(t *testing.T) {
	image, err := pl0.Format.Assemble(vm.Source{Name: "dir/a.s", Text: []byte("LIT 0, 1\nMod.Start: also: LIT 0, 2\n\nLIT 0, 3")})
	if err != nil {
		t.Fatal(err)
	}
	d := debug.New(load(t, vm.Env{}, image))
	const absent, malformed = -1, -2
	for where, want := range map[string]int{
		"2": 2, "002": 2, "*0x2": 2, "mod.start": 1, "Start": 1, "also + 1": 2, "a.s:4": 2, "dir/A.S:2": 1, ":1": 0,
		"3": absent, "tart": absent, "r/a.s:2": absent, ":3": absent,
		"": malformed, "-1": malformed, "1x": malformed, "a b": malformed, "also+": malformed, "a.s:0": malformed, "99999999999": malformed,
	} {
		got, err := d.Resolve(where)
		if errors.Is(err, debug.ErrNotLoaded) {
			got = absent
		} else if err != nil {
			got = malformed
		}
		if got != want {
			t.Errorf("Resolve(%q) = %d, %v; want %d", where, got, err, want)
		}
	}
}

func TestBreakpointThatDoesNotExistYet(t *testing.T) {
	plain, other := compile(t, "a.pl0", countdown), compile(t, "b.pl0", "procedure later; ; call later.")
	for _, c := range []struct {
		name    string
		images  []vm.Image
		pending bool
	}{
		{"one program", []vm.Image{plain}, false},
		{"two programs", []vm.Image{plain, other}, true},
		{"EXEC", []vm.Image{compile(t, "c.pll", "PROGRAM c; BEGIN SYSTEM(EXEC, 'b.pcd') END.")}, true},
	} {
		if _, err := debug.New(load(t, vm.Env{}, c.images...)).Break("later"); (err == nil) != c.pending {
			t.Errorf("%s: got %v, want pending to be %v", c.name, err, c.pending)
		}
	}
}

func TestUnwinding(t *testing.T) {
	const longJump = `.global token=0
.module M
.export Main, 0
.proc Main
	SETJMP caught, caught
	PUTG token
call:	CALL0 Middle
	HALT 2
caught:	HALT 1
.endproc
.proc Middle
inner:	CALL0 Thrower
	RET
.endproc
.proc Thrower
throw:	LOADG token
	LONGJMP
.endproc
.entry M.Main`
	const exit = `.segment MAIN, 1
.proc 1, params=4
call:	CLP 2
	NOP
exit:	RBP 0
.proc 2
inner:	CLP 3
	NOP
exit:	RNP 0
.proc 3, level=2
throw:	SLDC 1
	SLDC 1
	CSP EXIT
exit:	RNP 0`
	next := func(d tour) (debug.Stop, error) { return d.Next(t.Context(), debug.Instruction) }
	finish := func(d tour) (debug.Stop, error) { return d.Finish(t.Context(), 0) }
	for _, c := range []struct {
		name, source, from string
		format             *vm.Format
		command            func(tour) (debug.Stop, error)
		want               string
	}{
		{"next over a long jump", longJump, "call", cornerstone.Format, next, "9"},
		{"next in a frame that a long jump leaves", longJump, "inner", cornerstone.Format, next, "9"},
		{"finish by a long jump", longJump, "throw", cornerstone.Format, finish, "9"},
		{"next over EXIT", exit, "call", ucsd.Format, next, "5"},
		{"finish by EXIT", exit, "throw", ucsd.Format, finish, "9 4"}, // the main program now returns to its exit code
	} {
		t.Run(c.name, func(t *testing.T) {
			image, err := c.format.Assemble(vm.Source{Name: "a.s", Text: []byte(c.source)})
			if err != nil {
				t.Fatal(err)
			}
			for _, engine := range vm.Engines() {
				m, err := c.format.Start(vm.Launch{Image: image}, vm.Env{Engine: engine, Eager: true})
				if err != nil {
					t.Fatal(err)
				}
				d := tour{debug.New(m), t, m}
				d.breakAt(c.from)
				if _, err := d.Continue(t.Context()); err != nil {
					t.Fatal(err)
				}
				d.want(c.want)(c.command(d))
			}
		})
	}
}

// A breakpoint at the last instruction should cost nothing until then.
func BenchmarkContinue(b *testing.B) {
	image := vm.Image{Data: machinetest.ReadFile(b, machinetest.Path(b, "testdata", "corpus", "pl0", "bench-sieve", "prog.pcd"))}
	for name, run := range map[string]func(vm.Machine) error{
		"run": func(m vm.Machine) error { return m.Run(b.Context()) },
		"continue": func(m vm.Machine) error {
			d := debug.New(m)
			if _, err := d.Break(strconv.Itoa(m.Kernel().Code().Size() - 1)); err != nil {
				return err
			}
			_, err := d.Continue(b.Context())
			return err
		},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := run(load(b, vm.Env{Engine: vm.EngineFastest}, image)); vm.ExitStatus(err) != 0 {
					b.Fatal(err)
				}
			}
		})
	}
}
