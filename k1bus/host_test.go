package k1bus_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/vm"
)

var services = driver{
	head: ".subdevices 1",
	irpt: "ival.b 1; gvar gw; addgl.w",
	init: "alloc.S S; gvar unit; set.p; ival.w 300; gget.p unit; iset.w S.w",
	main: "gget.w gw; call print",
	publics: `.proc getctl(ch S, n int8) int16; lget.p ch; iget.w S.w; lget.b n; add; ret
		.proc proc31(p pointer) int16; lget.p p; not.p; ret
		.command exchange(b int8[], w int16[]); lget.p b; ival.b 0; atiget.b; lget.p w; ival.b 1; atiget.w
			lget.p b; ival.b 0; atiset.b; lget.p w; ival.b 1; atiset.w; ret
		.command free(b int8[]); lget.p b; dispose; ret
		.command invert(n int16) int16; ival.b 5; di; ival.b 100; lget.w n; div; add; ret
		.command count(n int16, b int8[]) int16; di; x: ival.b 1; gvar gw; addgl.w; lvar n; mmpeek.w; jp1 x
			ival.b 9; lget.p b; ival.b 0; atiset.b; gget.w gw; ret
		.command total() int16; wait; gget.w gw; ret
		.command block(); x: wait; ival.b 1; gvar gw; addgl.w; jp x; ret
		.command spin(); di; x: jp x; ret`,
}.source()

func TestCalls(t *testing.T) {
	var out strings.Builder
	m := start(t, services, vm.Env{Output: &out})
	d, ctx := m.Drivers()[0], t.Context()
	expect := func(want uint16) func(uint16, error) {
		return func(got uint16, err error) {
			t.Helper()
			if got != want || err != nil {
				t.Errorf("got %d, %v; want %d", got, err, want)
			}
		}
	}
	expect(302)(d.Call(ctx, k1bus.GetCtl, k1bus.Subdevice(0), k1bus.Number(258)))
	expect(1)(d.Call(ctx, 31, nil))
	expect(0)(d.Call(ctx, 31, make(k1bus.Words, 65535)))
	expect(0)(d.Call(ctx, k1bus.Irpt))
	expect(0)(d.Command(ctx, "free", k1bus.Bytes{1}))

	b, w := k1bus.Bytes{1, 2}, k1bus.Words{1000, 0x1234}
	expect(0)(d.Command(ctx, "exchange", b, w))
	if diff := cmp.Diff([]any{k1bus.Bytes{0x34, 2}, k1bus.Words{1000, 1}}, []any{b, w}); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}

	// A fault, with cells on the stack and interrupts off, spoils no later call.
	if _, err := d.Command(ctx, "invert", k1bus.Number(0)); !errors.Is(err, vm.DivideByZero) || len(m.Stack()) != 3 {
		t.Errorf("got %v with stack %v, want a division by zero", err, m.Stack())
	}
	expect(1)(d.Command(ctx, "total"))
	expect(30)(d.Command(ctx, "invert", k1bus.Number(4)))

	if objects := m.Objects(); len(objects) != 1 {
		t.Errorf("got objects %v, want only the subdevice", objects)
	}
	must(t, m.Run(ctx))
	expect(1)(d.Command(ctx, "total"))
	must(t, m.Run(ctx))
	if got := out.String(); got != "1 " {
		t.Errorf("got output %q, want main to have run once", got)
	}
	must(t, m.Close())
	if _, err := d.Command(ctx, "total"); !errors.Is(err, vm.ErrHalted) {
		t.Errorf("after Close: got %v", err)
	}
}

