// Package text handles text where it crosses the library's border: sources as
// people save them, and names from an image that end up in a message.
package text

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const controlZ = "\x1a"

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Decode returns a text file as UTF-8 with LF line ends. It understands a
// byte-order mark, UTF-16 without one, Windows-1252, CR and CR LF, and the
// Ctrl-Z or NUL padding with which old systems fill a file's last record.
func Decode(data []byte) string {
	if enc := detect(data); enc != nil {
		// These decoders replace what they cannot read, and never fail.
		data, _ = enc.NewDecoder().Bytes(data)
	}
	s := strings.TrimLeft(string(data), "\uFEFF")
	s, _, _ = strings.Cut(s, controlZ)
	return lineEnds.Replace(strings.TrimRight(s, "\x00"))
}

// detect returns the encoding of data, or nil for UTF-8.
func detect(data []byte) encoding.Encoding {
	begins := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	content, _, _ := bytes.Cut(data, []byte(controlZ))
	switch {
	case begins("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case begins("\xff\xfe"), alternatesWithZero(data, 1):
		return utf.UTF16(utf.LittleEndian, utf.IgnoreBOM)
	case begins("\xfe\xff"), alternatesWithZero(data, 0):
		return utf.UTF16(utf.BigEndian, utf.IgnoreBOM)
	case !utf8.Valid(content):
		return charmap.Windows1252
	}
	return nil
}

// alternatesWithZero reports whether data begins like ASCII in UTF-16, with
// the zero byte of each pair at the given index.
func alternatesWithZero(data []byte, zero int) bool {
	return len(data) >= 4 && data[zero] == 0 && data[zero+2] == 0 && data[1-zero] != 0 && data[3-zero] != 0
}

// Escape returns s with control characters and invalid bytes spelled out, so
// that text from an image cannot drive a terminal or forge a line.
func Escape(s string) string {
	var out strings.Builder
	for len(s) > 0 {
		r, n := utf8.DecodeRuneInString(s)
		switch {
		case n == 1 && (r == utf8.RuneError || !unicode.IsPrint(r)):
			fmt.Fprintf(&out, `\x%02x`, s[0])
		case !unicode.IsPrint(r):
			fmt.Fprintf(&out, `\u%04x`, r)
		default:
			out.WriteRune(r)
		}
		s = s[n:]
	}
	return out.String()
}

// Quote returns bytes as a string literal of the assembler: printable ASCII
// stands for itself, and every other byte is escaped.
func Quote(data []byte) string {
	out := []byte{'"'}
	for _, c := range data {
		switch {
		case c == '"' || c == '\\':
			out = append(out, '\\', c)
		case c == '\n':
			out = append(out, `\n`...)
		case c == '\r':
			out = append(out, `\r`...)
		case c < ' ' || c > '~':
			out = fmt.Appendf(out, `\x%02x`, c)
		default:
			out = append(out, c)
		}
	}
	return string(append(out, '"'))
}
