package text

import (
	"strconv"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
)

func TestDecode(t *testing.T) {
	for name, data := range map[string]string{
		"UTF-8":                   "a\né\n",
		"mark and CR LF":          "\uFEFFa\r\né\r\n",
		"CR":                      "a\ré\r",
		"Windows-1252":            "a\n\xe9\n",
		"mark and a stray byte":   "\uFEFFa\n\xe9\n",
		"UTF-16LE":                "\xff\xfea\x00\n\x00\xe9\x00\n\x00",
		"UTF-16BE":                "\xfe\xff\x00a\x00\n\x00\xe9\x00\n",
		"UTF-16LE without a mark": "a\x00\n\x00\xe9\x00\n\x00",
		"UTF-16BE without a mark": "\x00a\x00\n\x00\xe9\x00\n",
		"UTF-32LE":                "\xff\xfe\x00\x00a\x00\x00\x00\n\x00\x00\x00\xe9\x00\x00\x00\n\x00\x00\x00",
		"UTF-32BE":                "\x00\x00\xfe\xff\x00\x00\x00a\x00\x00\x00\n\x00\x00\x00\xe9\x00\x00\x00\n",
		"Ctrl-Z and junk":         "a\né\n\x1a\xe5\xe5",
		"NUL padding":             "a\né\n\x00\x00",
	} {
		if diff := cmp.Diff("a\né\n", Decode([]byte(data))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestStrayByteSpoilsNothingElse(t *testing.T) {
	if diff := cmp.Diff("é€é", Decode([]byte("é\x80é"))); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestEscape(t *testing.T) {
	for s, want := range map[string]string{
		`plain é\`:       `plain é\`,
		"\x1b[2J\n\x7f":  `\x1b[2J\x0a\x7f`,
		"\x9b\u009b":     `\x9b\u009b`,
		"\u202ereversed": `\u202ereversed`,
	} {
		if got := Escape(s); got != want {
			t.Errorf("Escape(%q) = %s, want %s", s, got, want)
		}
	}
}

func FuzzText(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00\"\\\n\x1b"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if s := Decode(data); !utf8.ValidString(s) || strings.Contains(s, "\r") {
			t.Errorf("Decode gives %q", s)
		}
		if s := Escape(string(data)); !utf8.ValidString(s) || strings.ContainsFunc(s, unicode.IsControl) {
			t.Errorf("Escape gives %q", s)
		}
		if s, err := strconv.Unquote(Quote(data)); err != nil || s != string(data) {
			t.Errorf("Quote gives %s", Quote(data))
		}
	})
}

func TestTrimPadding(t *testing.T) {
	for data, want := range map[string]string{"": "", "\x1a\x00\x1a": "", "\x00a\x1ab\x00\x1a": "\x00a\x1ab"} {
		if diff := cmp.Diff(want, string(TrimPadding([]byte(data)))); diff != "" {
			t.Errorf("%q (-want +got):\n%s", data, diff)
		}
		if got := IsPadding([]byte(data)); got != (want == "") {
			t.Errorf("IsPadding(%q) = %t", data, got)
		}
	}
}
