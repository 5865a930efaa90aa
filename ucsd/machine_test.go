package ucsd_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/screen"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// A memoryUnit is a disk whose every failure is err.
type memoryUnit struct {
	data [1024]byte
	err  error
}

func (u *memoryUnit) Read(p []byte, block, _ int) error {
	copy(p, u.data[512*block:])
	return u.err
}

func (u *memoryUnit) Write(p []byte, block, _ int) error {
	copy(u.data[512*block:], p)
	return u.err
}

func (u *memoryUnit) Clear() error { return u.err }

func TestHooks(t *testing.T) {
	half := func(m *ucsd.Machine) error {
		m.Pop()
		m.Pop()
		m.PushReal(m.PopReal() / 2)
		return nil
	}
	halves := func(name, call string) vmtest.Case { return leaves(name, reals(3)+noResult+call, realWords(1.5)...) }
	failing := func(err error) ucsd.Option { return ucsd.WithCSP(13, func(*ucsd.Machine) error { return err }) }
	disk := func(err error) ucsd.Option { return ucsd.WithUnit(9, &memoryUnit{err: err}) }
	broken := faults("a hook's error", "CSP 13", 9, "system I/O error: unexpected EOF")
	broken.Want.Err = io.ErrUnexpectedEOF
	vmtest.Run(t, ucsd.Format,
		withOptions(halves("external", "CGP 2||.external 2, HALFOFRE"), ucsd.WithExternal("half_of_real", half)),
		withOptions(halves("native", "CGP 2||.native 2|.byte 0x60"), ucsd.WithProcedure(1, 2, half)),
		withOptions(halves("native in an overlay", "CXP 7, 2||.segment A, 7|.native 2|.byte 0x60"), ucsd.WithProcedure(7, 2, half)),
		withOptions(halves("a missing unit", "SLDC 20|CSP LOADSEGMENT|CXP 20, 2"), ucsd.WithProcedure(20, 2, half)),
		withOptions(halves("a service", "CXP 29, 2"), ucsd.WithProcedure(29, 2, half)),
		withOptions(broken, failing(io.ErrUnexpectedEOF)),
		withOptions(leaves("a hook's I/O result", "CSP 13|"+result+"NOP", 64), failing(fmt.Errorf("wrapped: %w", ucsd.IOResult(64)))),
		withOptions(leaves("a unit", `SLDC 9|LPA "ab"|SLDC 0|SLDC 2|SLDC 1|SLDC 0|CSP UNITWRITE|SLDC 9|LAO 3|SLDC 1|SLDC 1|SLDC 1|SLDC 0|CSP UNITREAD|SLDO 3`, 'a'<<8), disk(nil)),
		withOptions(leaves("a unit as a file", untypedFile+reset("#9:")+"SLDC 7|SRO 600|"+blockIO(1, 1, 0)+"SLDC 0|SRO 600|"+blockIO(1, 1, 1)+"LDO 600", 1, 1, 7), disk(nil)),
		withOptions(leaves("records on a unit", wordFile+rewrite("#9:")+put(5)+"SLDC 0|SRO 500|"+get+window+"NOP", 5), disk(nil)),
		withOptions(leaves("a unit's result", "SLDC 9|CSP UNITCLEAR|"+result+textFile+rewrite("#9:")+put(1)+result+atEnd+"NOP", 16, 16, 1), disk(ucsd.IOResult(16))),
		withOptions(faults("a unit's error", "SLDC 9|CSP UNITCLEAR", 9, "closed pipe"), disk(io.ErrClosedPipe)),
	)
}