func TestBadCalls(t *testing.T) {
	m := start(t, services, vm.Env{})
	d := m.Drivers()[0]
	for _, tt := range []struct {
		id   int
		args []k1bus.Arg
		want string
	}{
		{-1, nil, "procedure -1 is not public"},
		{32, nil, "procedure 32 is not public"},
		{0, nil, "disposed procedure"},
		{k1bus.GetC, nil, "undefined procedure"},
		{31, nil, "procedure 31 takes 1 arguments, not 0"},
		{31, []k1bus.Arg{k1bus.Number(0)}, "argument 1 of procedure 31: type mismatch"},
		{31, []k1bus.Arg{k1bus.Subdevice(1)}, "there is no subdevice 1"},
		{31, []k1bus.Arg{make(k1bus.Bytes, 65536)}, "65536 items are more than"},
		{31, []k1bus.Arg{new(k1bus.Bytes)}, "is no Number"},
		{k1bus.GetCtl, []k1bus.Arg{nil, nil}, "argument 2 of procedure 10 (getctl): type mismatch"},
	} {
		_, err := d.Call(t.Context(), tt.id, tt.args...)
		wantError(t, err, tt.want)
	}
	_, err := d.Command(t.Context(), "Total")
	wantError(t, err, `no command "Total"`)
	_, err = m.Finish(t.Context())
	wantError(t, err, "no call is under way")
}

func TestFinish(t *testing.T) {
	m := start(t, services, vm.Env{MaxSteps: 100})
	b, slices := k1bus.Bytes{0}, 1
	got, err := m.Drivers()[0].Command(t.Context(), "count", k1bus.Number(100), b)
	for ; errors.Is(err, vm.ErrStepLimit); slices++ {
		got, err = m.Finish(t.Context())
	}
	if got != 100 || err != nil || b[0] != 9 || slices != 7 {
		t.Errorf("got %d, %v and item %d after %d slices; want 100 and 9 after 7", got, err, b[0], slices)
	}
}

func TestCallAfterOneWasCutOff(t *testing.T) {
	b := k1bus.Bytes{0}
	for _, tt := range []struct {
		command string
		args    []k1bus.Arg
		want    uint16
	}{
		{"count", []k1bus.Arg{k1bus.Number(1000), b}, 1000}, // runs to its end
		{"block", nil, 20}, // dropped at its wait
		{"spin", nil, 0},   // dropped after its grace
	} {
		m := start(t, services, vm.Env{MaxSteps: 98})
		d := m.Drivers()[0]
		if _, err := d.Command(t.Context(), tt.command, tt.args...); !errors.Is(err, vm.ErrStepLimit) {
			t.Errorf("%s: got %v, want the step limit", tt.command, err)
		}
		if got, err := d.Command(t.Context(), "total"); got != tt.want || err != nil || b[0] != 0 || len(m.Objects()) != 1 {
			t.Errorf("after %s: got %d, %v, item %d, objects %v; want %d", tt.command, got, err, b[0], m.Objects(), tt.want)
		}
	}
}

func TestBoot(t *testing.T) {
	m := start(t, services, vm.Env{MaxSteps: 2})
	tries := 1
	for ; errors.Is(m.Boot(t.Context()), vm.ErrStepLimit); tries++ {
	}
	must(t, m.Boot(t.Context()))
	if tries != 4 || m.Steps() != 7 {
		t.Errorf("booted in %d steps and %d tries, want 7 and 4", m.Steps(), tries)
	}
	m = start(t, driver{init: "gget.p gp; count.b; gset.w gw"}.source(), vm.Env{})
	for range 2 {
		_, err := m.Drivers()[0].Command(t.Context(), "main")
		wantError(t, err, "null pointer at init+2")
	}
}

func TestSleep(t *testing.T) {
	var events []k1bus.Event
	m := start(t, driver{irpt: acknowledge}.source(), vm.Env{}, k1bus.WithCard(ringsAt(5, 3e6, 4e9)), record(&events, k1bus.Interrupt))
	must(t, m.Sleep(t.Context(), time.Hour))
	must(t, m.Sleep(t.Context(), -time.Hour))
	if got := summary(events); got != "0@5 0@3000000" || m.Now() != time.Hour+time.Microsecond {
		t.Errorf("interrupts at %q, and the time is %v", got, m.Now())
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := m.Sleep(ctx, time.Hour); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}

func TestFaultOfACutOffCallIsReported(t *testing.T) {
	d := start(t, services, vm.Env{MaxSteps: 98}).Drivers()[0]
	_, err := d.Command(t.Context(), "count", k1bus.Number(1000), nil)
	wantError(t, err, "step limit")
	_, err = d.Command(t.Context(), "total")
	wantError(t, err, "null pointer at count")
	if got, err := d.Command(t.Context(), "total"); got != 1000 || err != nil {
		t.Errorf("got %d, %v; want 1000", got, err)
	}
}
