package k1bus_test

import (
	"strings"
	"testing"
	"time"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// lines turns the tests' one-line assembly into a source.
func lines(s string) string { return strings.ReplaceAll(s, "; ", "\n") + "\n" }

// A driver is the parts of a test program. Each part may be empty.
type driver struct {
	head, procs, irpt, publics, init, main string
}

// source has variables of every sort, and a procedure that prints a number.
func (d driver) source() string {
	return lines(`.machine k1bus; ` + d.head + `
		.struct S; .member b int8, w int16, p pointer; .struct Other; .member w int16
		.global unit S, gb int8, gw int16, gp pointer
		.proc digits(n int16); lget.w n; ival.b 10; ge; jp0 last; lget.w n; ival.b 10; div; call digits
		last: di; lget.w n; ival.b 10; rem; ival.b '0'; add; ival.b 0; out.b; ei; ret
		.proc print(n int16); lget.w n; call digits; di; ival.b ' '; ival.b 0; out.b; ei; ret
		` + d.procs + `; .proc irpt(); ` + d.irpt + `; ret
		` + d.publics + `; .proc init(); ` + d.init + `; ret
		.command main(); .local b int8, w int16, p pointer, q pointer; ` + d.main + `; ret`)
}

func assemble(t testing.TB, source string) vm.Image {
	t.Helper()
	image, err := asm.Assemble(k1bus.Format, vm.Source{Name: "t.s", Text: []byte(source)})
	if err != nil {
		t.Fatal(err)
	}
	return image
}

func parse(t testing.TB, source string) *k1bus.Program {
	t.Helper()
	p, err := k1bus.Parse(assemble(t, source).Data)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func start(t testing.TB, source string, env vm.Env, opts ...k1bus.Option) *k1bus.Machine {
	t.Helper()
	m, err := k1bus.New(parse(t, source), env, opts...)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func exampleDriver(t testing.TB) string {
	return string(machinetest.ReadFile(t, machinetest.Path(t, "examples", "serialdriver", "driver.asm")))
}

func corpusImage(t testing.TB, name string) []byte {
	return machinetest.Case(t, k1bus.Format, name).Image.Data
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got error %v, want one with %q", err, words)
	}
}

// A bell is a card that raises its line at given times, until it is read.
type bell struct {
	times   []time.Duration
	ringing bool
}

func (b *bell) Read(int) (uint16, error) { b.ringing = false; return 0, nil }
func (b *bell) Write(int, uint16) error  { return nil }

func (b *bell) Advance(now time.Duration) (bool, time.Duration, error) {
	for ; len(b.times) > 0; b.times = b.times[1:] {
		if b.times[0] > now {
			return b.ringing, b.times[0], nil
		}
		b.ringing = true
	}
	return b.ringing, 0, nil
}

func ringsAt(microseconds ...time.Duration) *bell {
	for i := range microseconds {
		microseconds[i] *= time.Microsecond
	}
	return &bell{times: microseconds}
}

// A latch is a card of 64 words.
type latch [64]uint16

func (l *latch) Read(register int) (uint16, error)      { return l[register], nil }
func (l *latch) Write(register int, value uint16) error { l[register] = value; return nil }

// record returns an option that collects the events of some kind.
func record(events *[]k1bus.Event, kind k1bus.EventKind) k1bus.Option {
	return k1bus.WithBusTrace(func(e k1bus.Event) {
		if e.Kind == kind {
			*events = append(*events, e)
		}
	})
}
