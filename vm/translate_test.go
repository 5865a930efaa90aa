package vm_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// A counter is a machine whose every instruction is two bytes of one memory. It
// counts the handlers that run, which shows what has been translated.
type counter struct {
	*vm.Core
	cpu      *vm.CPU
	memory   *vm.Memory
	sum      vm.Register
	handlers int
	lowered  int
}

const (
	opAdd    = iota // adds its operand to the sum
	opJump          // to twice its operand
	opStore         // stores the sum at its operand
	opSkip          // skips the next instruction unless the sum is a multiple of its operand
	opRepeat        // jumps to 0
)

func counterOp(code byte, exec func(m *counter, n, next int), lower func(m *counter, b *ir.Builder, n, next int)) vm.Op[*counter] {
	return vm.Op[*counter]{
		Code: code, Name: fmt.Sprint("op", code), Operands: []vm.Operand{vm.Uint8("n")},
		Exec:  func(m *counter, in *vm.Inst) { m.handlers++; exec(m, in.Args[0], in.Next) },
		Lower: func(m *counter, b *ir.Builder, in *vm.Inst) { m.lowered++; lower(m, b, in.Args[0], in.Next) },
	}
}

var counterTable = vm.NewTable([]vm.Op[*counter]{
	counterOp(opAdd, func(m *counter, n, _ int) { m.sum.Set((m.sum.Get() + n) & 0xFFFFFF) },
		func(m *counter, b *ir.Builder, n, _ int) { b.Set(m.sum, b.Unsigned(b.Offset(b.Get(m.sum), n), 24)) }),
	counterOp(opJump, func(m *counter, n, _ int) { m.cpu.Jump(2 * n) },
		func(_ *counter, b *ir.Builder, n, _ int) { b.Jump(2 * n) }),
	counterOp(opStore, func(m *counter, n, _ int) { m.memory.SetByte(n, byte(m.sum.Get())) },
		func(m *counter, b *ir.Builder, n, _ int) { b.Store(m.memory, b.Const(n), 1, b.Get(m.sum)) }),
	counterOp(opSkip, func(m *counter, n, next int) { m.cpu.Jump(next + 2*min(m.sum.Get()%n, 1)) },
		func(m *counter, b *ir.Builder, n, next int) { b.JumpIf(b.Rem(b.Get(m.sum), b.Const(n)), next+2) }),
	counterOp(opRepeat, func(m *counter, _, _ int) { m.cpu.Jump(0) },
		func(_ *counter, b *ir.Builder, _, _ int) { b.Jump(0) }),
})

func newCounter(t testing.TB, env vm.Env, code ...byte) *counter {
	m := new(counter)
	cpu, err := vm.NewCPU(m, counterTable, env, vm.CPUConfig{})
	must(t, err)
	m.Core, m.cpu, m.sum = &cpu.Core, cpu, cpu.NewRegister("sum")
	m.memory = cpu.NewMemory(vm.MemoryConfig{Name: "main", Size: 256, Data: code})
	cpu.SetCode(cpu.NewCode(m.memory, nil))
	return m
}

func eachTranslator(t *testing.T, test func(t *testing.T, env vm.Env)) {
	for _, engine := range vm.Engines()[1:] {
		t.Run(engine.String(), func(t *testing.T) { test(t, vm.Env{Engine: engine, MaxSteps: 30_000}) })
	}
}

func TestOnlyHotCodeIsTranslated(t *testing.T) {
	eachTranslator(t, func(t *testing.T, env vm.Env) {
		m := newCounter(t, env, opAdd, 3, opStore, 200, opJump, 0)
		is(t, "Run", m.Run(t.Context()), vm.ErrStepLimit)
		equal(t, "sum", m.sum.Get(), 30_000)
		if m.handlers < 30 || m.handlers > 3000 {
			t.Errorf("%d of 30000 instructions ran by their handlers; want the first few hundred", m.handlers)
		}
	})
}

func TestLukewarmCodeIsTranslatedSparingly(t *testing.T) {
	eachTranslator(t, func(t *testing.T, env vm.Env) {
		const length, turns = 5000, 150
		env.MaxSteps = length * turns
		m := newCounter(t, env, append(slices.Repeat([]byte{opAdd, 3, opSkip, 2}, length/2), opAdd, 0, opRepeat, 0)...)
		is(t, "Run", m.Run(t.Context()), vm.ErrStepLimit)
		if m.lowered == 0 || m.lowered > length/2 {
			t.Errorf("%d of %d instructions were translated; want some, but under half", m.lowered, length)
		}
	})
}

func TestChangedCodeIsTranslatedAgain(t *testing.T) {
	tests := []struct {
		name   string
		change func(m *counter)
		want   int
	}{
		{"by the host", func(m *counter) { m.memory.SetByte(1, 5) }, 10_000 + 50_000},
		{"where translated code stores", func(m *counter) {
			// This loop doubles the sum by storing it in its own operand, until that wraps to 0.
			m.memory.Write(200, []byte{opAdd, 0, opStore, 201, opJump, 100})
			m.SetPC(200)
			m.sum.Set(1)
		}, 256},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			eachTranslator(t, func(t *testing.T, env vm.Env) {
				m := newCounter(t, env, opAdd, 1, opStore, 201, opJump, 0)
				is(t, "Run", m.Run(t.Context()), vm.ErrStepLimit)
				test.change(m)
				is(t, "Run", m.Run(t.Context()), vm.ErrStepLimit)
				equal(t, "sum", m.sum.Get(), test.want)
			})
		})
	}
}

