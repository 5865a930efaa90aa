package vmtest_test

import (
	"os"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/vm/vmtest"
)

type tree map[string]string

func (files tree) write(t *testing.T) string {
	t.Helper()
	dir, fsys := t.TempDir(), fstest.MapFS{}
	for name, content := range files {
		fsys[name] = &fstest.MapFile{Data: []byte(content)}
	}
	if err := os.CopyFS(dir, fsys); err != nil {
		t.Fatal(err)
	}
	return dir
}

const halts = "\x00\x00"

func TestRunDir(t *testing.T) {
	dir := tree{
		"source/prog.asm": echo, "source/stdin": "hi", "source/want.stdout": "hi", "source/want.screen": "hi\n",
		"image first/prog.toy": halts, "image first/prog.asm": "HALT 1", "image first/want.stdout": "",
		"group/args/prog.toy": "\x07", "group/args/args": "more.asm\n", "group/args/more.asm": "HALT 4", "group/args/want.status": "4\n",
		"group/files/prog.asm": moves, "group/files/files/in": "", "group/files/want.status": "0",
		"exact/prog.asm": echo, "exact/stdin": "\r\n", "exact/want.stdout": "\r\n",
		"windows/PROG.ASM": "\uFEFFREAD\r\nPRINT\r\nREAD\r\nPRINT\r\n", "windows/STDIN": "a\n",
		"windows/ARGS": "\uFEFF last.toy \r\n\r\n", "windows/LAST.TOY": "\x02",
		"windows/WANT.STDOUT": "\xff\xfea\x00\r\x00\n\x00", "windows/Want.Contains": "a \r\n\x1a\x1a",
		"windows/WANT.FAULT": "\uFEFFUnderflow\r\n", "windows/WANT.STATUS": "\uFEFF1\r\n",
		"README.md": "", ".git/prog.toy": "",
	}.write(t)
	cases, err := vmtest.ReadDir(dir, toyFormat)
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, c := range cases {
		names = append(names, c.Name)
	}
	if diff := cmp.Diff([]string{"exact", "group/args", "group/files", "image first", "source", "windows"}, names); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	vmtest.RunDir(t, toyFormat, dir)
}

func TestFolderFails(t *testing.T) {
	for _, tt := range []struct{ file, content, message string }{
		{"want.stdout", "", "output"},
		{"want.stdout", "\uFEFF", "output"},
		{"want.stdout", "ho\r\n", "output"},
		{"want.screen", "", "screen"},
		{"want.contains", "i\nh\n", `want "h"`},
		{"want.fault", "overflow", "want a fault"},
		{"want.status", "2", "want exit status 2"},
	} {
		cases, err := vmtest.ReadDir(tree{"prog.asm": echo, "stdin": "hi", tt.file: tt.content}.write(t), toyFormat)
		if err != nil {
			t.Fatal(err)
		}
		wantMessage(t, vmtest.Check(t.Context(), cases[0], vmtest.Options{}), tt.message)
	}
}

func TestReadDirRefuses(t *testing.T) {
	for message, files := range map[string]tree{
		"no case folders":         {"notes.txt": ""},
		"no program":              {"prog.txt": "", "want.stdout": ""},
		"nothing is wanted":       {"prog.toy": halts},
		"want.output is none of":  {"prog.toy": halts, "want.output": ""},
		"want.fault is empty":     {"prog.toy": halts, "want.fault": " \n"},
		`"one", which is not`:     {"prog.toy": halts, "want.status": "one"},
		"args: open gone.toy":     {"prog.toy": halts, "want.stdout": "", "args": "gone.toy"},
		"sub is not a regular":    {"prog.toy": halts, "want.stdout": "", "files/sub/in": ""},
		"prog.asm:2:1: ":          {"prog.asm": "READ\nWRONG", "want.stdout": ""},
		"stdin is not a regular ": {"prog.toy": halts, "want.stdout": "", "stdin/in": ""},
	} {
		_, err := vmtest.ReadDir(files.write(t), toyFormat)
		wantMessage(t, err, message)
	}
}

func TestReadDirKeepsGoodCases(t *testing.T) {
	cases, err := vmtest.ReadDir(tree{"bad/prog.toy": halts, "good/prog.toy": halts, "good/want.stdout": ""}.write(t), toyFormat)
	if wantMessage(t, err, "bad: nothing is wanted"); len(cases) != 1 || cases[0].Name != "good" {
		t.Errorf("got %d cases, want only the good one", len(cases))
	}
}

// Whatever a case's text files hold, it is read or refused, and then runs without a panic.
func FuzzReadDir(f *testing.F) {
	f.Add("hi", "hi\n", "h\ni\n", "0\n")
	f.Add("\xff\xfeh\x00", "\r\n\x1a", "\uFEFF", " -1")
	f.Fuzz(func(t *testing.T, stdout, screen, contains, status string) {
		cases, err := vmtest.ReadDir(tree{
			"prog.asm": echo, "stdin": "hi",
			"want.stdout": stdout, "want.screen": screen, "want.contains": contains, "want.status": status,
		}.write(t), toyFormat)
		if (err == nil) != (len(cases) == 1) {
			t.Fatalf("got %d cases and the error %v", len(cases), err)
		}
		for _, c := range cases {
			if vmtest.Check(t.Context(), c, vmtest.Options{}) == nil && c.Want.Status != 0 {
				t.Errorf("passed with want.status %q", status)
			}
		}
	})
}
