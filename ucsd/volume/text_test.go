package volume_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/ucsd/volume"
)

func pages(content ...string) string {
	var out strings.Builder
	for _, page := range slices.Concat([]string{""}, content) {
		out.WriteString(page + strings.Repeat("\x00", 1024-len(page)))
	}
	return out.String()
}

func TestEncodeText(t *testing.T) {
	longest := strings.Repeat("x", 1022)
	for _, test := range []struct{ name, plain, want, fault string }{
		{name: "empty", want: pages("")},
		{name: "indent", plain: "a\n  b\n    c\n", want: pages("a\r  b\r\x10\x24c\r")},
		{name: "deep indent", plain: strings.Repeat(" ", 97) + "a\n", want: pages("\x10\x7f  a\r")},
		{name: "no last line end", plain: "a", want: pages("a\r")},
		{name: "CRLF, BOM and Ctrl-Z", plain: "\ufeffa\r\nb\r\n\x1a\x1a", want: pages("a\rb\r")},
		{name: "UTF-16", plain: "\xff\xfea\x00\xe9\x00\n\x00", want: pages("aé\r")},
		{name: "lines are not split", plain: "a\n" + longest + "\nb\n", want: pages("a\r", longest+"\r", "b\r")},
		{name: "long line", plain: "a\nx" + longest, fault: "line 2 has 1023 bytes"},
		{name: "DLE", plain: "a\x10b", fault: "line 1 holds character 16"},
	} {
		got, err := volume.EncodeText([]byte(test.plain))
		if (err != nil) != (test.fault != "") || err != nil && !strings.Contains(err.Error(), test.fault) {
			t.Errorf("%s: got error %v, want %q", test.name, err, test.fault)
		}
		if diff := cmp.Diff(test.want, string(got)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", test.name, diff)
		}
	}
}

func TestDecodeText(t *testing.T) {
	for paged, want := range map[string]string{
		"short":                           "",
		pages("\x10\x20a\r", "\x10\x22b"): "a\n  b",
		pages("\x10\x01a\r"):              "a\n",
		pages() + "a\x10":                 "a",
	} {
		if got := string(must(volume.DecodeText([]byte(paged)))); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestDecodedTextLimit(t *testing.T) {
	const limit, blanks = 64 << 20, 128
	largest := pages() + strings.Repeat("\x10\xa0", limit/blanks)
	if plain, err := volume.DecodeText([]byte(largest)); len(plain) != limit {
		t.Errorf("64 MiB of text: %d bytes, error %v", len(plain), err)
	}
	if _, err := volume.DecodeText([]byte(largest + "x")); err == nil || !strings.Contains(err.Error(), "more than 64 MiB") {
		t.Errorf("one byte more: error %v", err)
	}
}

func TestIsText(t *testing.T) {
	for _, test := range []struct {
		name, data string
		want       bool
	}{
		{"paged", pages("a\r"), true},
		{"with the Editor's header", "\x01" + pages("a\r")[1:], true},
		{"plain", strings.Repeat("a\n", 1024), false},
		{"plain with padding", pages("begin end.")[1024:], false},
		{"UTF-16", strings.Repeat("a\x00", 1024), false},
	} {
		if got := volume.IsText([]byte(test.data)); got != test.want {
			t.Errorf("%s: got %v", test.name, got)
		}
	}
}

func FuzzText(f *testing.F) {
	f.Add([]byte("program p;\n    begin\r\n\tend."))
	f.Add([]byte(pages("\x10\x24a\r")))
	f.Fuzz(func(t *testing.T, data []byte) {
		if plain, _ := volume.DecodeText(data); bytes.ContainsAny(plain, "\x00\r") {
			t.Error("plain text has a NUL or a CR")
		}
		paged, err := volume.EncodeText(data)
		if err != nil {
			return
		}
		for page := range slices.Chunk(paged, 1024) {
			if len(page) != 1024 || page[1023] != 0 {
				t.Error("a page does not end in a NUL")
			}
		}
		want := text.Decode(data)
		if want != "" && !strings.HasSuffix(want, "\n") {
			want += "\n"
		}
		if got := string(must(volume.DecodeText(paged))); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}
