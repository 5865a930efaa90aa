package lucidata_test

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/lucidata"
	"github.com/retrovm/retrovm/vm"
)

func assemble(t testing.TB, statements string) vm.Image {
	t.Helper()
	image, err := lucidata.Format.Assemble(vm.Source{Name: "test.asm", Text: []byte(program(statements))})
	if err != nil {
		t.Fatal(err)
	}
	return image
}

func load(t testing.TB, statements string, env vm.Env, opts ...lucidata.Option) *lucidata.Machine {
	t.Helper()
	m, err := lucidata.Load(assemble(t, statements).Data, env, opts...)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// checkError wants an error with the given words, or none if they are empty.
func checkError(t testing.TB, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("error %v, want %q", err, want)
	}
}

func TestAutoDialect(t *testing.T) {
	for statements, want := range map[string]lucidata.Dialect{
		"add.k 1 | ne.set | bits 1, 1": lucidata.Version12,
		`const "AB\x2A\x40\x00\x00"`:   lucidata.Version12,
		".highest 0x3F":                lucidata.Version22,
		"sqr":                          lucidata.Version22,
		"mod":                          lucidata.Version22,
		`const "ABCDEFG" | mod.k 2`:    lucidata.Version22,
		"eq.block 2":                   lucidata.Version22,
		"position 3":                   lucidata.Version22,
		".byte 0x2A, 0xFF, 0, 0 | .byte 0x15, 0, 0,0": lucidata.Version12,
	} {
		if got := load(t, statements, vm.Env{}).Dialect(); got != want {
			t.Errorf("%s: dialect %s, want %s", statements, got, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	for _, test := range []struct {
		statements string
		dialect    lucidata.Dialect
		want       string
	}{
		{"const.i -1 | odd | const.i -2 | odd", lucidata.Auto, "choose dialect 2.2"},
		{"const.i -1 | odd", lucidata.Version12, ""},
		{"const.i 1 | odd | writeln 4", lucidata.Auto, ""},
		{"writeln 3 | writeln 3", lucidata.Auto, "file 3 has no name"},
	} {
		var warnings []string
		env := vm.Env{Warn: func(message string) { warnings = append(warnings, message) }}
		checkError(t, load(t, test.statements, env, lucidata.WithDialect(test.dialect)).Run(t.Context()), "")
		if len(warnings) != min(len(test.want), 1) || !strings.Contains(strings.Join(warnings, ""), test.want) {
			t.Errorf("%s: warnings %q, want %q once", test.statements, warnings, test.want)
		}
	}
}

func TestBadOptions(t *testing.T) {
	image := assemble(t, "nop").Data
	for _, test := range []struct {
		option lucidata.Option
		want   string
	}{
		{lucidata.WithDialect("3"), `no dialect "3"`},
		{lucidata.WithFileNames(make([]string, 14)...), ""},
		{lucidata.WithFileNames(make([]string, 15)...), "at most 14"},
		{lucidata.WithDevice(16, nil, nil), ""},
		{lucidata.WithDevice(17, nil, nil), "from 1 to 16"},
		{lucidata.WithDevice(0, nil, nil), "from 1 to 16"},
	} {
		_, err := lucidata.Load(image, vm.Env{}, test.option)
		checkError(t, err, test.want)
	}
}

const (
	callPeek = "mark 0, 1 | const.i 0x8004 | peek |"
	callPoke = "mark 0, 0 | const.i 0x8005 | const.b 9 | poke |"
	callUser = "mark 0, 2 | const.i 258 | const.b 3 | user |"
)

func TestHooks(t *testing.T) {
	for _, engine := range vm.Engines() {
		var seen []int
		m := load(t, callPeek+callPoke+callUser, vm.Env{Engine: engine, Eager: true},
			lucidata.WithPeek(func(_ *lucidata.Machine, address uint16) (byte, error) {
				seen = append(seen, int(address))
				return 7, nil
			}),
			lucidata.WithPoke(func(_ *lucidata.Machine, address uint16, value byte) error {
				seen = append(seen, int(address), int(value))
				return nil
			}),
			lucidata.WithUser(func(m *lucidata.Machine, args []byte) (int16, error) {
				seen = append(seen, len(args), int(args[0]), int(args[2]), int(m.Memory().Byte(0x8005)))
				return -2, nil
			}))
		checkError(t, m.Run(t.Context()), "")
		if diff := cmp.Diff([][]int{{0x8004, 0x8005, 9, 3, 1, 3, 0}, {7, 255, 254}}, [][]int{seen, m.Stack()}); diff != "" {
			t.Errorf("%v: what the hooks saw, and the stack (-want +got):\n%s", engine, diff)
		}
	}
}

type failingWriter struct{ err error }

func (w failingWriter) Write([]byte) (int, error) { return 0, w.err }

func TestHostErrors(t *testing.T) {
	broken := errors.New("broken")
	for _, test := range []struct {
		statements string
		option     lucidata.Option
		want       string
		wraps      error
	}{
		{callPeek, lucidata.WithPeek(func(*lucidata.Machine, uint16) (byte, error) { return 0, broken }), "PEEK: broken (error 19)", broken},
		{callPoke, lucidata.WithPoke(func(*lucidata.Machine, uint16, byte) error { return broken }), "POKE: broken (error 19)", broken},
		{callUser, lucidata.WithUser(func(*lucidata.Machine, []byte) (int16, error) { return 0, broken }), "USER: broken (error 19)", broken},
		{"readln 3", lucidata.WithDevice(3, iotest.ErrReader(broken), nil), "(error 7)", broken},
		{"writeln 3", lucidata.WithDevice(3, nil, failingWriter{broken}), "(error 8)", broken},
		{"writeln 3", lucidata.WithDevice(3, nil, failingWriter{}), "(error 8)", io.ErrShortWrite},
		{"readln 3", lucidata.WithDevice(3, nil, nil), "has no input", vm.IOError},
		{"writeln 3", lucidata.WithDevice(3, nil, nil), "has no output", vm.IOError},
		{"again: readln 3 | jump again", lucidata.WithDevice(3, strings.NewReader(""), nil), "more input", vm.ErrInputEnded},
	} {
		err := load(t, test.statements, vm.Env{}, test.option).Run(t.Context())
		if checkError(t, err, test.want); !errors.Is(err, test.wraps) {
			t.Errorf("%s: error %v does not wrap %v", test.statements, err, test.wraps)
		}
	}
}

func TestDevice(t *testing.T) {
	var out strings.Builder
	m := load(t, copyText, vm.Env{}, lucidata.WithDevice(3, strings.NewReader("A\r\nB\rC\n\nD"), nil), lucidata.WithDevice(2, nil, &out))
	checkError(t, m.Run(t.Context()), "")
	if diff := cmp.Diff("A/B/C//D", out.String()); diff != "" {
		t.Errorf("output (-want +got):\n%s", diff)
	}
}

func TestSharedProgram(t *testing.T) {
	c := machinetest.Case(t, lucidata.Format, "files-text")
	p, err := lucidata.Parse(c.Image.Data)
	if err != nil {
		t.Fatal(err)
	}
	c.Load = func(l vm.Launch, env vm.Env) (vm.Machine, error) {
		return lucidata.New(p, env, lucidata.WithFileNames(l.Names...))
	}
	machinetest.Concurrent(t, lucidata.Format, c)
}

func TestInspection(t *testing.T) {
	image := assemble(t, `jump body | outer: jump outerBody | inner: load.b 0, 7 | load.i.x 0, 9 | load.i 1, 8 | stop: halt | return |
		outerBody: load.i 0, 8 | mark 0, 0 | const.b 65 | enter 0, inner | return |
		body: alloc 6 | rewrite 3 | writeln 3 | mark 0, 0 | const.i -5 | enter 0, outer`)
	for _, test := range []struct {
		symbols *vm.Symbols
		want    []string
	}{
		{nil, []string{"proc8+4 (pc 12)", "proc4+16 (pc 44)", "main+24 (pc 72)"}},
		{image.Symbols, []string{"inner+4 (pc 12, test.asm:4)", "outer+16 (pc 44, test.asm:12)", "main+24 (pc 72, test.asm:20)"}},
	} {
		image.Symbols = test.symbols
		m, err := lucidata.Format.Start(vm.Launch{Image: image, Names: []string{"LOG"}}, vm.Env{})
		if err != nil {
			t.Fatal(err)
		}
		m.Kernel().SetBreakpoints(func(pc int) bool { return pc == 12 })
		if err := m.Run(t.Context()); err != vm.ErrBreakpoint {
			t.Fatal(err)
		}
		var places []string
		var locals []vm.Variable
		for _, frame := range m.Backtrace() {
			places, locals = append(places, frame.String()), append(locals, m.Kernel().Locals(frame)...)
		}
		if diff := cmp.Diff(test.want, places); diff != "" {
			t.Errorf("backtrace (-want +got):\n%s", diff)
		}
		wantLocals := []vm.Variable{{Name: "b7", Size: 1, Values: []int{65}}, {Name: "i9[]", Size: 2, Values: []int{65 << 8}}, {Name: "i8", Size: 2, Values: []int{-5}}}
		if diff := cmp.Diff(wantLocals, locals, cmpopts.IgnoreFields(vm.Variable{}, "Memory", "Addr")); diff != "" {
			t.Errorf("locals (-want +got):\n%s", diff)
		}
		view := strings.Join(strings.Fields(m.Kernel().Views()[0].Show().String()), " ")
		if want := "3 LOG writing 1 1 no yes"; !strings.HasSuffix(view, want) {
			t.Errorf("files: %s\nwant at the end: %s", view, want)
		}
	}
}
