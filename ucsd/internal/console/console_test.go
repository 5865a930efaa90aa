package console

import (
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/screen"
)

// A rig is a machine whose only instruction calls a function.
type rig struct {
	*Console
	cpu    *vm.CPU
	output strings.Builder
	action func()
}

var rigTable = vm.NewTable([]vm.Op[*rig]{{Code: 0, Name: "DO", Effect: "--", Exec: func(r *rig, _ *vm.Inst) {
	r.action()
	r.cpu.Jump(0)
}}})

func newRig(t *testing.T, role Role, env vm.Env) *rig {
	r := new(rig)
	env.Output = &r.output
	var err error
	if r.cpu, err = vm.NewCPU(r, rigTable, env, vm.CPUConfig{}); err != nil {
		t.Fatal(err)
	}
	r.cpu.SetCode(r.cpu.NewCode(r.cpu.NewMemory(vm.MemoryConfig{Size: 2}), nil))
	r.Console = New(r.cpu, role, Defaults(true))
	return r
}

func (r *rig) do(action func()) error {
	r.action = action
	return r.cpu.Step()
}

// write sends one byte at a time, as the systems do.
func (r *rig) write(s string, mode int) {
	for _, b := range []byte(s) {
		r.do(func() { r.Write([]byte{b}, mode) })
	}
}

func (r *rig) read(n int, echo bool) (string, error) {
	p := make([]byte, n)
	err := r.do(func() { r.Read(p, echo, 0) })
	return string(p), err
}

func live(keys *vm.Queue) vm.Env {
	return vm.Env{Input: keys, Interactive: true, NoWait: true, Screen: &screen.Screen{OnDemand: true}}
}

func TestOutput(t *testing.T) {
	wide := strings.Repeat("x", 80)
	for _, test := range []struct {
		name, text                 string
		mode                       int
		filter, transcript, screen string
	}{
		{"lines", "a\r\x10\x22b\x00\r", 0, "a\n  b\n", "a\n  b\n", "a\n  b\n"},
		{"position", "a\x1e\x22\x21b", 0, "ab", "a\nb\n", "a\n  b\n"},
		{"position off the screen", "\x1e\x00\x00a", 0, "a", "a\n", "a\n"},
		{"home and erase line", "abc\x19x\x1d", 0, "abcx", "abc\nx\n", "x\n"},
		{"erase below", "ab\rcd\x1f\x08\x0b", 0, "ab\ncd", "ab\ncd\n", "a\n"},
		{"clear", "a\rb\x0c\x1cc", 0, "a\nbc", "a\nb\nc\n", " c\n"},
		{"tab and escape", "a\tb\x1b", 0, "a\tb\x1b", "a\tb\n", "a       b\n"},
		{"no line feed", "ab\rc\n", NoLineFeed, "abc\n", "abc\n", "cb\n"},
		{"no DLE", "\x10\x22", NoSpecial, `"`, "\"\n", "\"\n"},
		{"full line", wide + "\x1d\ra", 0, wide + "\na", wide + "\na\n", wide + "\na\n"},
		{"wrap", wide + "a", 0, wide + "a", wide + "a\n", wide + "\na\n"},
		{"scroll", "a\rb" + strings.Repeat("\r", 23), 0, "a\nb" + strings.Repeat("\n", 23), "a\nb" + strings.Repeat("\n", 23), "b\n"},
	} {
		s := new(screen.Screen)
		var got []string
		for _, r := range []*rig{newRig(t, Hosted, vm.Env{}), newRig(t, System, vm.Env{}), newRig(t, Hosted, vm.Env{Screen: s})} {
			r.write(test.text, test.mode)
			r.do(r.Close)
			got = append(got, r.output.String())
		}
		if diff := cmp.Diff([]string{test.filter, test.transcript, "", test.screen}, append(got, s.String())); diff != "" {
			t.Errorf("%s (-want +got):\n%s", test.name, diff)
		}
	}
}

func TestScreenOnDemand(t *testing.T) {
	keys := new(vm.Queue)
	env := live(keys)
	r := newRig(t, Hosted, env)
	r.write("name? ", 0)
	keys.Write([]byte("me\n"))
	if got, _ := r.read(3, true); got != "me\r" || env.Screen.IsOpen() {
		t.Errorf("read %q, and the screen is open: %v", got, env.Screen.IsOpen())
	}
	r.write("\x1e\x20\x22there", 0)
	if diff := cmp.Diff([]any{true, "name? ", "name? me\n\nthere\n"}, []any{env.Screen.IsOpen(), r.output.String(), env.Screen.String()}); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	for _, key := range []screen.Key{screen.KeyUp, screen.KeyDown, screen.KeyLeft, screen.KeyRight, screen.KeyDelete, screen.KeyEnter, screen.KeyEscape, 3} {
		keys.Write(env.Screen.Encode(key, 0))
	}
	if got, _ := r.read(8, false); got != "\x0b\x0a\x08\x15\x08\r\x1b\x03" {
		t.Errorf("the keys arrive as %q", got)
	}
}

