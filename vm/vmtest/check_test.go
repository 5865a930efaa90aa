package vmtest_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// Programs for the toy.
const (
	echo      = "READ\nPRINT\nREAD\nPRINT\nHALT 0"
	stores    = "PUSH 7\nPUSH 9\nSTORE 2\nHALT 0"
	moves     = "MOVE\nHALT 0"
	underflow = "PRINT"
	spins     = "JUMP 0"
)

var inFile = map[string]string{"in": "text"}

var passing = []vmtest.Case{
	{Name: "nothing", Asm: "QUIRK\nHALT 0"},
	{Name: "image", Image: vm.Image{Data: []byte{0, 3}}, Want: vmtest.Want{Status: 3}},
	{Name: "output", Asm: echo, Input: "hi", Want: vmtest.Want{Output: "hi", Steps: 5}},
	{Name: "any output", Asm: echo, Input: "hi", Want: vmtest.Want{AnyOutput: true}},
	{Name: "contains", Asm: echo, Input: "hi", Want: vmtest.Want{Contains: []string{"h", "i"}}},
	{Name: "screen", Asm: echo, Input: "hi", Want: vmtest.Want{Screen: "hi  \n\n", Contains: []string{"hi"}}},
	{Name: "blank screen", Asm: "HALT 0", Want: vmtest.Want{Screen: "\n"}},
	{Name: "screen and output", Asm: echo, Input: "hi", Want: vmtest.Want{Screen: "hi", Output: "hi"}},
	{Name: "state", Asm: stores, Want: vmtest.Want{Stack: []int{7}, Memory: []vmtest.Bytes{{Addr: 2, Data: []byte{9, 0}}, {Memory: "code", Data: []byte{1, 7}}}}},
	{Name: "files", Asm: moves, Files: inFile, Want: vmtest.Want{Files: map[string]string{"out": "text"}}},
	{Name: "fault", Asm: underflow, Want: vmtest.Want{Fault: "Stack  UNDERFLOW\nprint", Err: vm.StackUnderflow}},
	{Name: "refused image", Want: vmtest.Want{Fault: "empty"}},
	{Name: "budget", Asm: spins, MaxSteps: 50, Want: vmtest.Want{Err: vm.ErrStepLimit, Steps: 50, Status: 124}},
}

func TestRun(t *testing.T) { vmtest.Run(t, toyFormat, passing...) }

// wantMessage fails unless err is an error whose message has all the pieces.
func wantMessage(t *testing.T, err error, pieces ...string) {
	t.Helper()
	for _, piece := range pieces {
		if err == nil || !strings.Contains(err.Error(), piece) {
			t.Errorf("want an error with %q, got: %v", piece, err)
		}
	}
}

func TestCheckFails(t *testing.T) {
	type want = vmtest.Want
	for _, tt := range []struct {
		name, asm string
		want      want
		message   string
	}{
		{"wrong output", echo, want{Output: "ho"}, "output (-want +got)"},
		{"unwanted output", echo, want{}, "output (-want +got)"},
		{"long output", echo, want{Output: "h" + strings.Repeat("x", 1<<20)}, "first difference at byte 1 "},
		{"order", echo, want{Contains: []string{"i", "h"}}, `want "h"`},
		{"screen", echo, want{Screen: "ho"}, "screen (-want +got)"},
		{"screen beside output", echo, want{Screen: "ho", Output: "hi"}, "screen (-want +got)"},
		{"output beside screen", echo, want{Screen: "hi", Output: "ho"}, "output (-want +got)"},
		{"stack", stores, want{Stack: []int{}}, "stack (-want +got)"},
		{"memory", stores, want{Memory: []vmtest.Bytes{{Addr: 1, Data: []byte{9}}}}, `memory "data" at 1 (-want +got)`},
		{"outside memory", stores, want{Memory: []vmtest.Bytes{{Addr: 8, Data: []byte{0}}}}, `memory "data" at 8:`},
		{"no such memory", stores, want{Memory: []vmtest.Bytes{{Memory: "heap"}}}, `no memory "heap"`},
		{"file", moves, want{Files: map[string]string{"OUT": "other"}}, "file OUT (-want +got)"},
		{"no such file", moves, want{Files: inFile}, "does not exist"},
		{"steps", stores, want{Steps: 3}, "want 3 steps, got 4"},
		{"own check", stores, want{Check: func(m vm.Machine) error { return fmt.Errorf("pc is %d", m.PC()) }}, "pc is 8"},
		{"no fault", stores, want{Fault: "overflow"}, "got a normal end"},
		{"other fault", underflow, want{Fault: "overflow"}, "got the fault: stack underflow"},
		{"other kind", underflow, want{Err: vm.Overflow}, `want the error "overflow"`},
		{"unwanted fault", underflow, want{}, "want exit status 0, got 1"},
		{"fault for an exit", underflow, want{Status: 1}, "stack underflow"},
		{"status", "HALT 2", want{Status: 3}, "want exit status 3, got 2"},
		{"default budget", spins, want{}, "last instructions, of 10000000 completed"},
		{"bad assembly", "overflow", want{Fault: "overflow"}, "does not assemble"},
		{"state of a refused image", "", want{Fault: "empty", Stack: []int{}}, "did not load"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			c := vmtest.Case{Format: toyFormat, Asm: tt.asm, Input: "hi", Files: inFile, Want: tt.want}
			wantMessage(t, vmtest.Check(t.Context(), c, vmtest.Options{}), tt.message)
		})
	}
}

