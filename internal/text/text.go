// Package text handles text where it crosses the library's border: sources as
// people save them, and names from an image that end up in a message.
package text

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Decode returns a text file as UTF-8 with LF line ends. It understands a
// byte-order mark, UTF-16 without one, Windows-1252, CR and CR LF, and the
// Ctrl-Z or NUL padding with which old systems fill a file's last record.
func Decode(data []byte) string {
	if enc := detect(data); enc != nil {
		// These decoders replace what they cannot read, and never fail.
		data, _ = enc.NewDecoder().Bytes(data)
	}
	data, _, _ = bytes.Cut(bytes.TrimLeft(data, "\uFEFF"), []byte{ControlZ})
	return lineEnds.Replace(toUTF8(bytes.TrimRight(data, "\x00")))
}

// toUTF8 reads each byte that is not part of a UTF-8 character as Windows-1252.
// Going byte by byte keeps one stray byte from spoiling the rest of a file.
func toUTF8(data []byte) string {
	if utf8.Valid(data) {
		return string(data)
	}
	var out strings.Builder
	out.Grow(len(data))
	for len(data) > 0 {
		r, n := utf8.DecodeRune(data)
		if r == utf8.RuneError && n == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		out.WriteRune(r)
		data = data[n:]
	}
	return out.String()
}

// NewReader returns r without its byte-order mark, and as UTF-8 if the mark says
// UTF-16. Text without a mark passes unchanged.
func NewReader(r io.Reader) io.Reader {
	return transform.NewReader(r, utf.BOMOverride(transform.Nop))
}

// detect returns the encoding of data, or nil if a character of ASCII is one byte.
func detect(data []byte) encoding.Encoding {
	begins := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case begins("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case begins("\xff\xfe"), alternatesWithZero(data, 1):
		return utf.UTF16(utf.LittleEndian, utf.IgnoreBOM)
	case begins("\xfe\xff"), alternatesWithZero(data, 0):
		return utf.UTF16(utf.BigEndian, utf.IgnoreBOM)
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
	if !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' }) {
		return s
	}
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
