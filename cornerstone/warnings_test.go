package cornerstone

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/vm"
)

func TestKeysFromAnEditorGetAWarning(t *testing.T) {
	for input, want := range map[string][]string{
		"a\rb\n\r":        nil,
		"a\uFEFF":         nil,
		"\uFEFFa\r":       {"the input begins with a byte-order mark"},
		"a\r\nb\r\nc\r\n": {"the input has CR LF line ends"},
	} {
		var got []string
		m := load(t, strings.Repeat("KBINPUT|", len(input)), vm.Env{Input: strings.NewReader(input), Warn: func(message string) {
			cause, _, _ := strings.Cut(message, ",")
			got = append(got, cause)
		}})
		if err := m.Run(t.Context()); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%q: warnings (-want +got):\n%s", input, diff)
		}
		var keys []byte
		for _, key := range m.Stack() {
			keys = append(keys, byte(key))
		}
		if string(keys) != input {
			t.Errorf("the program read %q, want %q", keys, input)
		}
	}
}

func TestFileFromAnEditorGetsAWarning(t *testing.T) {
	for content, want := range map[string]int{"\uFEFFa": 1, "\xff\xfea\x00": 1, "\xff\xfe\x00\x00": 0, "\xff\xfea": 0, "plain": 0} {
		files, got := vm.NewFiles(), 0
		if err := files.WriteFile("F", []byte(content)); err != nil {
			t.Fatal(err)
		}
		twice := opening("F", "0", "PUSH NAME|PUSH0|OPEN 0")
		if err := load(t, twice, vm.Env{Files: files, Warn: func(string) { got++ }}).Run(t.Context()); err != nil || got != want {
			t.Errorf("%q: %d warnings and error %v, want %d", content, got, err, want)
		}
	}
}
