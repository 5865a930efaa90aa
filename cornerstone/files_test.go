package cornerstone

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// opening returns a program that opens a file as local a, and goes on with body.
func opening(name, mode, body string) string {
	return `NAME:: .string "` + name + `"|TEXT:: .word 0, 'h', 'i'|main:` + push("NAME", 0) + "OPEN " + mode + "|PUTL a|" + body
}

const writeText = "PUSH TEXT|PUSHL a|PUSH2|WRITE|"

func TestFiles(t *testing.T) {
	var cases []vmtest.Case
	for _, test := range []struct {
		name, text, content string
		stack               []int
	}{
		{"any letter case", opening("old.txt", "2", writeText), "hid", []int{0}},
		{"blanks and a NUL", opening(` OLD.TXT \0junk`, "2", writeText), "hid", []int{0}},
		{"a drive", opening("B:OLD.TXT", "0x16", writeText), "hid", []int{0}},
		{"create truncates", opening("OLD.TXT", "1", writeText), "hi", []int{0}},
		{"read-only", opening("OLD.TXT", "0", writeText), "old", []int{-1}},
		{"no printer", opening("PRN", "1", "PUSHL a"), "old", []int{no}},
		{"the .OBJ file is read-only", push(1, 1, 0, 1) + "WRITEREC", "old", []int{0}},
		{"FALSE after CLOSE", opening("OLD.TXT", "2", "PUSHL a|CLOSE|PUSH NAME|PUSH0|OPEN 2|POP|PUSH_NIL|PUTL a|"+writeText), "old", []int{0, -1}},
		{"23 files", opening("OLD.TXT", "0", "PUSH0|PUTL b|more: INCLV b|PUSH NAME|PUSH0|OPEN 0|JUMPNF more|PUSHL b"), "old", []int{23}},
		{"RENAME keeps an existing file", opening("NEW", "1", push("NAME", "OLD")+`RENAME|end:OLD:: .string "old.txt"`), "old", []int{no}},
	} {
		c := leaves(test.name, test.text, test.stack...)
		c.Files, c.Want.Files = map[string]string{"OLD.TXT": "old"}, map[string]string{"OLD.TXT": test.content}
		cases = append(cases, c)
	}
	vmtest.Run(t, Format, cases...)
}

func load(t testing.TB, text string, env vm.Env, opts ...Option) *Machine {
	t.Helper()
	image := mustAssemble(t, program(text))
	m, err := Load(image.Data, image.Companion, env, append(opts, withSymbols(image.Symbols))...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { m.Close() })
	return m
}

func TestNamesStayInTheFolder(t *testing.T) {
	outer := t.TempDir()
	inner, secret := filepath.Join(outer, "inner"), filepath.Join(outer, "SECRET")
	if err := errors.Join(os.Mkdir(inner, 0o777), os.WriteFile(secret, []byte("kept"), 0o666)); err != nil {
		t.Fatal(err)
	}
	root, err := os.OpenRoot(inner)
	if err != nil {
		t.Fatal(err)
	}
	defer root.Close()
	for _, name := range []string{"../SECRET", `..\\SECRET`, `C:..\\SECRET`, "..", ""} {
		m := load(t, opening(name, "3", "PUSHL a|PUSH NAME|UNLINK"), vm.Env{Files: vm.HostFiles(root)})
		if err := m.Run(t.Context()); err != nil || !cmp.Equal(m.Stack(), []int{no, no}) {
			t.Errorf("%q: OPEN and UNLINK gave %v, %v; want FALSE twice", name, m.Stack(), err)
		}
	}
	if data, err := os.ReadFile(secret); string(data) != "kept" {
		t.Errorf("the file outside holds %q, %v", data, err)
	}
}

type jammedPrinter struct{}

func (jammedPrinter) Write([]byte) (int, error) { return 1, errors.New("out of paper") }

func TestPrinter(t *testing.T) {
	var paper strings.Builder
	for _, test := range []struct {
		printer  io.Writer
		stack    []int
		warnings []string
	}{
		{&paper, []int{printerChannel, 0, 0}, nil},
		{jammedPrinter{}, []int{printerChannel, 0xFFFF, 0xFFFF}, []string{"cannot write lpt1:: out of paper"}},
	} {
		var warnings []string
		env := vm.Env{Warn: func(s string) { warnings = append(warnings, s) }}
		m := load(t, opening("lpt1:", "1", "PUSHL a|"+writeText+writeText), env, WithPrinter(test.printer))
		if err := m.Run(t.Context()); err != nil || !cmp.Equal(m.Stack(), test.stack) || !cmp.Equal(warnings, test.warnings) {
			t.Errorf("got %v, %v and warnings %q; want %v and %q", m.Stack(), err, warnings, test.stack, test.warnings)
		}
	}
	if paper.String() != "hihi" {
		t.Errorf("printed %q, want hihi", paper.String())
	}
}
