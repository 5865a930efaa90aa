package compiler_test

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// TestOriginalImages compares with what the lost PLL/2 compiler made of the same sources.
func TestOriginalImages(t *testing.T) {
	dir := machinetest.Outside(t, "RCOSjava", "src")
	source := func(name string) string { return string(machinetest.ReadFile(t, filepath.Join(dir, "pll", name))) }
	original := func(name string) []byte { return machinetest.ReadFile(t, filepath.Join(dir, "pcode", name+".pcd")) }
	sources := map[string]string{
		"semorig":  source("SEM.PLL"),
		"sem2orig": source("SEM2.PLL"),
		"primes":   strings.Replace(source("primes.pll"), "500", "100", 1), // it was edited after it was compiled
	}
	for name := range strings.FieldsSeq("first second third fourth fifth sixth eighth ninth numbers small") {
		sources[name] = source(strings.ToUpper(name) + ".PLL")
	}
	for name, text := range sources {
		prog, err := pl0.Parse(compile(t, name, text).Data)
		if err != nil || !bytes.Equal(prog.Image(pl0.WideLE), original(name)) {
			t.Errorf("%s differs from the original image (error %v)", name, err)
		}
	}

	image := func(name string) vm.Image { return compile(t, name, source(name)) }
	seventh := vmtest.Want{Contains: []string{"entered 66\n", "entered B\n"}}
	vmtest.Run(t, pl0.Format,
		vmtest.Case{Name: "seventh as shipped", Image: vm.Image{Data: original("seventh")}, Input: "66\nx", Want: seventh},
		vmtest.Case{Name: "seventh", Image: image("SEVENTH.PLL"), Input: "66\nx", Want: seventh},
		vmtest.Case{Name: "500 primes", Image: image("primes.pll"), Want: vmtest.Want{Contains: []string{" 541 ", " 3571\n"}}},
		vmtest.Case{Name: "secondII", Image: image("secondII.pll"), Want: vmtest.Want{Contains: []string{"= 5", "= 4\n", "= 4", "= 5\n"}}},
		vmtest.Case{
			Name: "old semaphores", Image: image("SEM1OLD.PLL"), More: []vm.Image{image("SEM2OLD.PLL")},
			Want: vmtest.Want{Contains: []string{"waiting", "second process", "other program did"}},
		},
		vmtest.Case{
			Name: "lock step", Image: image("SEMTX9.PLL"), More: []vm.Image{image("SEMTX9.PLL")},
			Want: vmtest.Want{Contains: []string{"\n2\n", "\n1\n", "\n199\n"}},
		},
	)
}

func TestCoursePrograms(t *testing.T) {
	const wirthInput, wirthOutput = "7 85 25 3 84 36 5", "595 8 1 12 120"
	const squares = "1 4 9 16 25 36 49 64 81 100"
	tests := []struct{ repo, path, input, want string }{
		{"PL0", "examples/wirth1986.pl0", wirthInput, wirthOutput},
		{"PL0", "examples/test.pl0", "", squares},
		{"PL-0", "Examples/wirth1976.pl0", "", ""},
		{"jesHrz-pl0-compiler", "test/code0.pl0", wirthInput, wirthOutput},
		{"jesHrz-pl0-compiler", "test/code2.pl0", "1 2 0", "22 24"},
		{"jesHrz-pl0-compiler", "test/code4.pl0", "", "2 3 5 7 11 13 17 19 23 29 31 37 41 43 47 53 59 61 67 71 73 79 83 89 97"},
		{"cookyt-pl0-compiler", "test/ex3.pas", "3", "6"},
		{"pl0-jit-compiler", "samples/square.pas", "", squares},
		{"pl0-jit-compiler", "samples/nested-functions.pas", "", "123 456 789"},
	}
	for _, test := range tests {
		t.Run(test.repo+"/"+test.path, func(t *testing.T) {
			got, err := output(t, compileFile(t, machinetest.Outside(t, test.repo, test.path)), test.input)
			if err != nil || !slices.Equal(got, strings.Fields(test.want)) {
				t.Errorf("output = %v, error %v; want %s", got, err, test.want)
			}
		})
	}
}

// TestTinyPl0 runs the exercises of a course, each of which has a page with an example of its use.
func TestTinyPl0(t *testing.T) {
	dir := machinetest.Outside(t, "TinyPl0", "examples", "appendix")
	example := regexp.MustCompile("(?s)Eingabe:\\s*```(.*?)```\\s*Ausgabe:\\s*```(.*?)```")
	sources, _ := filepath.Glob(filepath.Join(dir, "*", "program.pl0"))
	excepted := []string{
		"kreis",                  // needs 2*3141*10, which no word holds
		"notenbewertung",         // its page gives the first grade that fits, and its program the last
		"quadratische-gleichung", // its page gives 4 for (3+1)/2
	}
	ran := 0
	for _, path := range sources {
		image := compileFile(t, path)
		page, err := os.ReadFile(filepath.Join(filepath.Dir(path), "README.md"))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			t.Fatal(err)
		}
		if match := example.FindSubmatch(page); match != nil && !slices.Contains(excepted, filepath.Base(filepath.Dir(path))) {
			ran++
			got, err := output(t, image, string(match[1]))
			if want := strings.Fields(string(match[2])); err != nil || !slices.Equal(got, want) {
				t.Errorf("%s: output = %v, error %v; want %v", path, got, err, want)
			}
		}
	}
	if t.Logf("compiled %d, ran %d", len(sources), ran); ran == 0 {
		t.Error("found no examples")
	}
}

// output returns the words that a program prints.
func output(t *testing.T, image vm.Image, input string) ([]string, error) {
	var out strings.Builder
	m, err := pl0.Load(image.Data, vm.Env{Input: strings.NewReader(input), Output: &out, MaxSteps: 10_000_000})
	if err == nil {
		err = m.Run(t.Context())
	}
	return strings.Fields(out.String()), err
}