func TestToolsStopTranslatedCode(t *testing.T) {
	code := []byte{opAdd, 1, opSkip, 250, opStore, 200, opJump, 0}
	eachTranslator(t, func(t *testing.T, env vm.Env) {
		m := newCounter(t, env, code...)
		is(t, "Run", m.Run(t.Context()), vm.ErrStepLimit)
		m.SetBreakpoints(func(pc int) bool { return pc == 4 })
		for range 5 {
			m.handlers = 0
			is(t, "Run", m.Run(t.Context()), vm.ErrBreakpoint)
			equal(t, "pc and sum%250", []int{m.PC(), m.sum.Get() % 250}, []int{4, 0})
		}
		if m.handlers > 10 {
			t.Errorf("%d handlers ran on the way to the breakpoint", m.handlers)
		}
		m.SetBreakpoints(nil)
		is(t, "Run", m.Run(t.Context()), vm.ErrStepLimit)
		must(t, m.memory.Watch(200, 1, true))
		for range 200 {
			is(t, "Run", m.Run(t.Context()), vm.ErrWatchpoint)
			equal(t, "pc", m.PC(), 6)
		}
	})
}

// The program needs more traces and links than a machine keeps.
func TestTranslationsAreBounded(t *testing.T) {
	code := append(slices.Repeat([]byte{opAdd, 7, opSkip, 3, opAdd, 1}, 20_000), opRepeat, 0)
	want := newCounter(t, vm.Env{Engine: vm.EngineStep, MaxSteps: 150_000}, code...)
	is(t, "Run", want.Run(t.Context()), vm.ErrStepLimit)
	eachTranslator(t, func(t *testing.T, env vm.Env) {
		env.Eager, env.MaxSteps = true, 150_000
		m := newCounter(t, env, code...)
		is(t, "Run", m.Run(t.Context()), vm.ErrStepLimit)
		equal(t, "pc and sum", []int{m.PC(), m.sum.Get()}, []int{want.PC(), want.sum.Get()})
	})
}

func TestTightLoopIsCancelled(t *testing.T) {
	eachTranslator(t, func(t *testing.T, env vm.Env) {
		m := newCounter(t, env, opJump, 0)
		is(t, "Run", m.Run(t.Context()), vm.ErrStepLimit)
		m.SetMaxSteps(0)
		ctx, cancel := context.WithCancel(t.Context())
		go func() { runtime.GC(); cancel() }() // a collection has to stop the loop too
		is(t, "Run", m.Run(ctx), context.Canceled)
	})
}

func TestNativeEngineByName(t *testing.T) {
	_, err := vm.NewCPU(nil, counterTable, vm.Env{Engine: vm.EngineNative}, vm.CPUConfig{})
	if available := slices.Contains(vm.Engines(), vm.EngineNative); available != (err == nil) {
		t.Errorf("the engine is available: %v, but NewCPU returned %v", available, err)
	}
	m := newCounter(t, vm.Env{Engine: vm.EngineFastest, MaxSteps: 10_000}, opJump, 0)
	is(t, "Run on the fastest engine", m.Run(t.Context()), vm.ErrStepLimit)
}

// generatedCode returns the number of executable mappings that come from no file.
func generatedCode(t *testing.T) (count int) {
	maps, err := os.ReadFile("/proc/self/maps")
	if errors.Is(err, os.ErrNotExist) {
		t.Skip("the system does not list mappings")
	}
	must(t, err)
	for line := range strings.Lines(string(maps)) {
		if fields := strings.Fields(line); strings.Contains(fields[1], "wx") {
			t.Errorf("writable and executable: %s", line)
		} else if len(fields) == 5 && strings.Contains(fields[1], "x") {
			count++
		}
	}
	return count
}

func TestNativeCodeIsFreedWithItsMachine(t *testing.T) {
	if !slices.Contains(vm.Engines(), vm.EngineNative) {
		t.Skip("no native engine")
	}
	const machines = 50
	var all []*counter
	for range machines {
		m := newCounter(t, vm.Env{Engine: vm.EngineNative, MaxSteps: 1000}, opJump, 0)
		is(t, "Run", m.Run(t.Context()), vm.ErrStepLimit)
		all = append(all, m)
	}
	if n := generatedCode(t); n < machines {
		t.Fatalf("%d machines have %d mappings of code", machines, n)
	}
	runtime.KeepAlive(all)
	for tries := 0; generatedCode(t) > 0; tries++ {
		if tries == 1000 {
			t.Fatalf("%d mappings of code outlive their machines", generatedCode(t))
		}
		runtime.GC()
	}
}
