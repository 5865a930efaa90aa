package compiler

import (
	"math"
	"strconv"

	"github.com/retrovm/retrovm/pl0/internal/pcode"
)

// The code for an expression leaves its value on the stack.

// sum reads:
//
//	sum = ["+" | "-"] term {addingOperator term} .
func (p *parser) sum() {
	negative := p.sign()
	p.factor()
	p.restOfTerm()
	if negative {
		p.gen.operate(pcode.Negate)
	}
	p.restOfSum()
}

func (p *parser) restOfSum() {
	for p.operation(p.adding, p.term) {
	}
}

// term reads:
//
//	term = factor {multiplyingOperator factor} .
func (p *parser) term() {
	p.factor()
	p.restOfTerm()
}

func (p *parser) restOfTerm() {
	for p.operation(p.multiplying, p.factor) {
	}
	if p.at("/") {
		p.expected("DIV, with which PLL/2 divides")
	}
}

// operation reads one of the operators and its right operand, if there is one.
func (p *parser) operation(operators map[kind]pcode.Operator, operand func()) bool {
	operator, ok := operators[p.token.kind]
	if ok {
		p.next()
		operand()
		p.gen.operate(operator)
	}
	return ok
}

// factor reads:
//
//	factor = number | character | name ["[" expression "]" | arguments]
//	       | "(" expression ")" | ("NOT" | "+" | "-") factor .
func (p *parser) factor() {
	defer p.nest()()
	switch p.token.kind {
	case number, quoted:
		p.gen.literal(p.literal())
	case identifier:
		p.namedValue()
	case "(":
		p.next()
		p.expression(p)
		p.expect(")")
	case "NOT":
		// The machine's NOT is bitwise, and would make 1 into -2, which is true too.
		p.next()
		p.factor()
		p.gen.literal(0)
		p.gen.operate(pcode.Equal)
	case "+", "-":
		negative := p.sign()
		p.factor()
		if negative {
			p.gen.operate(pcode.Negate)
		}
	default:
		p.expected("an expression")
	}
}

func (p *parser) namedValue() {
	name := p.next()
	switch s := p.lookUp(name); s.class {
	case constant:
		p.gen.literal(s.value)
	case variable:
		p.gen.access(pcode.LOD, s.place)
	case array:
		p.index()
		p.gen.access(pcode.LODX, s.place)
	case function:
		p.call(name, s)
	default:
		p.misused(name, s, "a value")
		if p.at("[") {
			p.index()
		}
		p.arguments()
	}
}

// sign reads an optional sign, and reports whether what follows is to be negated.
// The least word has no positive twin, so there the sign becomes part of the number.
func (p *parser) sign() (negative bool) {
	if p.accept("+") || !p.accept("-") {
		return false
	}
	if n, _ := strconv.Atoi(p.token.text); p.at(number) && -n == math.MinInt16 {
		p.token.text = "-" + p.token.text
		return false
	}
	return true
}

// literal reads a number, or a string that stands for the code of its one character.
func (p *parser) literal() int {
	t := p.next()
	if t.kind == quoted {
		if len(t.text) != 1 {
			p.errorf(t, "expected a value: a string is one only if it is a single ASCII character")
			return 1
		}
		return int(t.text[0])
	}
	n, err := strconv.ParseInt(t.text, 10, 16)
	if err != nil {
		p.errorf(t, "the number %v is too large: the machine's words hold %d to %d", t, math.MinInt16, math.MaxInt16)
	}
	return int(n)
}

// constant returns the value of a constant, or 1, which suits every use, if it has none.
//
//	constant = ["+" | "-"] (number | character | name) .
func (p *parser) constant() int {
	negative, value := p.sign(), 1
	switch p.token.kind {
	case number, quoted:
		value = p.literal()
	case identifier:
		if s := p.named(constant); s.class == constant {
			value = s.value
		}
	default:
		p.expected("a constant")
	}
	if negative {
		return int(-int16(value))
	}
	return value
}
