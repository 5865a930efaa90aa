package k1bus_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/vm"
)

// acknowledge is an irpt of four steps, with its ret, that silences a bell.
const acknowledge = "ival.b 0; in.b; gset.b gb"

// summary returns events as "slot@microseconds".
func summary(events []k1bus.Event) string {
	var words []string
	for _, e := range events {
		words = append(words, fmt.Sprintf("%d@%d", e.Slot, e.Time.Microseconds()))
	}
	return strings.Join(words, " ")
}

func TestPollPoints(t *testing.T) {
	// init's ret is the first step, so main's first instruction acts at 2 µs.
	for _, tt := range []struct {
		name, main string
		times      []time.Duration
		want       string
	}{
		{"the start of a call", "", []time.Duration{1}, "0@1"},
		{"straight code", "timer; timer; timer", []time.Duration{2}, ""},
		{"jump at the very time", "timer; jp x; x:", []time.Duration{3}, "0@3"},
		{"jump too early", "timer; jp x; x:", []time.Duration{4}, ""},
		{"jump not taken", "ival.b 0; jp1 x; ival.b 1; switch x; x:", []time.Duration{2}, ""},
		{"and0", "ival.b 0; and0 x; ival.b 0; x: lset.w w", []time.Duration{2}, "0@3"},
		{"switch", "ival.b 0; switch x; x:", []time.Duration{2}, "0@3"},
		{"held off until ei", "di; jp x; x: timer; ei", []time.Duration{2}, "0@5"},
		{"wait ends early", "wait", []time.Duration{700}, "0@700"},
		{"wait ends at the millisecond", "wait", []time.Duration{1001}, ""},
		{"after irpt", "wait", []time.Duration{700, 703}, "0@700 0@704"},
		{"after call 8", "call irpt", []time.Duration{5}, "0@6"},
		{"in a hot loop", "ival.w 900; lset.w w; x: lvar w; mmpeek.w; jp1 x", []time.Duration{2000, 2500}, "0@2001 0@2500"},
	} {
		for _, engine := range vm.Engines() {
			var events []k1bus.Event
			m := start(t, driver{irpt: acknowledge, main: tt.main}.source(), vm.Env{Engine: engine, Eager: true},
				k1bus.WithCard(ringsAt(append([]time.Duration{}, tt.times...)...)), record(&events, k1bus.Interrupt))
			must(t, m.Run(t.Context()))
			if got := summary(events); got != tt.want {
				t.Errorf("%s on %v: interrupts at %q, want %q", tt.name, engine, got, tt.want)
			}
		}
	}
}

func TestLineWithoutIrptIsIgnored(t *testing.T) {
	m := start(t, lines(".proc init(); ret; .command main(); wait; ret"), vm.Env{}, k1bus.WithCard(ringsAt(5)))
	must(t, m.Run(t.Context()))
	if got, want := m.Now(), 1001*time.Microsecond; got != want {
		t.Errorf("ended at %v, want %v", got, want)
	}
}

func TestInterruptStorm(t *testing.T) {
	for entries, want := range map[int]error{65535: nil, 65536: vm.Deadlock} {
		irpt := fmt.Sprintf("gvar gw; peekpp.w; ival.w %d; eq; jp0 x; %s; x:", entries-1, acknowledge)
		err := start(t, driver{irpt: irpt}.source(), vm.Env{}, k1bus.WithCard(ringsAt(1))).Run(t.Context())
		if !errors.Is(err, want) || err != nil && !strings.Contains(err.Error(), "interrupt storm") {
			t.Errorf("%d interrupts in a row: got %v, want %v", entries, err, want)
		}
	}
}

