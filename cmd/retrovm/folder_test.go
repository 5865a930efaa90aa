package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// assembly returns a source whose statements are separated by bars.
func assembly(machine, statements string) string {
	return ".machine " + machine + "\n" + strings.ReplaceAll(statements, "|", "\n") + "\n"
}

func ucsdProgram(body string) string {
	return assembly("ucsd", ".segment T, 1, version=2|.proc 1, params=4, locals=9000|"+body+"|exit:|RBP 0|.end")
}

func cornerstoneProgram(data, body string) string {
	return assembly("cornerstone", "ZERO:: .word 0|"+data+"|.module M|.export P, 0|.proc P|.local a|"+body+"|HALT 1|.endproc|.entry P")
}

func k1busProgram(procedures, main string) string {
	return assembly("k1bus", procedures+"|.proc init()|ret|.command main()|.local a int8[]|"+main+"|ret")
}

// A fileUser has a program for each thing that a machine can do to the file NAME.
// A K1-Bus driver can name no file.
type fileUser struct {
	machine string
	read    string // prints the first character
	write   string // makes the file 4,096 bytes long
	remove  string
}

func fileUsers() []fileUser {
	const (
		pl0Handle   = `.push "NAME"|CSP 0, F_ALLOC|`
		ucsdOpen    = `LAO 200|LAO 500|LDCI %d|CXP 0, 3|LAO 200|LSA "NAME"|SLDC %d|SLDC 0|CXP 0, 5|CSP IOCHECK|`
		ucsdClose   = `LAO 200|SLDC %d|CXP 0, 6|CSP IOCHECK`
		cornerName  = `TITLE:: .string "NAME"`
		cornerOpen  = "PUSH TITLE|PUSH0|OPEN %d|PUTL a|"
		cornerBlock = "PUSH 0x1000|PUSHL a|"
	)
	return []fileUser{{
		"pl0",
		assembly("pl0", pl0Handle+"CSP 0, F_OPEN|CSP 0, F_READ|CSP 0, CHOUT|OPR 0, RET"),
		assembly("pl0", pl0Handle+"CSP 0, F_CREAT|"+strings.Repeat("LIT 0, 0|LIT 0, 1|CSP 2, F_WRITE|", 1024)+"OPR 0, RET"),
		assembly("pl0", pl0Handle+"CSP 0, F_DEL|OPR 0, RET"),
	}, {
		"ucsd",
		ucsdProgram(fmt.Sprintf(ucsdOpen, -2, 1) + "LOD 1, 3|LDO 500|SLDC 0|CXP 0, 17"),
		ucsdProgram(fmt.Sprintf(ucsdOpen, 2048, 0) + "LAO 200|CXP 0, 8|" + fmt.Sprintf(ucsdClose, 1)),
		ucsdProgram(fmt.Sprintf(ucsdOpen, -2, 1) + fmt.Sprintf(ucsdClose, 2)),
	}, {
		"cornerstone",
		cornerstoneProgram(cornerName, fmt.Sprintf(cornerOpen, 0)+cornerBlock+"PUSH1|READ|PUSH 0x1000|VLOADW_ 1|PRCHAR"),
		cornerstoneProgram(cornerName, fmt.Sprintf(cornerOpen, 1)+cornerBlock+"PUSH 4096|WRITE"),
		cornerstoneProgram(cornerName, "PUSH TITLE|UNLINK"),
	}, {
		"lucidata",
		assembly("lucidata", "reset 3|read.s 3, 0, 1|write.s 2, 1, 1|halt"),
		assembly("lucidata", "rewrite 3|"+strings.Repeat(`const "12345678"|write.s 3, 8, 8|`, 512)+"halt"),
		assembly("lucidata", "rewrite 3|halt"),
	}}
}

// arguments returns those of run for one of the programs and a file in dir.
func (u fileUser) arguments(t *testing.T, program, dir, name string) []string {
	source := strings.ReplaceAll(program, `"NAME"`, fmt.Sprintf("%q", name))
	args := []string{"run", "--dir", dir, saveFile(t, filepath.Join(t.TempDir(), "p.asm"), source, 0o666)}
	if u.machine == "lucidata" {
		args = append(args, name)
	}
	return args
}

// regularFiles returns the content of each regular file below dir, by path.
func regularFiles(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, path))
		files[path] = string(data)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestNoGuestLeavesItsFolder(t *testing.T) {
	t.Parallel()
	const content = "Z\n"
	for _, user := range fileUsers() {
		t.Run(user.machine, func(t *testing.T) {
			outer := t.TempDir()
			inner, other := filepath.Join(outer, "inner"), saveFile(t, filepath.Join(outer, "other"), content, 0o666)
			saveFile(t, filepath.Join(inner, "mine"), content, 0o666)
			for name, target := range map[string]string{"relative": "../other", "absolute": other, "dangling": "../new", "up": ".."} {
				if err := os.Symlink(target, filepath.Join(inner, name)); err != nil {
					t.Skip(err)
				}
			}
			run := func(program, name string) outcome {
				return runInProcess("", user.arguments(t, program, inner, name)...)
			}

			want := regularFiles(t, outer)
			for _, name := range []string{"../other", `..\other`, "A:../other", "../new", other, "relative", "ABSOLUTE", "dangling", "up/other", "up", ".."} {
				for _, program := range []string{user.read, user.write, user.remove} {
					if got := run(program, name); strings.Contains(got.Stdout, "Z") || got.Stderr == "" {
						t.Errorf("%s: got %+v, want only a refusal", name, got)
					}
				}
				if diff := cmp.Diff(want, regularFiles(t, outer)); diff != "" {
					t.Fatalf("%s: files (-want +got):\n%s", name, diff)
				}
			}

			// The same programs do their work inside the folder.
			if got := run(user.read, "mine"); !strings.HasPrefix(got.Stdout, "Z") {
				t.Errorf("reading inside: %+v", got)
			}
			if got := run(user.write, "mine"); len(regularFiles(t, inner)["mine"]) != 4096 {
				t.Errorf("writing inside: %+v", got)
			}
			if got := run(user.remove, "mine"); len(regularFiles(t, inner)) != 0 {
				t.Errorf("removing inside: %+v", got)
			}
		})
	}
}