func TestScriptedInput(t *testing.T) {
	for _, test := range []struct {
		name, input string
		role        Role
		echo        bool
		want, shown string
	}{
		{"line ends", "\ufeffa\r\n\n\r", System, true, "a\r\r\r", "a\n\n\n"},
		{"no echo from a filter", "abcd", Hosted, true, "abcd", ""},
		{"no echo from unit 2", "a\x03bc", System, false, "a\x03bc", ""},
		{"end-of-file key", "a\x03bc", System, true, "a\x00\x00\x00", "a"},
		{"end of input", "a", Hosted, true, "a\x00\x00\x00", ""},
		{"STOP and FLUSH", "a\x13b\x06cd", System, false, "abcd", ""},
		{"no special keys in a filter", "\x13\x06\x00a", Hosted, true, "\x13\x06\x00a", ""},
	} {
		r := newRig(t, test.role, vm.Env{Input: strings.NewReader(test.input)})
		if got, err := r.read(4, test.echo); err != nil || got != test.want || r.output.String() != test.shown {
			t.Errorf("%s: read %q and showed %q, %v; want %q and %q", test.name, got, r.output.String(), err, test.want, test.shown)
		}
	}
}

func TestRestartedRead(t *testing.T) {
	keys := new(vm.Queue)
	env := live(keys)
	r := newRig(t, System, env)
	r.write(">", 0)
	keys.Write([]byte("a"))
	r.do(r.Watch)
	for _, key := range []string{"b", "c"} {
		if _, err := r.read(3, true); err != vm.ErrWaiting {
			t.Fatalf("before %s: got %v", key, err)
		}
		keys.Write([]byte(key))
	}
	if got, err := r.read(3, true); got != "abc" || err != nil || env.Screen.String() != ">abc\n" {
		t.Errorf("read %q, %v, and showed %q", got, err, env.Screen)
	}
}

func TestSpecialKeys(t *testing.T) {
	keys := new(vm.Queue)
	env := live(keys)
	r := newRig(t, System, env)
	press := func(s string) error {
		keys.Write([]byte(s))
		return r.do(r.Watch)
	}
	r.write("a", 0)
	press("\x06")
	r.write("flushed", 0)
	press("\x06")
	r.write("b", 0)
	if got := env.Screen.String(); got != "ab\n" {
		t.Errorf("with FLUSH the screen shows %q", got)
	}

	if err := press("x\x13"); err != vm.ErrWaiting {
		t.Errorf("after STOP: got %v", err)
	}
	if err := press("\x13y"); err != nil {
		t.Errorf("after a second STOP: got %v", err)
	}
	if got, _ := r.read(2, false); got != "xy" {
		t.Errorf("around STOP, read %q", got)
	}

	if press("junk\x00z"); !r.Interrupted() {
		t.Error("BREAK is not seen behind other keys")
	}
	r.Acknowledge()
	if got, _ := r.read(1, false); got != "z" {
		t.Errorf("after BREAK, read %q", got)
	}

	settings := Defaults(true)
	settings.NoBreak = true
	r.Configure(settings)
	if press("\x00"); r.Interrupted() {
		t.Error("BREAK works when it is turned off")
	}
}

func TestPolling(t *testing.T) {
	poll := func(r *rig) (polls int, err error) {
		for pressed := false; !pressed && err == nil; polls++ {
			err = r.do(func() { pressed = r.KeyPressed() })
		}
		return polls, err
	}
	for _, test := range []struct {
		name  string
		env   vm.Env
		polls int
		err   error
	}{
		{"a scripted key", vm.Env{Input: strings.NewReader("a")}, 1, nil},
		{"an idle keyboard", live(new(vm.Queue)), idleAfter + 1, vm.ErrWaiting},
		{"the end of input", vm.Env{}, maxPollsPastEnd + 1, vm.ErrInputEnded},
	} {
		if polls, err := poll(newRig(t, Hosted, test.env)); polls != test.polls || !errors.Is(err, test.err) {
			t.Errorf("%s: %v after %d polls, want %v after %d", test.name, err, polls, test.err, test.polls)
		}
	}
}
