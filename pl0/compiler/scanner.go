package compiler

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A kind classes tokens. That of a keyword or a punctuation mark is its own
// spelling, in upper case, so that the parser reads like the grammar.
type kind string

// The other kinds, as a message names them.
const (
	identifier kind = "a name"
	number     kind = "a number"
	quoted     kind = "a string"
	illegal    kind = "something unreadable" // it has been reported
	endOfFile  kind = "the end of the file"
)

func (k kind) String() string {
	if first := rune(k[0]); unicode.IsLetter(first) {
		return string(k)
	}
	return `"` + string(k) + `"`
}

type token struct {
	kind kind
	text string // as written; of a string, what it holds
	position
}

func (t token) String() string {
	const longest = 40
	if t.kind == endOfFile || t.kind == quoted {
		return t.kind.String()
	}
	if utf8.RuneCountInString(t.text) > longest {
		return fmt.Sprintf("%.*q...", longest, t.text)
	}
	return fmt.Sprintf("%q", t.text)
}

// A spelling is one way to write a punctuation mark.
type spelling struct {
	text string
	kind kind
}

// marks has the longer spellings first. Wirth's book prints ≠, ≤ and ≥.
var marks = []spelling{
	{":=", ":="}, {"<=", "<="}, {">=", ">="}, {"<>", "<>"}, {"!=", "<>"}, {"≠", "<>"}, {"≤", "<="}, {"≥", ">="},
}

const singleMarks = "+-*/=<>()[],;:.#%?!"

var comments = []struct{ open, close string }{{"{", "}"}, {"(*", "*)"}, {"/*", "*/"}, {"//", "\n"}}

// A scanner cuts a source into tokens.
type scanner struct {
	source   string
	keywords []kind
	mistakes *errorList
	position
}

func (s *scanner) rest() string { return s.source[s.offset:] }

// take moves over n bytes and returns them.
func (s *scanner) take(n int) string {
	text := s.rest()[:n]
	s.offset += n
	s.line += strings.Count(text, "\n")
	return text
}

func (s *scanner) takeWhile(ok func(rune) bool) string {
	rest := s.rest()
	return s.take(len(rest) - len(strings.TrimLeftFunc(rest, ok)))
}

// scan returns the next token.
func (s *scanner) scan() token {
	lastEnd := s.position
	s.skipBlanks()
	t := token{position: s.position}
	switch r, _ := utf8.DecodeRuneInString(s.rest()); {
	case s.rest() == "":
		// A caret after the last token shows more than one on an empty line.
		t.kind, t.position = endOfFile, lastEnd
	case unicode.IsLetter(r) || r == '_':
		t.kind, t.text = s.scanWord()
	case isDigit(r):
		t.kind, t.text = number, s.takeWhile(isDigit)
	case r == '\'' || r == '"':
		t.kind, t.text = s.scanString()
	default:
		t.kind, t.text = s.scanMark()
	}
	return t
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func (s *scanner) skipBlanks() {
	for s.takeWhile(unicode.IsSpace) != "" || s.skipComment() {
	}
}

// skipComment reports whether there was one. Comments do not nest.
func (s *scanner) skipComment() bool {
	for _, c := range comments {
		if body, ok := strings.CutPrefix(s.rest(), c.open); ok {
			_, after, closed := strings.Cut(body, c.close)
			if !closed && c.close != "\n" {
				s.mistakes.fatal(s.position, "this comment is never closed: expected %q", c.close)
			}
			s.take(len(s.rest()) - len(after))
			return true
		}
	}
	return false
}

func (s *scanner) scanWord() (kind, string) {
	start := s.position
	word := s.takeWhile(func(r rune) bool { return unicode.IsLetter(r) || isDigit(r) || r == '_' })
	if n := utf8.RuneCountInString(word); n > maxNameLength {
		s.mistakes.fatal(start, "this name has %d characters: want at most %d", n, maxNameLength)
	}
	if k := kind(strings.ToUpper(word)); slices.Contains(s.keywords, k) {
		return k, word
	}
	return identifier, word
}

// scanString reads a string, in which its own quote is written twice.
func (s *scanner) scanString() (kind, string) {
	start := s.position
	quote := s.take(1)
	var text strings.Builder
	for {
		text.WriteString(s.takeWhile(func(r rune) bool { return r != rune(quote[0]) && r != '\n' }))
		if !strings.HasPrefix(s.rest(), quote) {
			s.mistakes.add(start, "this string is not closed on its line: expected %s", quote)
			return illegal, text.String()
		}
		if s.take(1); !strings.HasPrefix(s.rest(), quote) {
			return quoted, text.String()
		}
		text.WriteString(s.take(1))
	}
}

func (s *scanner) scanMark() (kind, string) {
	for _, mark := range marks {
		if strings.HasPrefix(s.rest(), mark.text) {
			return mark.kind, s.take(len(mark.text))
		}
	}
	r, size := utf8.DecodeRuneInString(s.rest())
	if !strings.ContainsRune(singleMarks, r) {
		s.mistakes.add(s.position, "unexpected character %q (%U)", r, r)
		return illegal, s.take(size)
	}
	text := s.take(size)
	return kind(text), text
}
