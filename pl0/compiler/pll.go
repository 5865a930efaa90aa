package compiler

import (
	"math"
	"sync"

	"github.com/retrovm/retrovm/pl0/internal/pcode"
)

// pll returns PLL/2, the small Pascal in which RCOS's programs are written.
var pll = sync.OnceValue(func() *language {
	return &language{
		keywords: []kind{
			"AND", "ARRAY", "BEGIN", "CASE", "CONST", "DIV", "DO", "DOWNTO", "ELSE", "END", "FOR", "FUNCTION", "IF", "MOD",
			"NOT", "OF", "OR", "PROCEDURE", "REPEAT", "SHL", "SHR", "THEN", "TO", "UNTIL", "VAR", "WHILE", "XOR",
		},
		standard: pllStandard(),
		relations: map[kind]pcode.Operator{
			"=": pcode.Equal, "<>": pcode.NotEqual,
			"<": pcode.Less, "<=": pcode.LessOrEqual, ">": pcode.Greater, ">=": pcode.GreaterOrEqual,
		},
		adding: map[kind]pcode.Operator{"+": pcode.Add, "-": pcode.Subtract, "OR": pcode.Or, "XOR": pcode.Xor},
		multiplying: map[kind]pcode.Operator{
			"*": pcode.Multiply, "DIV": pcode.Divide, "MOD": pcode.Modulo,
			"AND": pcode.And, "SHL": pcode.ShiftLeft, "SHR": pcode.ShiftRight,
		},
		declaration: (*parser).pllDeclaration,
		body:        (*parser).pllBody,
		statements: map[kind]func(*parser){
			"BEGIN":  (*parser).compound,
			"CASE":   (*parser).caseStatement,
			"FOR":    (*parser).forStatement,
			"IF":     (*parser).ifStatement,
			"REPEAT": (*parser).repeatStatement,
			"WHILE":  (*parser).whileStatement,
		},
		condition:  (*parser).comparison,
		expression: (*parser).comparison,
	}
})

// heading reads names that declare nothing.
//
//	heading = "PROGRAM" name ["(" name {"," name} ")"] ";" .
func (p *parser) heading() {
	p.next()
	if p.expect(identifier) && p.accept("(") {
		p.names()
		p.expect(")")
	}
	p.endDeclaration()
}

// pllDeclaration reads:
//
//	declaration = "CONST" {constantDefinition ";"}
//	            | "VAR" {name {"," name} ":" type ";"}
//	            | "PROCEDURE" name [parameters] ";" block ";"
//	            | "FUNCTION" name [parameters] ":" "INTEGER" ";" block ";" .
func (p *parser) pllDeclaration() bool {
	switch {
	case p.at("CONST"), p.atNameBefore("="):
		p.expect("CONST")
		for !p.atLandmark() && !p.atNameBefore(",", ":") {
			p.constantDefinition()
			p.endDeclaration()
		}
	case p.at("VAR"), p.atNameBefore(",", ":"):
		p.expect("VAR")
		for !p.atLandmark() && !p.atAssignment() {
			p.variables()
			p.endDeclaration()
		}
	case p.accept("PROCEDURE"):
		p.parameters(p.routineName(procedure).routine)
		p.routineBlock()
	case p.accept("FUNCTION"):
		s := p.routineName(function)
		p.parameters(s.routine)
		s.place = place{level: p.scope.level, offset: -s.routine.parameters - 1}
		p.scope.addLocal(s.name, s.place.offset, 0)
		if p.expect(":") {
			p.integerType()
		}
		p.routineBlock()
	default:
		return false
	}
	return true
}

func (p *parser) variables() {
	names := p.names()
	c, length := unknown, 0
	if p.expect(":") {
		c, length = p.variableType()
	}
	for _, name := range names {
		p.allocate(name, c, length)
	}
}

// variableType reads:
//
//	type = "INTEGER" | "TEXT" | "ARRAY" "[" constant "]" "OF" "INTEGER" .
func (p *parser) variableType() (c class, length int) {
	switch {
	case p.acceptName("INTEGER"):
		return variable, 0
	case p.acceptName("TEXT"):
		return textFile, 0
	case !p.accept("ARRAY"):
		p.expected("INTEGER, TEXT or ARRAY")
		return unknown, 0
	}
	p.expect("[")
	size := p.token
	if length = p.constant(); length < 1 {
		p.errorf(size, "an array has at least 1 element, not %d", length)
	}
	if p.at(".") {
		p.expected(`"]", since ARRAY [n] is always indexed from 1 to n`)
	}
	if p.expect("]") && p.expect("OF") {
		p.integerType()
	}
	return array, length
}

func (p *parser) integerType() {
	if !p.acceptName("INTEGER") {
		p.expected("INTEGER")
	}
}

