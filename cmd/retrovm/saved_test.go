package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
)

// An outcome is all that a user sees of a command.
type outcome struct {
	Status         int
	Stdout, Stderr string
}

func runInProcess(input string, args ...string) outcome {
	var stdout, stderr strings.Builder
	std := streams{strings.NewReader(input), &stdout, &stderr}
	status := report(std, execute(std, args))
	return outcome{status, stdout.String(), stderr.String()}
}

// saveFile writes a file, and the folders that lead to it.
func saveFile(t *testing.T, path, content string, mode os.FileMode) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), mode); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestImagesAsPeopleHaveThem(t *testing.T) {
	t.Parallel()
	corpus := machinetest.Path(t, "testdata", "corpus")
	for _, image := range []string{
		"pl0/hello/prog.pcd", "pl0/wide-unix-sort/prog.pcd", "ucsd/hello/prog.code", "ucsd/system-boot/prog.vol",
		"cornerstone/hello/prog.mme", "lucidata/sets/prog.bin", "k1bus/hello/prog.eeprom",
	} {
		path, ext := filepath.Join(corpus, image), filepath.Ext(image)
		run := func(path string) outcome { return runInProcess("ok\n", "run", "--max-steps=1000000", path) }
		want := run(path)
		if want.Status != 0 || want.Stdout == "" {
			t.Fatalf("%s: %+v", image, want)
		}
		for _, tt := range []struct{ base, ext, padding string }{
			{"PROG", strings.ToUpper(ext), ""},
			{"mes données/à moi", ext, ""},
			{"no extension", "", ""},
			{"wrong", ".txt", ""},
			{"PL0's", ".pcd", ""},
			{"LUCIDATA's", ".bin", ""},
			{"a volume's", ".dsk", ""},
			{"one zero", "", "\x00"},
			{"four zeros", ext, "\x00\x00\x00\x00"},
			{"many zeros", "", strings.Repeat("\x00", 1001)},
			{"Ctrl-Z", "", strings.Repeat("\x1a", 127)},
			{"Ctrl-Z and zeros", ext, "\x1a" + strings.Repeat("\x00", 126)},
		} {
			base := filepath.Join(t.TempDir(), tt.base)
			if ext == ".mme" {
				companion := machinetest.ReadFile(t, strings.TrimSuffix(path, ext)+".obj")
				saveFile(t, base+".obj", string(companion)+tt.padding, 0o444)
			}
			saved := saveFile(t, base+tt.ext, string(machinetest.ReadFile(t, path))+tt.padding, 0o444)
			if diff := cmp.Diff(want, run(saved)); diff != "" {
				t.Errorf("%s as %s%s (-want +got):\n%s", image, tt.base, tt.ext, diff)
			}
		}
	}
}
