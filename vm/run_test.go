package vm_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/retrovm/retrovm/vm"
)

func TestEndings(t *testing.T) {
	for _, tt := range []struct {
		source  string
		want    error
		message string
		steps   int64
		status  int
	}{
		{"HALT", vm.ErrHalted, "program has halted", 1, 0},
		{"HALT 3", vm.ErrHalted, "exit status 3", 1, 3},
		{"PUSH 1\nPUT\nPUT", vm.StackUnderflow, "stack underflow at pc 3, t.s:3: PUT", 2, 1},
		{"RESERVED", vm.IllegalInstruction, "illegal instruction at pc 0, t.s:1: RESERVED", 0, 1},
		{".byte 99", vm.IllegalInstruction, "illegal instruction: opcode 0x63 at pc 0, t.s:1", 0, 1},
		{"JMP 250", vm.BadAddress, "bad address: program counter 250 is outside the code (0 to 249) at pc 250, t.s:1", 1, 1},
	} {
		stepped := newRig(t, tt.source, vm.Env{}, vm.CPUConfig{})
		var err error
		for err == nil {
			err = stepped.Step()
		}
		is(t, tt.source, err, tt.want)
		equal(t, "message", err.Error(), tt.message)
		is(t, "a step after the end", stepped.Step(), err)

		run := newRig(t, tt.source, vm.Env{}, vm.CPUConfig{})
		err = run.Run(t.Context())
		equal(t, "Run returns nil", err == nil, tt.status == 0)
		equal(t, "status", vm.ExitStatus(err), tt.status)
		equal(t, "steps", []int64{stepped.Steps(), run.Steps()}, []int64{tt.steps, tt.steps})
	}
}

func TestFaultPutsBackTheOperands(t *testing.T) {
	m := newRig(t, "PUSH 7\nHOOK", vm.Env{}, vm.CPUConfig{})
	m.hook = func() { vm.RaiseNumber(vm.IOError, int(m.stack.Pop()), "disk\n%w", errBroken) }
	err := m.Run(t.Context())
	is(t, "kind", err, vm.IOError)
	is(t, "cause", err, errBroken)
	equal(t, "message", err.Error(), `disk\x0abroken (error 7) at pc 2, t.s:2: HOOK`)
	equal(t, "pc and stack", append([]int{m.PC()}, m.Stack()...), []int{2, 7})
}

func TestGoPanicIsNoFault(t *testing.T) {
	m := newRig(t, "HOOK", vm.Env{}, vm.CPUConfig{})
	m.hook = func() { panic("bug") }
	defer func() { equal(t, "panic", recover(), any("bug")) }()
	t.Errorf("Run returned %v", m.Run(t.Context()))
}

func TestFaultHook(t *testing.T) {
	var m *rig
	m = newRig(t, "PUT\nHALT 1\nPUSH 5\nRESERVED", vm.Env{}, vm.CPUConfig{Fault: func(f *vm.Fault) bool {
		m.cpu.Jump(3)
		f.Number = 9
		return f.Kind == vm.StackUnderflow
	}})
	must(t, m.Step())
	equal(t, "pc and steps after a handled fault", []int{m.PC(), int(m.Steps())}, []int{3, 1})
	equal(t, "unhandled", m.Run(t.Context()).Error(), "illegal instruction (error 9) at pc 5, t.s:4: RESERVED")
	equal(t, "pc", m.PC(), 5)
}

func TestBudgetIsExactAndRenewed(t *testing.T) {
	for _, engine := range vm.Engines() {
		for _, budget := range []int64{1, 7, 1 << 17, 1<<17 + 1} {
			m := newRig(t, "a: JMP b\nb: JMP a", vm.Env{MaxSteps: budget, Engine: engine}, vm.CPUConfig{})
			for run := range int64(3) {
				is(t, "Run", m.Run(t.Context()), vm.ErrStepLimit)
				equal(t, "steps", m.Steps(), (run+1)*budget)
			}
		}
	}
	is(t, "ending on the last step", newRig(t, "PUSH 1\nHALT", vm.Env{MaxSteps: 2}, vm.CPUConfig{}).Run(t.Context()), nil)
	equal(t, "a negative budget fails", second(vm.NewCPU(nil, rigTable, vm.Env{MaxSteps: -1}, vm.CPUConfig{})) != nil, true)
}

func TestCancellation(t *testing.T) {
	m := newRig(t, "HOOK\nloop: JMP loop", vm.Env{}, vm.CPUConfig{})
	ctx, cancel := context.WithCancel(t.Context())
	m.hook = cancel
	is(t, "cancelled while running", m.Run(ctx), context.Canceled)
	steps := m.Steps()
	is(t, "cancelled before", m.Run(ctx), context.Canceled)
	m.SetMaxSteps(5)
	is(t, "going on", m.Run(t.Context()), vm.ErrStepLimit)
	equal(t, "further steps", m.Steps()-steps, 5)

	m.SetMaxSteps(0)
	ctx, cancel = context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	equal(t, "status at a deadline", vm.ExitStatus(m.Run(ctx)), 124)
}

