package asm

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxMagnitude bounds every value in an expression, so that none wraps round unseen.
const maxMagnitude = min(math.MaxUint32, math.MaxInt)

// Eval returns the value of an expression, or 0 if it has none.
func (a *Assembler) Eval(arg Arg) int {
	v, _ := a.evaluate(arg)
	return v
}

// EvalIn is like Eval, but reports a value outside low to high. Its result is
// always within them.
func (a *Assembler) EvalIn(arg Arg, low, high int) int {
	v := a.Eval(arg)
	if v < low || v > high {
		a.Errorf(arg, "%d is out of range: want %d to %d", v, low, high)
		return min(max(0, low), high)
	}
	return v
}

// String returns the bytes of a string literal.
func (a *Assembler) String(arg Arg) []byte {
	p := parser{a: a, rest: arg}
	if !arg.IsString() {
		p.fail(arg, "want a string in double quotes, found %s", describe(arg.Text))
		return nil
	}
	data := p.quoted()
	p.end()
	return data
}

func (a *Assembler) evaluate(arg Arg) (v int, ok bool) {
	p := parser{a: a, rest: arg}
	v = p.binary(1)
	if p.end(); p.failed {
		return 0, false
	}
	return v, true
}

// A parser evaluates an expression as it reads it.
type parser struct {
	a      *Assembler
	rest   Arg
	depth  int
	failed bool
}

// fail records the first mistake and drops the rest of the text, which ends all loops.
func (p *parser) fail(at Arg, format string, args ...any) {
	if !p.failed {
		p.a.Errorf(at, format, args...)
	}
	p.failed, p.rest.Text = true, ""
}

func (p *parser) end() {
	if p.rest.Text != "" {
		p.fail(p.rest, "unexpected %s", describe(p.rest.Text))
	}
}

func (p *parser) take(n int) Arg {
	token := p.rest.slice(0, n)
	p.rest = p.rest.from(n)
	return token
}

// operator returns the binary operator with which s begins, with Go's precedence.
func operator(s string) (length, precedence int) {
	switch {
	case s == "":
	case strings.HasPrefix(s, "<<"), strings.HasPrefix(s, ">>"):
		return 2, 2
	case strings.Contains("*/%&", s[:1]):
		return 1, 2
	case strings.Contains("+-|^", s[:1]):
		return 1, 1
	}
	return 0, 0
}

func (p *parser) binary(lowest int) int {
	x := p.unary()
	for {
		n, precedence := operator(p.rest.Text)
		if precedence < lowest {
			return x
		}
		op := p.take(n)
		v, err := apply(op.Text, int64(x), int64(p.binary(precedence+1)))
		if err != nil {
			p.fail(op, "%v", err)
		}
		x = int(v)
	}
}

func apply(op string, x, y int64) (int64, error) {
	switch {
	case (op == "/" || op == "%") && y == 0:
		return 0, fmt.Errorf("division of %d by zero", x)
	case (op == "<<" || op == ">>") && (y < 0 || y > 31):
		return 0, fmt.Errorf("shift count %d is out of range: want 0 to 31", y)
	}
	var v int64
	switch op {
	case "+":
		v = x + y
	case "-":
		v = x - y
	case "*":
		if v = x * y; x != 0 && v/x != y {
			v = math.MaxInt64
		}
	case "/":
		v = x / y
	case "%":
		v = x % y
	case "&":
		v = x & y
	case "|":
		v = x | y
	case "^":
		v = x ^ y
	case "<<":
		v = x << y
	case ">>":
		v = x >> y
	}
	if v < -maxMagnitude || v > maxMagnitude {
		return 0, fmt.Errorf("%d %s %d does not fit in 32 bits", x, op, y)
	}
	return v, nil
}

func (p *parser) unary() int {
	if p.rest.Text == "" || !strings.Contains("+-~(", p.rest.Text[:1]) {
		return p.atom()
	}
	op := p.take(1)
	if p.depth == maxNesting {
		p.fail(op, "the expression is nested more than %d deep", maxNesting)
		return 0
	}
	p.depth++
	defer func() { p.depth-- }()
	switch op.Text {
	case "+":
		return p.unary()
	case "-":
		return -p.unary()
	case "~":
		return ^p.unary()
	}
	v := p.binary(1)
	if strings.HasPrefix(p.rest.Text, ")") {
		p.take(1)
	} else {
		p.fail(p.rest, `want ")", found %s`, describe(p.rest.Text))
	}
	return v
}

func (p *parser) atom() int {
	start := p.rest
	if n := p.a.language.nameLength(start.Text); n > 0 {
		name := p.take(n)
		if value := p.a.container.Value; value != nil {
			if v, ok := value(name.Text); ok {
				return v
			}
		}
		v, ok := p.a.Lookup(name.Text)
		if !ok {
			p.fail(name, "%s is not defined", name.Text)
		}
		return v
	}
	switch {
	case start.Text == "":
	case start.Text[0] == '\'':
		data := p.quoted()
		if len(data) == 1 {
			return int(data[0])
		}
		p.fail(start, "want one character between single quotes")
		return 0
	case strings.Contains("$0123456789", start.Text[:1]):
		tail := strings.TrimLeftFunc(start.Text[1:], func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) })
		return p.number(p.take(len(start.Text) - len(tail)))
	}
	p.fail(start, "want a number or a name, found %s", describe(start.Text))
	return 0
}

func (p *parser) number(token Arg) int {
	digits, base := strings.ToLower(token.Text), 10 // a leading 0 does not mean octal
	switch {
	case digits == "$":
		return p.a.Here()
	case digits[0] == '$':
		digits, base = digits[1:], 16
	case strings.HasPrefix(digits, "0x"):
		digits, base = digits[2:], 16
	case strings.HasPrefix(digits, "0b"):
		digits, base = digits[2:], 2
	}
	v, err := strconv.ParseUint(digits, base, 32)
	if err != nil {
		p.fail(token, "%s is not a number of at most 32 bits", describe(token.Text))
	}
	return int(v)
}

// quoted reads a literal up to the quote with which it begins.
func (p *parser) quoted() []byte {
	start, data := p.rest, []byte{}
	for i := 1; i < len(start.Text); {
		if start.Text[i] == start.Text[0] {
			p.take(i + 1)
			return data
		}
		b, n, err := p.a.language.character(start.Text[i:])
		if err != nil {
			p.fail(start.from(i), "%v", err)
			return nil
		}
		data = append(data, b)
		i += n
	}
	p.fail(start, "the closing quote is missing")
	return nil
}

// character returns the byte for the character or escape with which s begins, and its length.
func (l *Language) character(s string) (b byte, length int, err error) {
	const escapes, escaped = `nrte0\"'`, "\n\r\t\x1b\x00\\\"'"
	r, n := utf8.DecodeRuneInString(s)
	switch {
	case r == '\\':
		if len(s) >= 4 && s[1] == 'x' {
			if v, err := strconv.ParseUint(s[2:4], 16, 8); err == nil {
				return byte(v), 4, nil
			}
		} else if len(s) >= 2 && strings.Contains(escapes, s[1:2]) {
			return escaped[strings.IndexByte(escapes, s[1])], 2, nil
		}
		return 0, 0, fmt.Errorf(`unknown escape: want \x and two hexadecimal digits, or \ and one of %s`, escapes)
	case r < utf8.RuneSelf, l.Charset == nil && r <= unicode.MaxLatin1:
		return byte(r), n, nil
	case l.Charset != nil:
		if b, ok := l.Charset(r); ok {
			return b, n, nil
		}
	}
	return 0, 0, fmt.Errorf("%q is not in the machine's character set", r)
}
