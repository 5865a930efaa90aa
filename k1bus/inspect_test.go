package k1bus_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/vm"
)

// frames returns a line for each frame, with its locals.
func frames(m vm.Machine) []string {
	var list []string
	for _, f := range m.Backtrace() {
		line := fmt.Sprintf("%s+%d line %d", f.Procedure, f.Offset, f.Line)
		for _, v := range m.Kernel().Locals(f) {
			line += fmt.Sprintf(" %s=%d", v.Name, v.Values[0])
		}
		list = append(list, line)
	}
	return list
}

func TestBacktrace(t *testing.T) {
	image := assemble(t, `.proc ratio(top int8, bottom int16) int16
		start: lget.b top
		lget.w bottom
		div
		ret
		.proc irpt()
		ret
		.proc init()
		ret
		.command main() int16
		.local spare int16
		ival.w 263
		ival.b 0
		call ratio
		done: ret`)
	for _, want := range [][]string{
		{"ratio+4 line 4 top=7 bottom=0", "main+9 line 14 spare=0"},
		{"proc32+4 line 0 arg0=7 arg1=0", "main+9 line 0 local0=0"},
	} {
		m, err := k1bus.Format.Start(vm.Launch{Image: image}, vm.Env{})
		must(t, err)
		wantError(t, m.Run(t.Context()), "divide by zero")
		if diff := cmp.Diff(want, frames(m)); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
		image.Symbols = nil
	}
}

func view(t *testing.T, m vm.Machine, name string) string {
	for _, v := range m.Kernel().Views() {
		if v.Name == name {
			return strings.Join(strings.Fields(v.Show().String()), " ")
		}
	}
	t.Fatalf("no view %q", name)
	return ""
}

func TestInspectAnInterrupt(t *testing.T) {
	source := driver{head: `.card "Bell"`, irpt: acknowledge, init: "ival.w 300; gset.w gw; ival.w[] 1, 2; gvar gp; set.p"}.source()
	m := start(t, source, vm.Env{}, k1bus.WithDriver(parse(t, source), ringsAt(3, 500)))
	m.SetBreakpoints(func(pc int) bool { return m.Locate(pc) == vm.Place{Procedure: "slot1.irpt"} })
	if err := m.Run(t.Context()); !errors.Is(err, vm.ErrBreakpoint) {
		t.Fatalf("got %v, want the breakpoint", err)
	}
	want := []string{"slot1.irpt+0 line 0", "main+0 line 0 local0=0 local1=0 local2=0 local3=0"}
	if diff := cmp.Diff(want, frames(m)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	for name, want := range map[string]string{
		"interrupts": "interrupts: off, in irpt as of us: 12 cards: 2 slot card priority pending next event served 0 Bell 0 no none 0 1 Bell 0 yes 500 µs 1",
		"clock":      "now us: 12 waited us: 0 systemtime ms: 0 timer: the host's",
		"objects":    "int16[] 2 4 slot1.init+5 9 no",
		"globals":    "1 2 int16 1032 300",
	} {
		if got := view(t, m, name); !strings.Contains(got, want) {
			t.Errorf("view %s: got %q, want %q in it", name, got, want)
		}
	}
}

func TestObjects(t *testing.T) {
	m := start(t, driver{main: `alloc.S S; gvar unit; set.p; ival.b[] 1; gget.p unit; ivar S.p; set.p
		alloc.S S; lvar p; set.p; lget.p p; lget.p p; ivar S.p; set.p; ival.w[]; dispose; ival.w[] 5; wait; dispose`}.source(), vm.Env{MaxSteps: 18})
	report := func() string { return fmt.Sprint(m.Objects()) }
	const kept = "[struct7 of 3, allocated at 2 µs by main+0 int8[] of 1, allocated at 5 µs by main+5 struct7 of 3, allocated at 9 µs by main+14"
	wantError(t, m.Run(t.Context()), "step limit")
	if diff := cmp.Diff(kept+" int16[] of 1, allocated at 18 µs by main+30]", report()); diff != "" {
		t.Errorf("in main (-want +got):\n%s", diff)
	}
	must(t, m.Run(t.Context()))
	if diff := cmp.Diff(kept+", lost]", report()); diff != "" {
		t.Errorf("after main (-want +got):\n%s", diff)
	}
}

// TestStrayProgramCounter starts at every byte of an image, as a debugger's user may.
func TestStrayProgramCounter(t *testing.T) {
	image := assemble(t, exampleDriver(t)).Data
	program, err := k1bus.Parse(image)
	must(t, err)
	for pc := range len(image) + 1 {
		m, err := k1bus.New(program, vm.Env{MaxSteps: 30, Eager: pc%4 == 0})
		must(t, err)
		m.SetPC(pc)
		err = m.Run(t.Context())
		if _, faulted := errors.AsType[*vm.Fault](err); !faulted && !errors.Is(err, vm.ErrStepLimit) {
			t.Errorf("from %d: got %v, want a fault or the step limit", pc, err)
		}
	}
}

func TestBusTrace(t *testing.T) {
	var got []string
	main := "di; ival.b 2; ival.b[] 1, 2; ival.b 0; ival.b 2; writei2c; ival.b[] 0; ival.b 0; ival.b 1; readi2c; ival.b 9; out.w; ei"
	m := start(t, driver{irpt: acknowledge, main: main}.source(), vm.Env{}, k1bus.WithCard(ringsAt(5)),
		k1bus.WithBusTrace(func(e k1bus.Event) { got = append(got, strings.TrimSpace(e.String())) }))
	must(t, m.Run(t.Context()))
	want := []string{
		"7 µs  slot 0  writei2c 2 bytes at 2",
		"11 µs  slot 0  readi2c 1 bytes at 0",
		"13 µs  slot 0  out  9 <- 0x0000",
		"14 µs  slot 0  interrupt",
		"16 µs  slot 0  in   0 -> 0x0000",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
