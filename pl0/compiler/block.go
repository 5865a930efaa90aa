package compiler

import "github.com/retrovm/retrovm/pl0/internal/pcode"

// block reads the block whose scope is open. The code of its procedures comes
// first, so it begins with a jump over them.
//
//	block = {declaration} body .
func (p *parser) block() {
	p.gen.line = p.token.line
	over := p.gen.jumpAhead()
	for p.declaration(p) {
	}
	p.gen.land(over)
	owner := p.scope.owner
	p.gen.line = p.token.line
	p.gen.enter(owner.routine, p.scope.size)
	p.body(p)
	p.gen.leave(owner.routine, owner.name, p.scope.locals)
}

// routineName declares a procedure or function and opens its scope.
func (p *parser) routineName(c class) *symbol {
	s := &symbol{class: c}
	if name := p.token; p.expect(identifier) {
		s = p.declare(name, c)
	}
	s.routine = &routine{level: p.scope.level, isFunction: c == function}
	p.openScope(s)
	return s
}

// routineBlock reads what follows the heading of a procedure or function.
func (p *parser) routineBlock() {
	if p.lost || !p.at(";") {
		p.scope.owner.routine.parameters = anyNumber
	}
	p.endDeclaration()
	p.block()
	p.closeScope()
	p.endDeclaration()
}

// constantDefinition reads:
//
//	constantDefinition = name "=" constant .
func (p *parser) constantDefinition() {
	name := p.token
	if !p.expect(identifier) {
		return
	}
	if !p.accept(":=") {
		p.expect("=")
	}
	value := p.constant()
	p.declare(name, constant).value = value
}

// statement reads a statement, which may be empty.
func (p *parser) statement() {
	defer p.nest()()
	if rule := p.statements[p.token.kind]; rule != nil {
		p.next()
		p.lost = false
		rule(p)
	} else if p.at(identifier) {
		p.assignmentOrCall()
	}
}

// sequence reads statements up to the closing keyword, and that too.
//
//	sequence = statement {";" statement} .
func (p *parser) sequence(closer kind) {
	for {
		p.statement()
		if !p.at(";", closer) {
			if p.wasLost && p.at(".", endOfFile) {
				p.lost = true // an earlier mistake may have taken the closer
			}
			forgotSemicolon := !p.lost && p.atStatement()
			p.expected(`";" or ` + closer.String())
			if forgotSemicolon {
				p.lost = false
				continue
			}
			for !p.atLandmark() || p.at("UNTIL") && closer != "UNTIL" {
				p.next()
			}
		}
		if p.accept(closer) {
			p.lost = false
			return
		}
		if p.accept(";") {
			p.lost = false
		} else if !p.atStatement() {
			return // the closer has been left out
		}
	}
}

// compound reads:
//
//	"BEGIN" sequence "END"
func (p *parser) compound() { p.sequence("END") }

// ifStatement reads:
//
//	"IF" condition "THEN" statement ["ELSE" statement]
func (p *parser) ifStatement() {
	p.condition(p)
	skip := p.gen.jumpAheadIf(false)
	p.expectBeforeStatement("THEN")
	p.statement()
	if p.at("ELSE") {
		end := p.gen.jumpAhead()
		p.next()
		p.gen.land(skip)
		p.statement()
		skip = end
	}
	p.gen.land(skip)
}

// whileStatement reads:
//
//	"WHILE" condition "DO" statement
func (p *parser) whileStatement() {
	top := p.gen.here()
	p.condition(p)
	exit := p.gen.jumpAheadIf(false)
	p.expectBeforeStatement("DO")
	p.statement()
	p.gen.jumpBack(top)
	p.gen.land(exit)
}

// assignmentOrCall reads:
//
//	assignmentOrCall = target ":=" expression | name [arguments] .
func (p *parser) assignmentOrCall() {
	name := p.token
	switch s := p.lookUp(name); {
	case s.class == unknown && !p.atAssignment():
		// It may as well be a misspelt keyword, so the rest cannot be judged.
		p.next()
		p.lost, p.wasLost = true, true
	case (s.class == procedure || s.class == function) && !p.atAssignment():
		p.next()
		p.call(name, s)
		if s.class == function {
			p.gen.drop(1)
		}
	default:
		store := p.target()
		if p.expect(":=") {
			p.expression(p)
			store()
		}
	}
}

// target reads a variable that is to get a value, and returns what stores that
// once it has been computed. A function's name stands for its result.
//
//	target = name ["[" expression "]"] .
func (p *parser) target() (store func()) {
	name := p.token
	if !p.at(identifier) {
		p.expected("a variable")
		return func() {}
	}
	s := p.lookUp(p.next())
	switch {
	case s.class == array:
		p.index()
		return func() { p.gen.access(pcode.STOX, s.place) }
	case s.class == variable, s.class == function && p.scope.within(s):
	case s.class == unknown && p.at("["):
		p.index()
	default:
		p.misused(name, s, "a variable")
	}
	return func() { p.gen.access(pcode.STO, s.place) }
}

func (p *parser) index() {
	if p.expect("[") {
		p.expression(p)
		p.expect("]")
	}
}

// call reads what follows the name of a procedure or function.
func (p *parser) call(name token, s *symbol) {
	if s.standard != nil {
		s.standard(p)
		return
	}
	p.gen.beginCall(s.routine)
	if n, want := p.arguments(), s.routine.parameters; n != want && want != anyNumber {
		p.errorf(name, "wrong number of arguments: %v takes %d, not %d", name, want, n)
	}
	p.gen.endCall(s.routine)
}

// arguments returns how many there are.
//
//	arguments = ["(" [expression {"," expression}] ")"] .
func (p *parser) arguments() (n int) {
	if !p.accept("(") || p.accept(")") {
		return 0
	}
	p.list(func() {
		p.expression(p)
		n++
	})
	p.expect(")")
	return n
}