func TestPriorities(t *testing.T) {
	source := func(priority int) string {
		return driver{head: fmt.Sprint(".priority ", priority), irpt: acknowledge, main: "wait; wait"}.source()
	}
	var events []k1bus.Event
	m := start(t, source(1), vm.Env{}, k1bus.WithCard(ringsAt(100)), record(&events, k1bus.Interrupt),
		k1bus.WithDriver(parse(t, source(5)), ringsAt(100)),
		k1bus.WithDriver(parse(t, source(5)), ringsAt(100, 600)),
		k1bus.WithDriver(parse(t, source(9)), ringsAt(101)))
	must(t, m.Run(t.Context()))
	// Slot 3 is the most urgent, but comes too late to be first, and does not break in.
	if got, want := summary(events), "1@100 3@104 2@108 0@112 2@600"; got != want {
		t.Errorf("interrupts at %q, want %q", got, want)
	}
}

func TestEachDriverHasItsOwnCardGlobalsAndEEPROM(t *testing.T) {
	program := parse(t, lines(`.global total int16; .proc init(); ival.b 7; ival.b 0; out.b; ret
		.command add(n int16); lget.w n; gvar total; addgl.w; di; gget.w total; ival.b 1; out.w; ret
		.command put(b int8[]) int16; di; ival.b 2; lget.p b; ival.b 0; ival.b 1; writei2c; ret
		.command get(b int8[]) int16; di; ival.b 2; lget.p b; ival.b 0; ival.b 1; readi2c; ret`))
	cards := make([]latch, 16)
	opts := []k1bus.Option{k1bus.WithCard(&cards[0])}
	for i := range cards[1:] {
		opts = append(opts, k1bus.WithDriver(program, &cards[i+1]))
	}
	m, err := k1bus.New(program, vm.Env{}, opts...)
	must(t, err)
	command := func(d *k1bus.Driver, name string, arg k1bus.Arg) {
		_, err := d.Command(t.Context(), name, arg)
		must(t, err)
	}
	for slot, d := range m.Drivers() {
		command(d, "add", k1bus.Number(1000+slot))
		command(d, "put", k1bus.Bytes{byte(slot)})
	}
	for slot, d := range m.Drivers() {
		b := k1bus.Bytes{99}
		command(d, "get", b)
		if diff := cmp.Diff(latch{7, uint16(1000 + slot)}, cards[slot]); diff != "" || int(b[0]) != slot {
			t.Errorf("slot %d has EEPROM byte %d, and registers (-want +got):\n%s", slot, b[0], diff)
		}
	}
	_, err = k1bus.New(program, vm.Env{}, append(opts, k1bus.WithDriver(program, nil))...)
	wantError(t, err, "17 cards are more than the bus's 16 slots")
	_, err = k1bus.New(&k1bus.Program{}, vm.Env{})
	wantError(t, err, "must come from Parse")
}

func TestFirstTimerIsTheSystems(t *testing.T) {
	timer := parse(t, driver{
		head: ".class timer", irpt: acknowledge + "; timer", init: "ival.b 1; ival.b 0; out.w",
		publics: ".proc systemtimer(us int16) int16; lget.w us; ival.b 0; out.w; timer; ival.w 2500; ret",
	}.source())
	var writes []k1bus.Event
	m := start(t, lines(".proc init(); ret; .command time() int16; systemtime; ret"), vm.Env{}, record(&writes, k1bus.BusWrite),
		k1bus.WithDriver(timer, ringsAt(1000, 2000, 3000)), k1bus.WithDriver(timer, ringsAt(1500, 2500)))
	must(t, m.Sleep(t.Context(), time.Second))
	want := []k1bus.Event{
		{Time: 4 * time.Microsecond, Slot: 1, Kind: k1bus.BusWrite, Value: 1},
		{Time: 8 * time.Microsecond, Slot: 1, Kind: k1bus.BusWrite, Value: 10000},
		{Time: 14 * time.Microsecond, Slot: 2, Kind: k1bus.BusWrite, Value: 1},
	}
	if diff := cmp.Diff(want, writes); diff != "" {
		t.Errorf("boot (-want +got):\n%s", diff)
	}
	if got, err := m.Drivers()[0].Command(t.Context(), "time"); got != 7 || err != nil {
		t.Errorf("systemtime is %d, %v; want 7, from three ticks of 2.5 ms", got, err)
	}
}

