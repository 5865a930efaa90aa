package shell

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"unicode"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/cornerstone"
	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/lucidata"
	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/screen"
)

// A sealed target runs a program of the corpus with no surroundings.
type sealed struct {
	format  *vm.Format
	path    string
	image   vm.Image
	machine vm.Machine
}

var programs = []sealed{
	{format: pl0.Format, path: "nested-scopes/prog.pcd"},
	{format: ucsd.Format, path: "procedures/prog.code"},
	{format: cornerstone.Format, path: "heap-and-tuples/prog.mme"},
	{format: lucidata.Format, path: "nested-scopes/prog.bin"},
	{format: k1bus.Format, path: "sort-tree/prog.eeprom"},
}

func (s *sealed) Machine() vm.Machine                         { return s.machine }
func (s *sealed) Screen() *screen.Screen                      { return nil }
func (s *sealed) Source(string) (string, bool)                { return "", false }
func (s *sealed) Drive(run func(context.Context) error) error { return run(context.Background()) }

func (s *sealed) Restart() (err error) {
	s.machine, err = s.format.Start(vm.Launch{Image: s.image}, vm.Env{MaxSteps: 2000})
	return err
}

func open(t testing.TB, target sealed, out io.Writer) *Shell {
	t.Helper()
	var err error
	if target.image, err = target.format.Open(os.DirFS(machinetest.Path(t, "testdata", "corpus", target.format.Name)), target.path); err == nil {
		err = target.Restart()
	}
	if err != nil {
		t.Fatal(err)
	}
	return New(&target, out)
}

func TestComplete(t *testing.T) {
	s := open(t, programs[1], io.Discard)
	for line, want := range map[string]string{
		"cont":        "continue ",
		"br":          "break",
		"view SE":     "view segments ",
		"b procs.":    "b PROCS.",
		"x/4d param1": "x/4d param1 ",
		"help fini":   "help finish ",
		"step 1":      "step 1",
		"nonsense s":  "nonsense s",
	} {
		got, _ := s.Complete(line)
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%q (-want +got):\n%s", line, diff)
		}
	}
}

func TestManualHasTheHelp(t *testing.T) {
	var help strings.Builder
	if err := open(t, programs[0], &help).Execute("help"); err != nil {
		t.Fatal(err)
	}
	if manual := string(machinetest.ReadFile(t, machinetest.Path(t, "docs", "debugging.md"))); !strings.Contains(manual, help.String()) {
		t.Errorf("docs/debugging.md lacks:\n%s", &help)
	}
}

func TestBrokenOutputIsFatal(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	err := open(t, programs[0], w).Execute("stack")
	if _, fatal := errors.AsType[FatalError](err); !fatal {
		t.Errorf("got %v, want a FatalError", err)
	}
}

// checkSurvives runs commands, which may damage the program but not the debugger.
func checkSurvives(t *testing.T, machine uint8, script string) {
	var out strings.Builder
	s := open(t, programs[int(machine)%len(programs)], &out)
	defer func() {
		if t.Failed() {
			t.Logf("machine %d:\n%s", machine, script)
		}
	}()
	for line := range strings.Lines(script) {
		s.Complete(line)
		if fatal, ok := errors.AsType[FatalError](s.Execute(line)); ok {
			t.Fatal(fatal)
		}
	}
	if strings.ContainsFunc(out.String(), func(r rune) bool { return r != '\n' && unicode.IsControl(r) }) {
		t.Errorf("control characters in %q", &out)
	}
}

func TestRandomCommands(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	pick := func(choices string) string {
		list := strings.Split(choices, "|")
		return list[random.IntN(len(list))]
	}
	const numbers = "0|1|2|4|6|8|12|255|512|-1|0xffff|2147483647"
	for i := range 20 {
		var script strings.Builder
		for range 40 {
			cell := pick("||heap:|frames:|globals:|code:|\x1b") + pick(numbers+"|sp|fp|pc|stack[0]|arg0|local3")
			script.WriteString(pick("si 97|ni 9|c|fin|r|bt full|up|l|stack|view heap|view objects|view globals|view segments|view files|d||" +
				"b " + pick(numbers) + "|watch " + cell + "|x/3l " + cell + "|p " + cell + strings.Repeat("|set "+cell+" = "+pick(numbers), 9)))
			script.WriteByte('\n')
		}
		checkSurvives(t, uint8(i), script.String())
	}
}

func FuzzCommands(f *testing.F) {
	for machine := range uint8(len(programs)) {
		f.Add(machine, "b 8\nsi 99\nwatch 4 2\nset/b 4 = 'a'\nx/3d sp\n\nbt full\nfin\nview f\nr")
	}
	f.Fuzz(checkSurvives)
}
