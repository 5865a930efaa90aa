package asm

import (
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/retrovm/retrovm/internal/text"
)

const (
	margin        = "        " // as wide as an address and its blanks
	commentColumn = 36
	bytesPerLine  = 12
	textPerLine   = 60
	shortestText  = 6  // printable bytes that are worth a string
	shortestFill  = 16 // equal bytes that are worth a .fill
)

// A Listing is assembly source in the making. Control characters in what it is
// given are escaped.
type Listing struct {
	language  Language
	mnemonics mnemonics
	out       strings.Builder
}

// NewListing returns a listing that begins with the .machine directive.
func (l Language) NewListing() *Listing {
	listing := &Listing{language: l, mnemonics: newMnemonics(l.Set)}
	listing.Linef(".machine %s", l.Machine)
	listing.Linef("")
	return listing
}

// String returns the listing so far.
func (l *Listing) String() string { return l.out.String() }

// Linef adds a line that starts at the left edge.
func (l *Listing) Linef(format string, args ...any) { l.line("", fmt.Sprintf(format, args...), "") }

// Statement adds a statement in the column of the instructions, with a comment
// unless that is empty.
func (l *Listing) Statement(statement, comment string) { l.line(margin, statement, comment) }

func (l *Listing) line(prefix, statement, comment string) {
	line := prefix + text.Escape(statement)
	if comment != "" {
		line = fmt.Sprintf("%-*s ; %s", commentColumn-1, line, text.Escape(comment))
	}
	l.out.WriteString(line)
	l.out.WriteByte('\n')
}

// Quote returns data as a string literal.
func Quote(data []byte) string { return text.Quote(data) }

// Bytes adds data as .byte and .fill directives, with strings where it is text.
func (l *Listing) Bytes(data []byte) {
	for len(data) > 0 {
		directive, n := dataDirective(data)
		l.Statement(directive, "")
		data = data[n:]
	}
}

// dataDirective returns a directive for the first n bytes of data.
func dataDirective(data []byte) (directive string, n int) {
	if n := repeats(data); n >= shortestFill {
		return fmt.Sprintf(".fill %d, 0x%02X", n, data[0]), n
	}
	if n := printable(data); n >= shortestText {
		return ".byte " + Quote(data[:n]), n
	}
	for n = 1; n < min(len(data), bytesPerLine); n++ {
		if repeats(data[n:]) >= shortestFill || printable(data[n:]) >= shortestText {
			break
		}
	}
	return byteDirective(data[:n]), n
}

func byteDirective(data []byte) string {
	directive := append(make([]byte, 0, len(".byte")+len(" 0x00,")*len(data)), ".byte"...)
	for i := range data {
		directive = append(hex.AppendEncode(append(directive, " 0x"...), data[i:i+1]), ',')
	}
	return string(directive[:len(directive)-1])
}

func repeats(data []byte) int {
	n := 1
	for n < len(data) && data[n] == data[0] {
		n++
	}
	return n
}

func printable(data []byte) int {
	n := 0
	for n < min(len(data), textPerLine) && ' ' <= data[n] && data[n] <= '~' {
		n++
	}
	return n
}
