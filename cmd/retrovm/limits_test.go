//go:build linux

package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/internal/race"
)

// limited returns a retrovm command that runs under the shell's "ulimit LIMIT".
func limited(t *testing.T, limit string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return exec.CommandContext(ctx, "sh", append([]string{"-c", "ulimit " + limit + ` && exec retrovm "$@"`, "sh"}, args...)...)
}

// finished runs a command to its end, and returns how that was.
func finished(t *testing.T, cmd *exec.Cmd) ending {
	t.Helper()
	var stderr strings.Builder
	cmd.Stderr = &stderr
	status, err := statusOf(cmd.Run())
	if err != nil {
		t.Fatal(err)
	}
	return ending{status, stderr.String()}
}

func TestGreedyInputIsRefusedUnderAMemoryCap(t *testing.T) {
	if race.Enabled {
		t.Skip("the race detector needs more memory than the cap")
	}
	t.Parallel()
	const memoryCap = "-d 524288" // KiB
	for _, tt := range []struct{ name, source, want string }{
		{"an endless image", "", "larger than 64 MiB"},
		{"a line of commas", assembly("pl0", ".byte "+strings.Repeat(",", 8<<20)), "longer than 256 KiB"},
		{"a source that includes itself", assembly("pl0", ".include p.asm"), "nested more than 16 deep"},
		{"fill upon fill", assembly("pl0", strings.Repeat(".fill 1<<24|", 1000)), "larger than 16 MiB"},
		{"nested parentheses", "! " + strings.Repeat("(", 8<<20), "nested more than 1000 deep"},
		{"pl0 recursion", assembly("pl0", "p: INT 0, 3|CAL 0, p"), "stack overflow"},
		{"ucsd recursion", ucsdProgram("CGP 2|exit:|RBP 0|.end|.proc 2, level=1|CGP 2"), "stack overflow"},
		{"cornerstone recursion", cornerstoneProgram("", "CALL0 P"), "stack overflow"},
		{"lucidata stack", assembly("lucidata", "p: alloc 100|jump p"), "stack overflow"},
		{"k1bus recursion", k1busProgram(".proc proc20()|call proc20|ret", "call proc20"), "stack overflow"},
		{"k1bus heap", k1busProgram("", "more: ival.w 65535|alloc.b|lvar a|set.p|jp more"), "out of memory"},
		{"pl0 file", assembly("pl0", `.push "F"|CSP 0, F_ALLOC|CSP 0, F_CREAT|more: INT 0, 30000|LIT 0, 30000|LIT 0, 1|CSP 3, F_WRITE|JMP 0, more`), "at most 64 MiB"},
		{"ucsd line", ucsdProgram("LOD 1, 2|LAO 3|SLDC 80|CXP 0, 18"), "16777216"},
		{"pl0 number", assembly("pl0", "CSP 0, NUMIN"), "input too long"},
		{"lucidata line", assembly("lucidata", "readln 1"), "more than 16 MiB"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			t.Parallel()
			path := "/dev/zero"
			if strings.HasPrefix(tt.source, ".machine") {
				path = saveFile(t, filepath.Join(t.TempDir(), "p.asm"), tt.source, 0o666)
			} else if tt.source != "" {
				path = saveFile(t, filepath.Join(t.TempDir(), "p.pl0"), tt.source, 0o666)
			}
			cmd := limited(t, memoryCap, "run", path)
			cmd.Stdin = &endlessLine{cancel: func() {}}
			if got := finished(t, cmd); got.Status != 1 || !strings.Contains(got.Stderr, tt.want) {
				t.Errorf("got status %d and %.300q, want 1 and %q", got.Status, got.Stderr, tt.want)
			}
		})
	}
}

// oneBlock lets a file take 512 bytes, so that a longer write is a short one.
const oneBlock = "-f 1"

func TestShortWriteToAGuestFileIsReported(t *testing.T) {
	t.Parallel()
	wants := map[string]struct {
		status int
		size   int // of the file afterwards
	}{
		"pl0":         {1, 512},
		"cornerstone": {0, 512}, // the program is told, and decides for itself
		"ucsd":        {1, len("old")},
		"lucidata":    {1, len("old")},
	}
	for _, user := range fileUsers() {
		dir, want := t.TempDir(), wants[user.machine]
		saveFile(t, filepath.Join(dir, "F"), "old", 0o666)
		got := finished(t, limited(t, oneBlock, user.arguments(t, user.write, dir, "F")...))
		if got.Status != want.status || !strings.Contains(got.Stderr, "file too large") {
			t.Errorf("%s: got %+v, want status %d and the cause", user.machine, got, want.status)
		}
		sizes := map[string]int{}
		for name, content := range regularFiles(t, dir) {
			sizes[name] = len(content)
		}
		if diff := cmp.Diff(map[string]int{"F": want.size}, sizes); diff != "" {
			t.Errorf("%s: file sizes (-want +got):\n%s", user.machine, diff)
		}
	}
}

func TestEveryMachineMeetsBrokenOutput(t *testing.T) {
	t.Parallel()
	for _, image := range []string{
		"pl0/hello/prog.pcd", "ucsd/hello/prog.code", "ucsd/system-boot/prog.vol",
		"cornerstone/hello/prog.mme", "lucidata/sets/prog.bin", "k1bus/hello/prog.eeprom",
	} {
		path := machinetest.Path(t, "testdata", "corpus", image)
		for _, command := range []string{"run", "info"} {
			t.Run(fmt.Sprint(command, " ", image), func(t *testing.T) {
				// There is room for two bytes more.
				out, err := os.OpenFile(saveFile(t, filepath.Join(t.TempDir(), "out"), strings.Repeat("x", 510), 0o666), os.O_WRONLY|os.O_APPEND, 0)
				if err != nil {
					t.Fatal(err)
				}
				defer out.Close()
				cmd := limited(t, oneBlock, command, path)
				cmd.Stdout = out
				wantEnding(t, cmd, func() {}, ending{1, "retrovm: writing output: write /dev/stdout: file too large\n"})

				r, w := pipe(t)
				r.Close()
				cmd = exec.Command("retrovm", command, path)
				cmd.Stdout = w
				wantEnding(t, cmd, func() {}, ending{Status: statusBrokenPipe})
			})
		}
	}
}
