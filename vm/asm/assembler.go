package asm

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/retrovm/retrovm/vm"
)

// An Assembler is one pass over a source, as a [Container] sees it. Its methods
// return no errors: they record them, and go on with a harmless value.
type Assembler struct {
	// Section receives what is emitted. It starts as empty code at address 0.
	Section *Section
	// Scope qualifies the names that are defined: x in scope "M.P" is M.P.x.
	// There, the name x means the first of M.P.x, M.x and x that exists.
	Scope string
	// Symbols collects the lines and labels of the code sections. The container
	// may add procedures, in any order.
	Symbols vm.Symbols

	*job
	container  Container
	names      map[string]definition
	current    Statement
	statements int
	emitted    int
	read       int      // bytes of source
	including  []string // the included files that are being read, outermost first
	errs       []error
	lastError  place
	stopped    bool // a limit was reached
	refused    bool // and would be in every pass
}

// A Section is a run of bytes with addresses of its own. A container makes as
// many as it likes, and may patch their bytes.
type Section struct {
	Bytes  []byte
	Origin int  // the address of the first byte
	Unit   int  // bytes at each address; 0 means 1
	Code   bool // its lines and labels belong in the Symbols
}

func newAssembler(j *job) *Assembler {
	return &Assembler{
		Section: &Section{Unit: j.language.Set.Unit(), Code: true},
		job:     j,
		names:   make(map[string]definition, len(j.previous)),
		current: Statement{at: place{file: j.source.Name, number: 1}},
	}
}

func (a *Assembler) run() vm.Image {
	first := a.Section
	if a.language.Container != nil {
		a.container = a.language.Container(a)
	}
	a.assembleFile(a.source.Name)
	if a.container.Finish == nil || a.stopped {
		return vm.Image{Data: first.Bytes}
	}
	return a.container.Finish()
}

// Here returns the address of the next byte in the current section.
func (a *Assembler) Here() int { return a.Section.Origin + len(a.Section.Bytes)/a.unit() }

func (a *Assembler) unit() int { return max(a.Section.Unit, 1) }

// checkAligned reports data that has left the section between two addresses.
func (a *Assembler) checkAligned() {
	if extra := len(a.Section.Bytes) % a.unit(); extra != 0 {
		a.Errorf(a.current.Pos(), "the data before this ends inside an address: %d of %d bytes", extra, a.unit())
	}
}

// Emit appends bytes to the current section.
func (a *Assembler) Emit(data ...byte) {
	if !a.reserve(len(data)) {
		return
	}
	at, lines := a.current.at, a.Symbols.Lines
	if n := len(lines); a.Section.Code && len(data) > 0 && (n == 0 || lines[n-1].Line != at.number || lines[n-1].File != at.file) {
		a.Symbols.Lines = append(lines, vm.Line{Addr: a.Here(), File: at.file, Line: at.number})
	}
	a.Section.Bytes = append(a.Section.Bytes, data...)
}

// EmitWord appends the low 16 bits of v in the language's byte order.
func (a *Assembler) EmitWord(v int) { a.Emit(a.language.Order.AppendUint16(nil, uint16(v))...) }

func (a *Assembler) reserve(n int) bool {
	if n > maxOutput-a.emitted {
		a.stop(a.current.Pos(), "the program is larger than %d MiB", maxOutput>>20)
		return false
	}
	a.emitted += n
	return true
}

// Errorf records a mistake at the place of an argument, or with the zero Arg at
// the current statement. Only the first on a line is kept.
func (a *Assembler) Errorf(at Arg, format string, args ...any) {
	p := at.at
	if p.number == 0 {
		p = a.current.at
	}
	if len(a.errs) == maxErrors || p.number == a.lastError.number && p.file == a.lastError.file {
		return
	}
	a.lastError = p
	column := 1 + utf8.RuneCountInString(p.line[:min(p.offset, len(p.line))])
	a.errs = append(a.errs, &vm.SourceError{File: p.file, Line: p.number, Column: column, Message: fmt.Sprintf(format, args...), Text: p.line})
}

// stop gives up the pass. Errors so far are dropped, since most would be about
// names in the part that was never read.
func (a *Assembler) stop(at Arg, format string, args ...any) {
	if !a.stopped {
		a.stopped, a.errs, a.lastError = true, nil, place{}
		a.Errorf(at, format, args...)
	}
}

// A definition is the value of a label or constant.
type definition struct {
	value int
	name  Arg
}

// Define gives a name in the current Scope a value. Names ignore letter case,
// and may be used before they are defined.
func (a *Assembler) Define(name Arg, value int) { a.define(a.Scope, name, value) }

func (a *Assembler) define(scope string, name Arg, value int) {
	if name.Text == "" || a.language.nameLength(name.Text) != len(name.Text) {
		a.Errorf(name, "want a name, found %s", describe(name.Text))
		return
	}
	key := qualify(scope, name.Text)
	if first, ok := a.names[key]; ok {
		if at := first.name.at; at.number > 0 {
			a.Errorf(name, "%s is already defined at %s:%d", name.Text, at.file, at.number)
		} else {
			a.Errorf(name, "%s is a predefined name", name.Text)
		}
		return
	}
	a.names[key] = definition{value, name}
}

func qualify(scope, name string) string {
	if scope != "" {
		name = scope + "." + name
	}
	return strings.ToLower(name)
}

// Lookup returns the value of a name as seen from the current Scope. In the
// first pass, it does not know the names that are defined further on.
func (a *Assembler) Lookup(name string) (value int, ok bool) {
	for scope := a.Scope; ; scope = scope[:max(strings.LastIndexByte(scope, '.'), 0)] {
		key := qualify(scope, name)
		d, ok := a.names[key]
		if !ok {
			d, ok = a.previous[key]
		}
		if ok || scope == "" {
			return d.value, ok
		}
	}
}

// reportUnsettled blames the earliest name whose value was still changing.
func (a *Assembler) reportUnsettled() {
	var moving []Arg
	for key, d := range a.names {
		if before, ok := a.previous[key]; !ok || before.value != d.value {
			moving = append(moving, d.name)
		}
	}
	if len(moving) == 0 {
		a.stop(Arg{}, "the names have not settled after %d passes", maxPasses)
		return
	}
	name := slices.MinFunc(moving, func(x, y Arg) int {
		return cmp.Or(cmp.Compare(x.at.number, y.at.number), cmp.Compare(x.Text, y.Text))
	})
	a.stop(name, "the value of %s has not settled after %d passes", name.Text, maxPasses)
}

func (a *Assembler) sortedSymbols() *vm.Symbols {
	s := a.Symbols
	s.Files = a.files
	slices.SortStableFunc(s.Lines, func(x, y vm.Line) int { return cmp.Compare(x.Addr, y.Addr) })
	slices.SortStableFunc(s.Labels, func(x, y vm.Label) int { return cmp.Compare(x.Addr, y.Addr) })
	slices.SortStableFunc(s.Procedures, func(x, y vm.Procedure) int { return cmp.Compare(x.Addr, y.Addr) })
	return &s
}
