package cornerstone

import (
	"errors"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/screen"
	"github.com/retrovm/retrovm/vm/vmtest"
)

func TestKeymap(t *testing.T) {
	for _, test := range []struct {
		key  screen.Key
		held screen.Modifier
		want string
	}{
		{'a', 0, "a"}, {3, 0, "\x03"}, {'é', 0, "\x82"}, {'€', 0, ""},
		{screen.KeyEnter, 0, "\r"}, {screen.KeyBackspace, 0, "\b"}, {screen.KeyEscape, 0, "\x1b\x1b"},
		{screen.KeyTab, 0, "\t"}, {screen.KeyTab, screen.Shift, "\x1b\x0f"}, {screen.KeyEnter, screen.Alt, "\r"},
		{screen.KeyUp, 0, "\x1b\x48"}, {screen.KeyDelete, 0, "\x1b\x53"}, {screen.KeyLeft, screen.Ctrl, "\x1b\x73"},
		{screen.KeyF1, 0, "\x1b\x3b"}, {screen.KeyF10, 0, "\x1b\x44"}, {screen.KeyF12, 0, "\x1b\x86"},
		{screen.KeyF2, screen.Shift, "\x1b\x55"}, {'X', screen.Alt, "\x1b\x2d"},
	} {
		if got := string(pcKeyboard(test.key, test.held)); got != test.want {
			t.Errorf("key %d with %d: got %q, want %q", test.key, test.held, got, test.want)
		}
	}
}

func TestAttributes(t *testing.T) {
	var s screen.Screen
	text := ""
	for _, bits := range []int{1, 8, 32, 0xFF, 0xD6} {
		text += push(bits) + "PUTMG 0xD5|PUSH 'x'|PRCHAR|"
	}
	if err := load(t, text, vm.Env{Screen: &s}).Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	var got []screen.Attr
	for _, cell := range s.Picture().Rows[0][:5] {
		got = append(got, cell.Attr)
	}
	want := []screen.Attr{screen.Reverse, screen.Bright, screen.Blink, screen.Reverse | screen.Bright | screen.Blink, 0}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("attributes (-want +got):\n%s", diff)
	}
}

// Loops that poll until there is a key.
var waitingLoops = map[string]string{
	"bare":       "wait: KBINPUT|JUMPF wait",
	"counting":   "wait: INCL a|POP|KBINPUT|JUMPF wait",
	"calling":    "wait: CALL0 F|JUMPF wait|end:.proc F|.local x=3|KBINPUT|STOREL x|RETURN|.endproc",
	"allocating": "wait: PUSH5|VALLOC|PUSH5|VFREE|KBINPUT|JUMPF wait",
	"two polls":  "wait: KBINPUT|JUMPNF out|KBINPUT|JUMPF wait|out:",
	"drawing":    "wait: DISP 4|KBINPUT|JUMPF wait",
	"clock":      "wait: LOADMG 0xD2|PUTL a|KBINPUT|JUMPF wait",
}

// Loops that poll as they count, each keeping its count elsewhere.
var workingLoops = map[string]string{
	"locals": "PUSH5|PUTL a|outer: PUSH0|PUTL b|inner: KBINPUT|POP|DECL b|JUMPNZ inner|DECL a|JUMPNZ outer",
	"RAM":    "PUSH 0x9000|PUTL a|more: KBINPUT|POP|PUSHL a|VLOADW 0, a|PUSH1|ADD|VPUTW_ 0|VLOADW 0, a|JUMPNZ more",
	"stack":  "PUSH0|more: KBINPUT|POP|PUSH1|ADD|DUP|JUMPNZ more",
	"global": ".global N=0|main:more: KBINPUT|POP|INCG N|JUMPNZ more",
	"a file": "more: KBINPUT|POP|PUSH 0x9000|PUSH1|PUSH1|READ|JUMPZ more",
}

func TestAfterTheEndOfInput(t *testing.T) {
	cases := []vmtest.Case{{
		Name: "waiting with the keys off",
		Asm:  program("PUSH1|PUTMG 0xC0|wait: KBINPUT|JUMPF wait"),
		Want: vmtest.Want{Err: vm.ErrInputEnded},
	}}
	for name, text := range waitingLoops {
		cases = append(cases, vmtest.Case{Name: "waiting/" + name, Asm: program(text), Want: vmtest.Want{Err: vm.ErrInputEnded}})
	}
	for name, text := range workingLoops {
		cases = append(cases, vmtest.Case{Name: "working/" + name, Asm: program(text)})
	}
	vmtest.Run(t, Format, cases...)
}

func TestWatchingTheClockAfterTheEndOfInput(t *testing.T) {
	for second, want := range map[int]error{3: nil, 99: vm.ErrInputEnded} {
		now := time.Date(1985, 1, 1, 0, 0, 0, 0, time.UTC)
		clock := func() time.Time {
			now = now.Add(time.Millisecond)
			return now
		}
		m := load(t, "wait: KBINPUT|POP|LOADMG 0xD2|"+push(second)+"JUMPNE wait", vm.Env{Clock: clock, MaxSteps: 1e6})
		if err := m.Run(t.Context()); !errors.Is(err, want) {
			t.Errorf("waiting for second %d: got %v, want %v", second, err, want)
		}
	}
}

// NoWait shows, without a stopwatch, where a live keyboard would be waited for.
func TestLiveKeyboard(t *testing.T) {
	for name, text := range waitingLoops {
		t.Run("waiting/"+name, func(t *testing.T) {
			keys := new(vm.Queue)
			m := load(t, text, vm.Env{Input: keys, Interactive: true, NoWait: true, MaxSteps: 5e6})
			for range 3 {
				if err := m.Run(t.Context()); err != vm.ErrWaiting {
					t.Fatalf("without a key: got %v, want ErrWaiting", err)
				}
			}
			keys.Write([]byte("x"))
			if err := m.Run(t.Context()); err != nil {
				t.Errorf("with a key: %v", err)
			}
		})
	}
	for name, text := range workingLoops {
		t.Run("working/"+name, func(t *testing.T) {
			if err := load(t, text, vm.Env{Input: new(vm.Queue), Interactive: true, NoWait: true}).Run(t.Context()); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestAWaitingLoopSeesTheClockMove(t *testing.T) {
	now := time.Date(1985, 1, 1, 0, 0, 0, 0, time.UTC)
	env := vm.Env{Input: new(vm.Queue), Interactive: true, NoWait: true, Clock: func() time.Time { return now }}
	m := load(t, "wait: KBINPUT|POP|LOADMG 0xD2|JUMPZ wait", env)
	if err := m.Run(t.Context()); err != vm.ErrWaiting {
		t.Fatalf("got %v, want ErrWaiting", err)
	}
	now = now.Add(time.Second)
	if err := m.Run(t.Context()); err != nil {
		t.Errorf("a second later: %v", err)
	}
}

func TestOnlyAWatchedAnimationIsPaced(t *testing.T) {
	for _, test := range []struct {
		name        string
		cells       int
		interactive bool
		want        bool
	}{
		{"watched", 2000, true, true},
		{"piped", 2000, false, false},
		{"a status line", 80, true, false},
	} {
		m := load(t, push(1, test.cells, 0)+"PRINTV|LOADMG 0xD2", vm.Env{Input: new(vm.Queue), Interactive: test.interactive})
		if err := m.Run(t.Context()); err != nil {
			t.Fatal(err)
		}
		if paced := !m.display.nextFrame.IsZero(); paced != test.want {
			t.Errorf("%s: paced is %v, want %v", test.name, paced, test.want)
		}
	}
}
