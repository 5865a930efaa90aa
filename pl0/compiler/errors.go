package compiler

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/retrovm/retrovm/vm"
)

// A position is a place in the source.
type position struct {
	offset int // in bytes
	line   int
}

// An errorList gathers the mistakes of one source.
type errorList struct {
	file, source string
	list         []*vm.SourceError
}

// giveUp is the panic value that ends a compilation early.
type giveUp struct{}

// collect runs parse, which may give up.
func (l *errorList) collect(parse func()) {
	defer func() {
		if r := recover(); r != nil && r != (giveUp{}) {
			panic(r)
		}
	}()
	parse()
}

// add records a mistake, unless its line has one already: a second is most often
// a result of the first.
func (l *errorList) add(at position, format string, args ...any) {
	if slices.ContainsFunc(l.list, func(e *vm.SourceError) bool { return e.Line == at.line }) {
		return
	}
	if len(l.list) == maxErrors {
		l.fatal(at, "too many mistakes: stopping after %d", maxErrors)
	}
	l.record(at, fmt.Sprintf(format, args...))
}

// fatal records a mistake after which there is no sense in going on.
func (l *errorList) fatal(at position, format string, args ...any) {
	l.record(at, fmt.Sprintf(format, args...))
	panic(giveUp{})
}

func (l *errorList) record(at position, message string) {
	start := strings.LastIndexByte(l.source[:at.offset], '\n') + 1
	line, _, _ := strings.Cut(l.source[start:], "\n")
	l.list = append(l.list, &vm.SourceError{
		File:    l.file,
		Line:    at.line,
		Column:  utf8.RuneCountInString(l.source[start:at.offset]) + 1,
		Message: message,
		Text:    line,
	})
}

// err returns the mistakes in the order of their lines, or nil.
func (l *errorList) err() error {
	slices.SortStableFunc(l.list, func(a, b *vm.SourceError) int { return cmp.Compare(a.Line, b.Line) })
	errs := make([]error, len(l.list))
	for i, e := range l.list {
		errs[i] = e
	}
	return errors.Join(errs...)
}