func TestAlarm(t *testing.T) {
	var m *rig
	var rang []int64
	m = newRig(t, "loop: JMP loop", vm.Env{MaxSteps: 100}, vm.CPUConfig{Alarm: func() {
		if rang = append(rang, m.Steps()); len(rang) < 3 {
			m.cpu.SetAlarm(m.Steps() + 10)
		}
	}})
	m.cpu.SetAlarm(3)
	is(t, "Run", m.Run(t.Context()), vm.ErrStepLimit)
	equal(t, "alarms", rang, []int64{3, 13, 23})
}

func TestOverwrittenCodeIsDecodedAgain(t *testing.T) {
	// The second program's PUSH straddles two pages of the cache.
	for _, gap := range []int{0, 125} {
		var out strings.Builder
		source := fmt.Sprintf("JMP x\n.fill %d\nx: PUSH 'a'\nPUT\nPUSH 'b'\nSTORE x+1\nJMP x", gap)
		m := newRig(t, source, vm.Env{Output: &out, MaxSteps: 10}, vm.CPUConfig{})
		is(t, "Run", m.Run(t.Context()), vm.ErrStepLimit)
		must(t, second(m.memory.WriteAt([]byte("c"), int64(gap+3))))
		is(t, "Run", m.Run(t.Context()), vm.ErrStepLimit)
		equal(t, "output", out.String(), "abcb")
	}
}

func TestBreakpointsAndWatchpoints(t *testing.T) {
	m := newRig(t, "loop: PUSH 1\nSTORE 100\nJMP loop", vm.Env{MaxSteps: 30}, vm.CPUConfig{})
	stopsAt := func(want error, steps int64) {
		t.Helper()
		is(t, "Run", m.Run(t.Context()), want)
		equal(t, "steps", m.Steps(), steps)
	}
	stopsAt(vm.ErrStepLimit, 30)
	m.SetBreakpoints(func(pc int) bool { return pc == 0 })
	stopsAt(vm.ErrBreakpoint, 33)
	must(t, m.memory.Watch(100, 1, true))
	stopsAt(vm.ErrWatchpoint, 35)
	stopsAt(vm.ErrBreakpoint, 36)
	m.SetBreakpoints(nil)
	must(t, m.memory.Watch(100, 1, false))
	stopsAt(vm.ErrStepLimit, 66)
	equal(t, "watching past the end fails", m.memory.Watch(249, 2, true) != nil, true)
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestFailingWriterEndsTheProgram(t *testing.T) {
	broken := writerFunc(func([]byte) (int, error) { return 0, errBroken })
	short := writerFunc(func([]byte) (int, error) { return 0, nil })
	for _, tt := range []struct {
		source string
		env    vm.Env
		want   error
	}{
		{"PUSH 1\nPUT\nHALT", vm.Env{Output: broken}, errBroken},
		{"PUSH 1\nPUT\nPUT", vm.Env{Output: broken}, errBroken},
		{"loop: PUSH 1\nPUT\nJMP loop", vm.Env{Output: short}, io.ErrShortWrite},
		{"loop: JMP loop", vm.Env{Trace: broken}, errBroken},
	} {
		m := newRig(t, tt.source, tt.env, vm.CPUConfig{})
		is(t, tt.source, m.Run(t.Context()), tt.want)
		is(t, "the next step", m.Step(), tt.want)
	}
}

func TestCloseHookRunsOnce(t *testing.T) {
	for _, source := range []string{"HALT", "PUT", "loop: JMP loop"} {
		calls := 0
		m := newRig(t, source, vm.Env{MaxSteps: 9}, vm.CPUConfig{Close: func() error { calls++; return errBroken }})
		is(t, source, errors.Join(m.Run(t.Context()), m.Close()), errBroken)
		is(t, "closing again", m.Close(), nil)
		equal(t, "calls", calls, 1)
	}
}

func TestRunningAllocatesNothing(t *testing.T) {
	m := newRig(t, "loop: PUSH 1\nSTORE 200\nCALL f\nJMP loop\nf: RET", vm.Env{MaxSteps: 100_000}, vm.CPUConfig{})
	equal(t, "allocations", testing.AllocsPerRun(5, func() { is(t, "Run", m.Run(context.Background()), vm.ErrStepLimit) }), 0)
}

func TestEngineNames(t *testing.T) {
	var got vm.Engine
	for _, want := range []vm.Engine{vm.EngineStep, vm.EnginePortable, vm.EngineNative, vm.EngineFastest} {
		must(t, got.UnmarshalText([]byte(want.String())))
		equal(t, "engine", got, want)
	}
	equal(t, "an unknown name fails", got.UnmarshalText([]byte("steam")) != nil, true)
}
