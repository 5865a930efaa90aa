package retrovm_test

import (
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/cornerstone"
	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/lucidata"
	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// These tests hold the five machines to one design.

const module = "github.com/retrovm/retrovm/"

var machines = []string{"pl0", "ucsd", "cornerstone", "lucidata", "k1bus"}

func TestMachinesLinkNoOtherMachineAndNoThirdParty(t *testing.T) {
	for _, machine := range machines {
		list, err := exec.Command("go", "list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", "./"+machine+"/...").Output()
		if err != nil {
			t.Fatal(err)
		}
		linked := strings.Fields(string(list))
		if !slices.Contains(linked, module+"vm") {
			t.Errorf("%s does not link the kernel: %v", machine, linked)
		}
		allowed := []string{"golang.org/x", module + "vm", module + "internal", module + machine}
		for _, pkg := range linked {
			if !slices.ContainsFunc(allowed, func(dir string) bool { return strings.HasPrefix(pkg+"/", dir+"/") }) {
				t.Errorf("%s links %s", machine, pkg)
			}
		}
	}
}

// refusals returns what a machine's New says to a nil program and to an empty one.
func refusals[P, O, M any](newMachine func(*P, vm.Env, ...O) (M, error)) []error {
	_, ofNil := newMachine(nil, vm.Env{})
	_, ofEmpty := newMachine(new(P), vm.Env{})
	return []error{ofNil, ofEmpty}
}

func TestProgramsComeFromParse(t *testing.T) {
	for machine, errs := range map[string][]error{
		"pl0":         refusals(pl0.New),
		"ucsd":        refusals(ucsd.New),
		"cornerstone": refusals(cornerstone.New),
		"lucidata":    refusals(lucidata.New),
		"k1bus":       refusals(k1bus.New),
	} {
		for _, err := range errs {
			if want := "a " + machine + " program must come from Parse"; !strings.HasSuffix(fmt.Sprint(err), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
}

func TestDialects(t *testing.T) {
	for _, tt := range []struct {
		format          *vm.Format
		program, launch string
		want            any
	}{
		{pl0.Format, "hello", "", pl0.RCOS},
		{pl0.NewFormat(pl0.WithDialect(pl0.Published)), "hello", "", pl0.Published},
		{pl0.NewFormat(pl0.WithDialect(pl0.Published)), "hello", "rcos", pl0.RCOS},
		{ucsd.Format, "hello", "", ucsd.UCSD},
		{ucsd.NewFormat(ucsd.WithDialect(ucsd.Apple)), "hello", "", ucsd.Apple},
		{ucsd.NewFormat(ucsd.WithDialect(ucsd.Apple)), "hello", "auto", ucsd.UCSD},
		{lucidata.Format, "spec-empty", "", lucidata.Version12},
		{lucidata.NewFormat(lucidata.WithDialect(lucidata.Version22)), "spec-empty", "", lucidata.Version22},
		{lucidata.NewFormat(lucidata.WithDialect(lucidata.Version22)), "spec-empty", "auto", lucidata.Version12},
	} {
		c := machinetest.Case(t, tt.format, tt.program)
		c.Dialect = tt.launch
		var got any
		switch m := machinetest.Start(t, c, vm.Env{}).(type) {
		case *pl0.Machine:
			got = m.Dialect()
		case *ucsd.Machine:
			got = m.Dialect()
		case *lucidata.Machine:
			got = m.Dialect()
		}
		if diff := cmp.Diff(tt.want, got); diff != "" {
			t.Errorf("%s launched with dialect %q (-want +got):\n%s", tt.format.Name, tt.launch, diff)
		}
	}
}

// A brokenCard fails every access.
type brokenCard struct{ err error }

func (c brokenCard) Read(int) (uint16, error) { return 0, c.err }
func (c brokenCard) Write(int, uint16) error  { return c.err }

func TestErrorOfAHostFunctionIsAFault(t *testing.T) {
	for cause, want := range map[error]vm.FaultKind{
		io.ErrClosedPipe: vm.IOError,
		fmt.Errorf("no such item: %w", vm.OutOfRange): vm.OutOfRange,
	} {
		for _, tt := range []struct {
			format        *vm.Format
			program, text string // a case of the corpus, or assembly
		}{
			{pl0.NewFormat(pl0.WithCSP(40, func(*pl0.Machine) error { return cause })), "", "CSP 0, 40"},
			{ucsd.NewFormat(ucsd.WithCSP(41, func(*ucsd.Machine) error { return cause })), "", ucsdCall},
			{lucidata.NewFormat(lucidata.WithUser(func(*lucidata.Machine, []byte) (int16, error) { return 0, cause })), "spec-user-shift", ""},
			{k1bus.NewFormat(k1bus.WithCard(brokenCard{cause})), "hello", ""},
		} {
			t.Run(path.Join(tt.format.Name, want.Error()), func(t *testing.T) {
				image, err := vm.Image{}, error(nil)
				if tt.program != "" {
					image = machinetest.Case(t, tt.format, tt.program).Image
				} else if image, err = asm.Assemble(tt.format, vm.Source{Text: []byte(tt.text)}); err != nil {
					t.Fatal(err)
				}
				m, err := tt.format.Start(vm.Launch{Image: image}, vm.Env{})
				if err != nil {
					t.Fatal(err)
				}
				err = m.Run(t.Context())
				if fault, ok := errors.AsType[*vm.Fault](err); !ok || fault.Kind != want || !errors.Is(err, cause) {
					t.Errorf("got %#v, want a fault of kind %q that wraps %q", err, want, cause)
				}
			})
		}
	}
}

const ucsdCall = `
.segment MAIN, 1
.proc 1
	CSP 41
	RBP 0`
