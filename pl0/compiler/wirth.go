package compiler

import (
	"sync"

	"github.com/retrovm/retrovm/pl0/internal/pcode"
)

// wirth returns PL/0 as Niklaus Wirth defined it, with what courses often add.
var wirth = sync.OnceValue(func() *language {
	read := &symbol{class: procedure, standard: (*parser).readNumbers}
	write := &symbol{class: procedure, standard: (*parser).writeNumbers}
	return &language{
		keywords: []kind{"BEGIN", "CALL", "CONST", "DO", "ELSE", "END", "IF", "ODD", "PROCEDURE", "THEN", "VAR", "WHILE"},
		standard: map[string]*symbol{"READ": read, "IN": read, "WRITE": write, "OUT": write, "PRINT": write},
		relations: map[kind]pcode.Operator{
			"=": pcode.Equal, "#": pcode.NotEqual, "<>": pcode.NotEqual,
			"<": pcode.Less, "<=": pcode.LessOrEqual, ">": pcode.Greater, ">=": pcode.GreaterOrEqual,
			// Wirth's compiler takes one character for each, and ASCII ports use these.
			"[": pcode.LessOrEqual, "]": pcode.GreaterOrEqual,
		},
		adding:      map[kind]pcode.Operator{"+": pcode.Add, "-": pcode.Subtract},
		multiplying: map[kind]pcode.Operator{"*": pcode.Multiply, "/": pcode.Divide},
		declaration: (*parser).wirthDeclaration,
		body:        (*parser).statement,
		statements: map[kind]func(*parser){
			"BEGIN": (*parser).compound,
			"CALL":  (*parser).callStatement,
			"IF":    (*parser).ifStatement,
			"WHILE": (*parser).whileStatement,
			"?":     (*parser).readNumbers,
			"!":     (*parser).writeNumbers,
		},
		condition:  (*parser).wirthCondition,
		expression: (*parser).sum,
	}
})

// wirthDeclaration reads:
//
//	declaration = "CONST" constantDefinition {("," | ";") constantDefinition} ";"
//	            | ("VAR" | "INT") name {"," name} ";"
//	            | "PROCEDURE" name ";" block ";" .
func (p *parser) wirthDeclaration() bool {
	switch {
	case p.accept("CONST"):
		for more := true; more; more = p.atNameBefore("=") {
			p.list(p.constantDefinition)
			p.endDeclaration()
		}
	case p.accept("VAR"), p.atNameBefore(identifier) && p.acceptName("INT"):
		for _, name := range p.names() {
			p.allocate(name, variable, 0)
		}
		p.endDeclaration()
	case p.accept("PROCEDURE"):
		p.routineName(procedure)
		p.routineBlock()
	default:
		return false
	}
	return true
}

// wirthCondition reads:
//
//	condition = "ODD" sum | sum relation sum .
func (p *parser) wirthCondition() {
	if p.accept("ODD") {
		p.sum()
		p.gen.operate(pcode.LowBit)
		return
	}
	if p.sum(); !p.operation(p.relations, p.sum) {
		p.expected("a comparison (=, #, <, <=, > or >=)")
	}
}

// callStatement reads:
//
//	"CALL" name
func (p *parser) callStatement() {
	name := p.token
	if s := p.named(procedure); s.class == procedure {
		p.call(name, s)
	} else {
		p.arguments()
	}
}

// readNumbers reads:
//
//	("?" | "READ") (name | "(" name {"," name} ")")
func (p *parser) readNumbers() {
	read := func() {
		store := p.target()
		p.gen.read(pcode.NumberIn)
		store()
	}
	if !p.accept("(") {
		read()
		return
	}
	p.list(read)
	p.expect(")")
}

// writeNumbers reads:
//
//	("!" | "WRITE") (sum | "(" sum {"," sum} ")")
func (p *parser) writeNumbers() {
	if !p.accept("(") {
		p.sum()
		p.printLine()
		return
	}
	p.sum()
	if p.accept(")") {
		// The parentheses were those of a factor, as in: write (a+b)/2.
		p.restOfTerm()
		p.restOfSum()
		p.printLine()
		return
	}
	for p.printLine(); p.accept(","); p.printLine() {
		p.sum()
	}
	p.expect(")")
}

// printLine prints the number on top of the stack on a line of its own.
func (p *parser) printLine() {
	p.gen.service(pcode.NumberOut)
	p.gen.text(lineEnd)
	p.gen.service(pcode.StringOut)
}
