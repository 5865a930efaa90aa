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
		"\uFEFFa\r\n":     {"the input begins with a byte-order mark"},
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
