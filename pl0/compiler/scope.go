package compiler

import (
	"strings"

	"github.com/retrovm/retrovm/pl0/internal/pcode"
	"github.com/retrovm/retrovm/vm"
)

// A class says what sort of thing a name stands for, as a message would.
type class string

const (
	constant  class = "a constant"
	variable  class = "a variable"
	array     class = "an array"
	textFile  class = "a file"
	procedure class = "a procedure"
	function  class = "a function"
	// unknown is for a name whose declaration is missing or wrong. That has been
	// reported, so any use of it passes.
	unknown class = "unknown"
)

// A symbol is the meaning of a name.
type symbol struct {
	name  string
	class class
	value int   // of a constant
	place place // of a variable or file, an array's element 0, or a function's result

	// A procedure or function is the program's, or else a standard one, with a
	// rule that reads the rest of a call.
	routine  *routine
	standard func(*parser)
}

// A scope holds the names of one block, and lays out its frame.
type scope struct {
	outer   *scope
	owner   *symbol
	level   int
	symbols map[string]*symbol
	size    int // words in the frame so far
	locals  []vm.Local
}

func (p *parser) openScope(owner *symbol) {
	s := &scope{outer: p.scope, owner: owner, symbols: make(map[string]*symbol), size: pcode.FrameHeader}
	if s.outer != nil {
		s.level = s.outer.level + 1
	}
	if s.level > maxLevels {
		p.mistakes.fatal(p.token.position, "procedures are nested more than %d deep", maxLevels)
	}
	p.scope, p.gen.level = s, s.level
}

func (p *parser) closeScope() {
	p.scope = p.scope.outer
	p.gen.level = p.scope.level
}

// within reports whether s is the scope of a routine, or lies inside that.
func (s *scope) within(routine *symbol) bool {
	return s != nil && (s.owner == routine || s.outer.within(routine))
}

// key returns a name as scopes know it: letter case does not matter.
func key(name token) string { return strings.ToUpper(name.text) }

func (p *parser) declare(name token, c class) *symbol {
	if old := p.scope.symbols[key(name)]; old != nil && old.class != unknown {
		p.errorf(name, "%v is already declared in this block, as %s", name, old.class)
	}
	s := &symbol{name: name.text, class: c}
	p.scope.symbols[key(name)] = s
	return s
}

// declareAt declares a word of the current frame, or with a length above 0 an
// array that begins there.
func (p *parser) declareAt(name token, c class, offset, length int) {
	s := p.declare(name, c)
	s.place = place{level: p.scope.level, offset: offset}
	if c == array {
		s.place.offset-- // indexes count from 1
	}
	p.scope.addLocal(name.text, offset, length)
}

// addLocal names a part of the frame for the debugger.
func (s *scope) addLocal(name string, offset, length int) {
	s.locals = append(s.locals, vm.Local{Name: name, Offset: offset, Length: length})
}

// allocate declares the next words of the current frame.
func (p *parser) allocate(name token, c class, length int) {
	p.declareAt(name, c, p.scope.size, length)
	if p.scope.size += max(length, 1); p.scope.size >= pcode.StackWords {
		p.mistakes.fatal(name.position, "%v does not fit: the variables of a block have at most %d words", name, pcode.StackWords-1-pcode.FrameHeader)
	}
}

// find returns the innermost meaning of a name, or nil.
func (p *parser) find(name token) *symbol {
	k := key(name)
	for s := p.scope; s != nil; s = s.outer {
		if found := s.symbols[k]; found != nil {
			return found
		}
	}
	return p.standard[k]
}

// lookUp is like find, but reports a name that is not declared, once in a block.
func (p *parser) lookUp(name token) *symbol {
	if s := p.find(name); s != nil {
		return s
	}
	if !p.missedNames {
		p.errorf(name, "%v is not declared", name)
	}
	return p.declare(name, unknown)
}

// misused reports a name that is not what its place calls for.
func (p *parser) misused(name token, s *symbol, want string) {
	if s.class != unknown {
		p.errorf(name, "expected %s, but %v is %s", want, name, s.class)
	}
}

// named reads a name, which must be of the given class.
func (p *parser) named(c class) *symbol {
	name := p.token
	if !p.at(identifier) {
		p.expected(string(c))
		return &symbol{class: unknown}
	}
	s := p.lookUp(p.next())
	if s.class != c {
		p.misused(name, s, string(c))
	}
	return s
}
