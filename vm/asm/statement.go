package asm

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Statement is a label, a constant, a directive or an instruction. A line
// with a label and an instruction is two statements.
//
//	source        Name   Op       Args
//	loop:         loop   ":"
//	TABLE::       TABLE  "::"
//	N = 2*3       N      "="      2*3
//	.Word 1, 2           ".word"  1, 2
//	LIT 0, 5             "lit"    0, 5
type Statement struct {
	Name Arg
	Op   string // in lower case
	Args Arg    // without the comment

	at place
}

// Pos returns the statement's place, for [Assembler.Errorf].
func (s *Statement) Pos() Arg { return Arg{Text: s.Op, at: s.at} }

// An Arg is a piece of a source line that remembers its place. A container may
// change the Text of a copy, to have something else evaluated there.
type Arg struct {
	Text string // without surrounding blanks

	at place
}

type place struct {
	file   string
	line   string
	number int
	offset int // in bytes from the start of the line
}

// slice returns Text[from:to] without surrounding blanks.
func (a Arg) slice(from, to int) Arg {
	rest := strings.TrimLeftFunc(a.Text[from:to], unicode.IsSpace)
	a.at.offset += to - len(rest)
	a.Text = strings.TrimRightFunc(rest, unicode.IsSpace)
	return a
}

func (a Arg) from(i int) Arg { return a.slice(i, len(a.Text)) }

// Cut is like [strings.Cut], but does not look inside quotes.
func (a Arg) Cut(sep string) (before, after Arg, found bool) {
	i := indexUnquoted(a.Text, func(rest string) bool { return strings.HasPrefix(rest, sep) })
	if i < 0 {
		return a, a.from(len(a.Text)), false
	}
	return a.slice(0, i), a.from(i + len(sep)), true
}

// Split returns the pieces between commas outside quotes: none for empty text.
func (a Arg) Split() []Arg {
	var list []Arg
	for more := a.Text != ""; more; {
		var item Arg
		item, a, more = a.Cut(",")
		list = append(list, item)
	}
	return list
}

// Fields returns the pieces between blanks outside quotes.
func (a Arg) Fields() []Arg {
	var list []Arg
	for a.Text != "" {
		var field Arg
		field, a = a.firstField()
		list = append(list, field)
	}
	return list
}

func (a Arg) firstField() (field, rest Arg) {
	i := indexUnquoted(a.Text, func(rest string) bool {
		r, _ := utf8.DecodeRuneInString(rest)
		return unicode.IsSpace(r)
	})
	if i < 0 {
		i = len(a.Text)
	}
	return a.slice(0, i), a.from(i)
}

// IsString reports whether the text begins like a string literal.
func (a Arg) IsString() bool { return strings.HasPrefix(a.Text, `"`) }

// indexUnquoted returns the first index outside quotes at which match holds, or -1.
func indexUnquoted(s string, match func(rest string) bool) int {
	var quote byte
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case quote != 0 && c == '\\':
			i++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case match(s[i:]):
			return i
		case c == '"' || c == '\'':
			quote = c
		}
	}
	return -1
}

// nameLength returns the length of the name with which s begins, or 0.
func (l *Language) nameLength(s string) int {
	for i, r := range s {
		first := unicode.IsLetter(r) || r == '_'
		if !first && (i == 0 || !unicode.IsDigit(r) && r != '.' && !strings.ContainsRune(l.NameChars, r)) {
			return i
		}
	}
	return len(s)
}

// withoutAddress removes the "00012:" with which a listing's lines begin.
func withoutAddress(line Arg) Arg {
	digits := len(line.Text) - len(strings.TrimLeft(line.Text, "0123456789"))
	if digits > 0 && strings.HasPrefix(line.Text[digits:], ":") {
		return line.from(digits + 1)
	}
	return line
}

// cutStatement takes the first statement from a line that is not empty.
func (l *Language) cutStatement(line Arg) (s Statement, rest Arg) {
	s.at = line.at
	if n := l.nameLength(line.Text); n > 0 {
		name, after := line.slice(0, n), line.from(n)
		for _, op := range []string{"::", ":"} {
			if strings.HasPrefix(after.Text, op) {
				s.Name, s.Op = name, op
				return s, after.from(len(op))
			}
		}
		if strings.HasPrefix(after.Text, "=") {
			s.Name, s.Op, s.Args = name, "=", after.from(1)
			return s, Arg{}
		}
	}
	op, args := line.firstField()
	s.Op, s.Args = strings.ToLower(op.Text), args
	return s, Arg{}
}

// describe quotes a piece of source for a message.
func describe(s string) string {
	const most = 40
	if s == "" {
		return "nothing"
	}
	if len(s) > most {
		s = strings.ToValidUTF8(s[:most], "") + "..."
	}
	return strconv.Quote(s)
}
