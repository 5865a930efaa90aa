package compiler

import (
	"slices"

	"github.com/retrovm/retrovm/pl0/internal/pcode"
)

// A language holds the rules in which PL/0 and PLL/2 differ.
type language struct {
	keywords []kind
	standard map[string]*symbol // names that a program need not declare, and may

	// The operators of each precedence.
	relations, adding, multiplying map[kind]pcode.Operator

	// declaration reads one group of declarations, and reports whether there was one.
	declaration func(*parser) bool
	// body reads the statements of a block.
	body func(*parser)
	// statements holds the rule for each token, other than a name, that begins one.
	statements map[kind]func(*parser)
	condition  func(*parser)
	expression func(*parser)
}

// A parser reads a source by recursive descent, with one token in hand.
//
// After a syntax error it is lost: it reports nothing more until it has skipped
// to a token, such as a semicolon, from which it can tell where it is.
type parser struct {
	*language
	scanner  scanner
	mistakes *errorList
	gen      generator

	token token
	ahead *token // the one after, if it has been looked at
	lost  bool
	// wasLost says that BEGIN and END may have been mismatched since.
	wasLost bool
	// missedNames says that a declaration could not be read, so a name that seems
	// not to be declared may have been in it.
	missedNames bool

	scope   *scope
	nesting int
}

func newParser(mistakes *errorList) *parser {
	p := &parser{mistakes: mistakes}
	p.scanner = scanner{source: mistakes.source, mistakes: mistakes, position: position{line: 1}}
	p.gen.full = func() {
		mistakes.fatal(p.token.position, "the program is too long: the machine holds at most %d instructions", pcode.MaxInstructions)
	}
	return p
}

// program reads a whole source. What follows the closing period is not looked at.
//
//	program = [heading] block "." .
func (p *parser) program() {
	p.language = wirth()
	p.scanner.keywords = p.keywords
	p.token = p.scanner.scan()
	p.openScope(&symbol{name: "main", class: procedure, routine: new(routine)})
	if p.at(identifier) && key(p.token) == "PROGRAM" {
		p.language = pll()
		p.scanner.keywords = p.keywords
		p.heading()
	}
	p.block()
	if !p.at(".") && !p.wasLost {
		p.expected(`"." at the end of the program`)
	}
}

// next moves on by a token, and returns the one that it leaves. Code belongs to
// the line of the token last left.
func (p *parser) next() token {
	t := p.token
	p.gen.line = t.line
	p.token = p.peek()
	p.ahead = nil
	return t
}

// peek returns the token after the current one.
func (p *parser) peek() token {
	if p.ahead == nil {
		p.ahead = new(p.scanner.scan())
	}
	return *p.ahead
}

func (p *parser) at(kinds ...kind) bool { return slices.Contains(kinds, p.token.kind) }

// accept moves over the current token if it is of the given kind.
func (p *parser) accept(k kind) bool {
	if !p.at(k) {
		return false
	}
	p.next()
	return true
}

// acceptName is accept for a word that is not reserved.
func (p *parser) acceptName(word string) bool { return key(p.token) == word && p.accept(identifier) }

// expect is like accept, but any other token is a mistake.
func (p *parser) expect(k kind) bool {
	if !p.accept(k) {
		p.expected(k.String())
		return false
	}
	return true
}

// expected reports a syntax error at the current token.
func (p *parser) expected(what string) {
	p.errorf(p.token, "expected %s, found %v", what, p.token)
	p.lost, p.wasLost = true, true
}

func (p *parser) errorf(at token, format string, args ...any) {
	if !p.lost {
		p.mistakes.add(at.position, format, args...)
	}
}

// atLandmark reports whether the current token begins or ends something large.
// Recovery never skips such a token.
func (p *parser) atLandmark() bool {
	return p.at(";", "END", "UNTIL", endOfFile) || p.atDeclaration() || p.statements[p.token.kind] != nil
}

func (p *parser) atDeclaration() bool { return p.at("CONST", "VAR", "PROCEDURE", "FUNCTION") }

func (p *parser) atStatement() bool { return p.at(identifier) || p.statements[p.token.kind] != nil }

// atNameBefore reports whether the current token is a name, and the next of one of the kinds.
func (p *parser) atNameBefore(kinds ...kind) bool {
	return p.at(identifier) && slices.Contains(kinds, p.peek().kind)
}

func (p *parser) atAssignment() bool { return p.atNameBefore(":=") }

// expectBeforeStatement expects a keyword such as THEN. If that is not there, it
// skips to it, or to the statement if it has been left out.
func (p *parser) expectBeforeStatement(k kind) {
	if !p.at(k) {
		p.expected(k.String())
	}
	for !p.at(k) && !p.atLandmark() && !p.atAssignment() {
		p.next()
	}
	if p.accept(k) {
		p.lost = false
	}
}

// endDeclaration expects a semicolon. If that is not there, it skips to it, unless
// it has only been forgotten at the end of a line.
func (p *parser) endDeclaration() {
	forgotten := !p.lost && p.token.line > p.gen.line
	if !p.at(";") {
		p.expected(`";"`)
	}
	if p.lost && !forgotten {
		p.missedNames = true
		for !p.atLandmark() {
			p.next()
		}
	}
	p.accept(";")
	p.lost = false
}

// nest counts a level of recursion, which the caller ends by calling the result.
func (p *parser) nest() (leave func()) {
	if p.nesting++; p.nesting > maxNesting {
		p.mistakes.fatal(p.token.position, "statements and expressions are nested more than %d deep", maxNesting)
	}
	return func() { p.nesting-- }
}

// list reads one or more items with commas between them.
func (p *parser) list(item func()) {
	for item(); p.accept(","); {
		item()
	}
}

// names reads a list of names that are being declared.
func (p *parser) names() (names []token) {
	p.list(func() {
		if name := p.token; p.expect(identifier) {
			names = append(names, name)
		}
	})
	return names
}
