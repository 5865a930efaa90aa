package cornerstone

import (
	"encoding/json"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/screen"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// A recordedCase is an entry of linchpin's runtime-cases.json.
type recordedCase struct {
	Name, MMEPath, ChiselSourcePath, DataDirectoryPath, ExpectedScreenPath string
	InputText                                                              string
	ExpectedInstructionCount, InstructionLimit                             int64
}

// playRecorded runs the recorded cases that have a source, or those that do not.
func playRecorded(t *testing.T, fromSource bool) {
	root := machinetest.Outside(t, "linchpin")
	var manifest struct{ Cases []recordedCase }
	if err := json.Unmarshal(machinetest.ReadFile(t, filepath.Join(root, "test/Linchpin.ToolTests/TestData/runtime-cases.json")), &manifest); err != nil {
		t.Fatal(err)
	}
	cases := slices.DeleteFunc(manifest.Cases, func(r recordedCase) bool { return fromSource != (r.ChiselSourcePath != "") })
	if len(cases) == 0 {
		t.Fatal("the manifest has no such cases")
	}
	for _, r := range cases {
		t.Run(r.Name, func(t *testing.T) {
			c := vmtest.Case{Format: Format, Input: r.InputText}
			if fromSource {
				c.Image = assembleFile(t, filepath.Join(root, r.ChiselSourcePath))
			} else {
				c.Image, c.Files = realProgram(t, root, r.MMEPath), installation(t, root, r)
			}
			want := strings.ReplaceAll(string(machinetest.ReadFile(t, filepath.Join(root, r.ExpectedScreenPath))), "\r", "")
			for _, engine := range vm.Engines() {
				r.play(t, c, engine, want)
			}
		})
	}
}

func (r recordedCase) play(t *testing.T, c vmtest.Case, engine vm.Engine, want string) {
	var s screen.Screen
	m := machinetest.Start(t, c, vm.Env{Screen: &s, Engine: engine, MaxSteps: r.InstructionLimit})
	defer m.Close()
	switch err := m.Run(t.Context()); {
	case r.ExpectedInstructionCount == r.InstructionLimit:
		// The recording was cut off while the program waited for a key.
		if err != vm.ErrInputEnded && err != vm.ErrStepLimit {
			t.Errorf("on %v: got %v, want the program to be waiting", engine, err)
		}
	case err != nil && !errors.Is(err, vm.ErrHalted), m.Steps() != r.ExpectedInstructionCount:
		t.Errorf("on %v: got %v after %d steps, want a halt after %d", engine, err, m.Steps(), r.ExpectedInstructionCount)
	}
	if diff := cmp.Diff(strings.TrimRight(want, "\n"), strings.TrimRight(s.String(), "\n")); diff != "" {
		t.Errorf("on %v: screen (-want +got):\n%s", engine, diff)
	}
}

func realProgram(t *testing.T, root, name string) vm.Image {
	image, err := Format.Open(os.DirFS(root), name)
	if errors.Is(err, os.ErrNotExist) {
		t.Skipf("Infocom's Cornerstone is not installed in linchpin's Cornerstone folder: %v", err)
	} else if err != nil {
		t.Fatal(err)
	}
	return image
}

// installation gathers in one folder what linchpin finds along its search path:
// the database, and the product's own files under the names that its installer gives them.
func installation(t *testing.T, root string, r recordedCase) map[string]string {
	files := map[string]string{}
	add := func(name, content string) {
		if _, ok := files[name]; !ok {
			files[name] = content
		}
	}
	for _, dir := range []string{r.DataDirectoryPath, filepath.Dir(r.MMEPath)} {
		entries, err := os.ReadDir(filepath.Join(root, dir))
		if err != nil {
			t.Fatal(err)
		}
		for _, entry := range entries {
			if entry.Type().IsRegular() {
				add(strings.ToUpper(entry.Name()), string(machinetest.ReadFile(t, filepath.Join(root, dir, entry.Name()))))
			}
		}
	}
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(files))) { // colour before monochrome
		stem, extension, _ := strings.Cut(name, ".")
		if stem == "SYCO" || stem == "SYBW" {
			stem = "SY000000"
		}
		for _, alias := range map[string][]string{"NEW": {"DBF", "CNR", "SLS"}, "CNR": {"DBF"}, "DBF": {"CNR"}}[extension] {
			add(stem+"."+alias, files[name])
		}
	}
	return files
}

func TestLinchpinPrograms(t *testing.T) { playRecorded(t, true) }

func TestRealCornerstone(t *testing.T) { playRecorded(t, false) }

func TestLinchpinExamples(t *testing.T) {
	for _, test := range []struct {
		name, input string
		steps       int64
		want        []string
	}{
		{"mandelbrot", "\x1b\x49\x1b\x1b", 0, []string{"Mandelbrot Viewer", "@@@@@@@@"}},
		{"keycode-viewer", "A\x1b\x48\x1b\x1b", 0, []string{"41\n1B 48\n"}},
		{"badapple", "", 100_000, []string{"@@@@@@@@"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			image := assembleFile(t, machinetest.Outside(t, "linchpin", "src", "Chisel", "examples", test.name+".cas"))
			var s screen.Screen
			m, err := Format.Load(vm.Launch{Image: image}, vm.Env{Input: strings.NewReader(test.input), Screen: &s, MaxSteps: test.steps})
			if err != nil {
				t.Fatal(err)
			}
			if err := m.Run(t.Context()); err != nil && err != vm.ErrStepLimit {
				t.Fatal(err)
			}
			for _, want := range test.want {
				if !strings.Contains(s.String(), want) {
					t.Errorf("the screen lacks %q:\n%v", want, &s)
				}
			}
			vmtest.RoundTrip(t, Format, image)
		})
	}
}
