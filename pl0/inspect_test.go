package pl0_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm"
)

// runToFault compiles a source and runs it, with or without its symbols.
func runToFault(t *testing.T, source string, symbols bool, kind vm.FaultKind) *vm.Core {
	t.Helper()
	image, err := pl0.Format.Compile(vm.Source{Name: "t.pll", Text: []byte(source)})
	if err != nil {
		t.Fatal(err)
	}
	if !symbols {
		image.Symbols = nil
	}
	m, err := pl0.Format.Start(vm.Launch{Image: image}, vm.Env{})
	if err != nil {
		t.Fatal(err)
	}
	if err := m.Run(t.Context()); !errors.Is(err, kind) {
		t.Fatalf("Run = %v, want %v", err, kind)
	}
	return m.Kernel()
}

func TestBacktraceAndLocals(t *testing.T) {
	const source = `PROGRAM T;
VAR g : INTEGER; a : ARRAY [2] OF INTEGER;
FUNCTION Ratio(x, y : INTEGER) : INTEGER;
VAR q : INTEGER;
BEGIN
  Ratio := 4; q := 5;
  Ratio := x DIV y
END;
BEGIN
  a[1] := -1; a[2] := 2;
  g := Ratio(7, 0)
END.`
	tests := []struct {
		symbols bool
		want    []string
	}{
		{true, []string{"Ratio+7 (pc 9, t.pll:7) x=[7] y=[0] Ratio=[4] q=[5]", "main+12 (pc 24, t.pll:11) g=[0] a=[-1 2]"}},
		{false, []string{"proc2+7 (pc 9) arg3=[4] arg2=[7] arg1=[0] var3=[5]", "main+12 (pc 24) var3=[0] var4=[-1] var5=[2]"}},
	}
	for _, test := range tests {
		core := runToFault(t, source, test.symbols, vm.DivideByZero)
		var got []string
		for _, frame := range core.Backtrace() {
			line := frame.String()
			for _, v := range core.Locals(frame) {
				line += fmt.Sprintf(" %s=%v", v.Name, v.Values)
			}
			got = append(got, line)
		}
		if diff := cmp.Diff(test.want, got); diff != "" {
			t.Errorf("with symbols %t (-want +got):\n%s", test.symbols, diff)
		}
	}
}

func TestViews(t *testing.T) {
	core := runToFault(t, `PROGRAM T; VAR s, b : INTEGER; f : TEXT;
BEGIN
  s := SYSTEM(SEM_CREATE, 'gate', 0); SYSTEM(SEM_CREATE, 'spare', 3);
  b := SYSTEM(SHR_CREATE, 'box', 2); SYSTEM(SHR_WRITE, b, 1, -9);
  ASSIGN(f, 'log'); REWRITE(f);
  SYSTEM(FORK); IF SYSTEM(FORK) = 0 THEN SYSTEM(SEM_WAIT, s);
  SYSTEM(SEM_WAIT, s)
END.`, true, vm.Deadlock)
	want := map[string][]string{
		"processes":  {`1 t.pll waits on "gate" main+`, "t.pll:7)", `4 t.pll waits on "gate" main+`, "t.pll:6)"},
		"semaphores": {"1 gate 0 1, 2, 3, 4 1, 2, 3, 4", "2 spare 3 1, 2, 3, 4"},
		"shared":     {"1 box 0 2 1, 2, 3, 4 0, -9"},
		"files":      {"files: 0"}, // the fault has closed them
	}
	for _, view := range core.Views() {
		got := strings.Join(strings.Fields(view.Show().String()), " ")
		for _, piece := range want[view.Name] {
			if !strings.Contains(got, piece) {
				t.Errorf("view %s = %q, want %q in it", view.Name, got, piece)
			}
		}
		delete(want, view.Name)
	}
	if len(want) > 0 {
		t.Errorf("missing views: %v", want)
	}
}

func TestViewsOfARunningSystem(t *testing.T) {
	image := assemble(t, code(writing+handle+fork+"|spin: JMP 0,spin"))
	m, err := pl0.Load(image.Data, vm.Env{MaxSteps: 1010})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	if err := m.Run(t.Context()); err != vm.ErrStepLimit {
		t.Fatal(err)
	}
	views := m.Views()
	got := views[0].Show().String() + views[3].Show().String()
	want := `slice left: 990 ready queue: 1 processes: 2
		id program state at 1 ready main+27 (pc 27) 2 running main+27 (pc 27)
		files: 2 process handle name mode 1 1 Data.TXT writing 1 2 Data.TXT not open`
	if diff := cmp.Diff(strings.Fields(want), strings.Fields(got)); diff != "" {
		t.Errorf("views (-want +got):\n%s", diff)
	}
}