func TestAddressLines(t *testing.T) {
	const main = "di; ival.w $1234; ival.b $71; out.w; ival.w $1234; ival.b 2; out.b; ival.b $71; in.b; ival.b 3; out.w"
	for register, opts := range map[int][]k1bus.Option{0x31: nil, 0x01: {k1bus.WithFourAddressLines()}} {
		var got latch
		must(t, start(t, driver{main: main}.source(), vm.Env{}, append(opts, k1bus.WithCard(&got))...).Run(t.Context()))
		want := latch{2: 0x34, 3: 0x34}
		want[register] = 0x1234
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
	demanding := parse(t, driver{head: ".requires a4a5"}.source())
	_, err := k1bus.New(demanding, vm.Env{})
	must(t, err)
	_, err = k1bus.New(demanding, vm.Env{}, k1bus.WithFourAddressLines())
	wantError(t, err, "needs address lines A4 and A5")
}

// A broken is a card that fails in one of its methods.
type broken struct{ read, write, advance, flush error }

func (b broken) Read(int) (uint16, error) { return 0, b.read }
func (b broken) Write(int, uint16) error  { return b.write }
func (b broken) Flush() error             { return b.flush }

func (b broken) Advance(now time.Duration) (bool, time.Duration, error) {
	return false, now / 2, b.advance // a time in the past must do no harm
}

func TestCardErrors(t *testing.T) {
	smoke := errors.New("smoke")
	for _, card := range []broken{{read: smoke}, {write: smoke}, {advance: smoke}, {flush: smoke}} {
		err := start(t, driver{main: "wait; di; ival.b 0; in.b; ival.b 0; out.b"}.source(), vm.Env{}, k1bus.WithCard(card)).Run(t.Context())
		if !errors.Is(err, smoke) || !strings.Contains(err.Error(), "card in slot 0: smoke") {
			t.Errorf("%+v: got %v", card, err)
		}
	}
}

// TestInputInDribs checks that waiting for input, which restarts instructions,
// changes nothing: not the output, and not the time of any bus access.
func TestInputInDribs(t *testing.T) {
	for _, name := range []string{"sio-driver", "crc-block-io"} {
		c := machinetest.Case(t, k1bus.Format, name)
		run := func(drib int) (string, []k1bus.Event) {
			var out strings.Builder
			var events []k1bus.Event
			queue := new(vm.Queue)
			m, err := k1bus.Load(c.Image.Data, vm.Env{Input: queue, Output: &out, NoWait: true},
				k1bus.WithBusTrace(func(e k1bus.Event) { events = append(events, e) }))
			must(t, err)
			for rest := c.Input; ; rest = rest[min(drib, len(rest)):] {
				if err := m.Run(t.Context()); !errors.Is(err, vm.ErrWaiting) {
					must(t, err)
					return out.String(), events
				}
				fmt.Fprint(queue, rest[:min(drib, len(rest))])
				if rest == "" {
					must(t, queue.Close())
				}
			}
		}
		_, want := run(len(c.Input))
		for _, drib := range []int{1, 3} {
			out, got := run(drib)
			if out != c.Want.Output || fmt.Sprint(got) != fmt.Sprint(want) {
				t.Errorf("%s, %d bytes at a time: %d events, want %d; output %q", name, drib, len(got), len(want), out)
			}
		}
	}
}

func TestSerialCardDoesNotWaitForALiveKeyboard(t *testing.T) {
	var out strings.Builder
	queue := new(vm.Queue)
	m := start(t, exampleDriver(t), vm.Env{Input: queue, Output: &out, Interactive: true, MaxSteps: 300})
	if err := m.Run(t.Context()); !errors.Is(err, vm.ErrStepLimit) {
		t.Fatalf("with no key: got %v, want the step limit", err)
	}
	fmt.Fprint(queue, "hi\n")
	m.SetMaxSteps(100000)
	must(t, m.Run(context.Background()))
	if got := out.String(); got != "hi\n" {
		t.Errorf("got %q, want the line back", got)
	}
}