func TestBadOptions(t *testing.T) {
	image, nothing := assembled(t, mainProgram("NOP")), func(*ucsd.Machine) error { return nil }
	for want, opt := range map[string]ucsd.Option{
		`ucsd has no dialect "IV"`:         ucsd.WithDialect("IV"),
		"cannot attach unit 256":           ucsd.WithUnit(256, new(memoryUnit)),
		"cannot attach unit 0":             ucsd.WithUnit(0, new(memoryUnit)),
		"cannot attach unit 6":             ucsd.WithUnit(6, nil),
		"cannot add standard procedure 40": ucsd.WithCSP(40, nothing),
		"must not be nil":                  ucsd.WithExternal("f", nil),
	} {
		if _, err := ucsd.Load(image, vm.Env{}, opt); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}

// TestWaitingForInput types one key at a time, so that every read starts again
// and again.
func TestWaitingForInput(t *testing.T) {
	body := textFile + reset("CONSOLE:") + aFile + "LAO 3|CXP 0, 12|" + output + "SLDO 3|SLDC 0|CXP 0, 13|" + aFile + "CXP 0, 21|" + readString(aFile) + printString + "NOP"
	var keys vm.Queue
	var display screen.Screen
	m, err := ucsd.Load(assembled(t, mainProgram(body)), vm.Env{Input: &keys, NoWait: true, Screen: &display})
	if err != nil {
		t.Fatal(err)
	}
	for _, key := range []byte(" 13\b2 \rabc\x18de\r") {
		if err := m.Run(t.Context()); !errors.Is(err, vm.ErrWaiting) {
			t.Fatalf("before %q Run returned %v, want ErrWaiting", key, err)
		}
		keys.Write([]byte{key})
	}
	if err := m.Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(" 12 12\nde\nde\n", display.String()); diff != "" {
		t.Errorf("screen (-want +got):\n%s", diff)
	}
}

func TestInspection(t *testing.T) {
	source := mainProgram(textFile + rewrite("out.text") + writeLine("abc") + "SLDC 5|CXP 7, 1||.segment OVERLAY, 7|.proc 1, params=2, locals=2|SLDC 6|STL 2|CLP 2|RNP 0|.proc 2, level=2|NOP|XIT|RNP 0")
	image, err := ucsd.Format.Assemble(vm.Source{Name: "test.s", Text: []byte(source)})
	if err != nil {
		t.Fatal(err)
	}
	m, err := ucsd.Format.Start(vm.Launch{Image: image}, vm.Env{})
	if err != nil {
		t.Fatal(err)
	}
	core := m.Kernel()
	for in, _ := core.Decode(m.PC()); in.Op.Name != "XIT"; in, _ = core.Decode(m.PC()) {
		if err := m.Step(); err != nil {
			t.Fatal(err)
		}
	}
	var got []string
	sourceLines := strings.Split(source, "\n")
	for _, f := range m.Backtrace() {
		got = append(got, fmt.Sprintf("%s+%d %s", f.Procedure, f.Offset, sourceLines[f.Line-1]))
	}
	for _, v := range core.Locals(m.Backtrace()[1]) {
		got = append(got, fmt.Sprint(v.Name, v.Values))
	}
	globals := core.Locals(m.Backtrace()[2])
	got = append(got, fmt.Sprint(len(globals), len(globals[32].Values)))
	got = append(got, core.Locate(core.Symbols().Labels[0].Addr).Procedure+" "+core.Symbols().Labels[0].Name)
	for _, view := range core.Views() {
		for line := range strings.Lines(view.Show().String()) {
			if words := strings.Fields(line); strings.Contains(line, "TEST") || strings.ContainsAny(line, ".V") {
				got = append(got, view.Name+" "+words[1]+" "+words[4])
			}
		}
	}
	want := []string{
		"OVERLAY.2+1 XIT", "OVERLAY.1+5 CLP 2", "TEST.1+52 CXP 7, 1",
		"param1[5]", "local2[6]", "33 970", "TEST.1 exit",
		"segments TEST 1", "segments OVERLAY 1", "files out.text 4",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestSharedProgram(t *testing.T) {
	c := machinetest.Case(t, ucsd.Format, "procedures")
	prog, err := ucsd.Parse(c.Image.Data)
	if err != nil {
		t.Fatal(err)
	}
	c.Load = func(_ vm.Launch, env vm.Env) (vm.Machine, error) { return ucsd.New(prog, env) }
	machinetest.Concurrent(t, ucsd.Format, c)
}