func TestFailureListsLastInstructions(t *testing.T) {
	var source strings.Builder
	want := []string{"last instructions, of 20 completed:"}
	for i := range 20 {
		fmt.Fprintf(&source, "PUSH %d\n", i)
		if i >= 4 {
			want = append(want, fmt.Sprintf("%8d  PUSH %d", 2*i, i))
		}
	}
	want = append(want, "      40  RESERVED")
	err := vmtest.Check(t.Context(), vmtest.Case{Format: toyFormat, Asm: source.String() + "RESERVED"}, vmtest.Options{})
	got := strings.Split(fmt.Sprint(err), "\n")
	if diff := cmp.Diff(want, got[max(len(got)-len(want), 0):]); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestCheckIsCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := vmtest.Check(ctx, vmtest.Case{Format: toyFormat, Asm: spins}, vmtest.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}

func TestRunUsesEveryEngine(t *testing.T) {
	var want, got []vmtest.Options
	for _, engine := range vm.Engines() {
		if want = append(want, vmtest.Options{Engine: engine}); engine != vm.EngineStep {
			want = append(want, vmtest.Options{Engine: engine, Eager: true})
		}
	}
	vmtest.Run(t, toyFormat, vmtest.Case{Asm: "HALT 0", Load: func(launch vm.Launch, env vm.Env) (vm.Machine, error) {
		got = append(got, vmtest.Options{Engine: env.Engine, Eager: env.Eager})
		return loadToy(launch, env)
	}})
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// A recorder keeps the errors of a test that is meant to fail.
type recorder struct {
	testing.TB
	err error
}

func (r *recorder) Error(args ...any) { r.Errorf("%s", fmt.Sprint(args...)) }
func (r *recorder) Errorf(format string, args ...any) {
	r.err = errors.Join(r.err, fmt.Errorf(format, args...))
}

func TestCover(t *testing.T) {
	vmtest.Cover(t, toyFormat, passing...)

	r := &recorder{TB: t}
	vmtest.Cover(r, toyFormat, append(passing[1:], vmtest.Case{Name: "bench-quirk", Asm: "QUIRK\nHALT 0"})...)
	if diff := cmp.Diff("7 of 8 opcodes executed\n  never executed: 07 QUIRK\n", fmt.Sprint(r.err)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestRoundTrip(t *testing.T) {
	image := vm.Image{Name: "p.toy", Data: []byte{1, 7, 0xFF, 0, 0}}
	vmtest.RoundTrip(t, toyFormat, image)

	for listing, message := range map[string]string{"PUSH 8": "from byte 1", "PUSH": "does not assemble"} {
		lossy, r := *toyFormat, &recorder{TB: t}
		lossy.Disassemble = func(vm.Image) (string, error) { return listing, nil }
		vmtest.RoundTrip(r, &lossy, image)
		wantMessage(t, r.err, message)
	}
}