// parameters are passed by value. The caller pushes them, so they lie just below the frame.
//
//	parameters = "(" [group {";" group}] ")" .    group = name {"," name} ":" "INTEGER" .
func (p *parser) parameters(r *routine) {
	if !p.accept("(") || p.accept(")") {
		return
	}
	var names []token
	for more := true; more; more = p.accept(";") {
		if p.at("VAR") {
			p.errorf(p.next(), "expected a name: PLL/2 has no VAR parameters")
		}
		names = append(names, p.names()...)
		if p.expect(":") {
			p.integerType()
		}
	}
	if len(names) > maxParameters {
		p.mistakes.fatal(names[maxParameters].position, "more than %d parameters", maxParameters)
	}
	for i, name := range names {
		p.declareAt(name, variable, i-len(names), 0)
	}
	r.parameters = len(names)
	p.expect(")")
}

// pllBody reads:
//
//	body = "BEGIN" sequence "END" .
func (p *parser) pllBody() {
	if p.expect("BEGIN") {
		p.lost = false
	}
	p.compound()
}

// comparison reads:
//
//	expression = sum [relation sum] .
func (p *parser) comparison() {
	p.sum()
	if !p.operation(p.relations, p.sum) {
		return
	}
	if _, again := p.relations[p.token.kind]; again {
		p.expected("one comparison at a time, as in (a < b) AND (b < c)")
	}
}

// repeatStatement reads:
//
//	"REPEAT" sequence "UNTIL" expression
func (p *parser) repeatStatement() {
	top := p.gen.here()
	p.sequence("UNTIL")
	p.comparison()
	p.gen.jumpBackIf(false, top)
}

// forStatement computes the limit once, and keeps it on the stack.
//
//	"FOR" name ":=" expression ("TO" | "DOWNTO") expression "DO" statement
func (p *parser) forStatement() {
	counter := p.named(variable).place
	p.expect(":=")
	p.comparison()
	p.gen.access(pcode.STO, counter)
	reaches, passes, step, extreme := pcode.GreaterOrEqual, pcode.Greater, pcode.Increment, math.MaxInt16
	if p.accept("DOWNTO") {
		reaches, passes, step, extreme = pcode.LessOrEqual, pcode.Less, pcode.Decrement, math.MinInt16
	} else if !p.accept("TO") {
		p.expected("TO or DOWNTO")
	}
	start := p.gen.here()
	p.comparison()
	limit, isLiteral := p.gen.literalSince(start)

	compareLimit := func(relation pcode.Operator) {
		p.gen.operate(pcode.Copy)
		p.gen.access(pcode.LOD, counter)
		p.gen.operate(relation)
	}
	count := func() {
		p.gen.access(pcode.LOD, counter)
		p.gen.operate(step)
		p.gen.access(pcode.STO, counter)
	}
	top := p.gen.here()
	compareLimit(reaches)
	exit := p.gen.jumpAheadIf(false)
	body := p.gen.here()
	p.expectBeforeStatement("DO")
	p.statement()
	if isLiteral && limit != extreme {
		count()
		p.gen.jumpBack(top)
	} else {
		// The counter may wrap around as it passes the limit, so test it beforehand.
		compareLimit(passes)
		count()
		p.gen.jumpBackIf(true, body)
	}
	p.gen.land(exit)
	p.gen.drop(1)
}

// caseStatement keeps the selector on the stack until an arm is chosen.
//
//	"CASE" expression "OF" arm {";" arm} [";"] ["ELSE" sequence] "END"
func (p *parser) caseStatement() {
	p.comparison()
	p.expectBeforeStatement("OF")
	var ends []jump
	seen := make(map[int]bool)
	for more := true; more; more = p.armSeparator() {
		ends = append(ends, p.arm(seen))
	}
	p.gen.drop(1)
	if p.accept("ELSE") || p.lost {
		p.sequence("END")
	} else {
		p.expect("END")
	}
	p.gen.land(ends...)
}

// arm returns its jump to the end of the statement.
//
//	arm = constant {"," constant} ":" statement .
func (p *parser) arm(seen map[int]bool) jump {
	var matches []jump
	p.list(func() {
		label := p.token
		value := p.constant()
		if seen[value] && len(p.mistakes.list) == 0 { // after a mistake, values are guesses
			p.errorf(label, "the case %d occurs twice", value)
		}
		seen[value] = true
		p.gen.operate(pcode.Copy)
		p.gen.literal(value)
		p.gen.operate(pcode.Equal)
		matches = append(matches, p.gen.jumpAheadIf(true))
	})
	next := p.gen.jumpAhead()
	p.gen.land(matches...)
	p.gen.drop(1)
	p.expectBeforeStatement(":")
	p.statement()
	end := p.gen.jumpAhead()
	p.gen.land(next)
	return end
}

// armSeparator reads what follows an arm, and reports whether another comes.
func (p *parser) armSeparator() bool {
	if !p.at(";", "ELSE", "END") {
		forgotSemicolon := !p.lost && p.at(number, quoted)
		p.expected(`";", ELSE or END`)
		if forgotSemicolon {
			return true
		}
		for !p.atLandmark() {
			p.next()
		}
	}
	if !p.accept(";") {
		return false
	}
	p.lost = false
	return !p.at("ELSE", "END")
}
