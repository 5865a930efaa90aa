package compiler

import (
	"slices"

	"github.com/retrovm/retrovm/pl0/internal/pcode"
)

// pllStandard returns PLL/2's standard procedures and functions. Each has a rule
// of its own, since their arguments are not all expressions.
func pllStandard() map[string]*symbol {
	proc := func(rule func(*parser)) *symbol { return &symbol{class: procedure, standard: rule} }
	fn := func(rule func(*parser)) *symbol { return &symbol{class: function, standard: rule} }
	return map[string]*symbol{
		"READ":    proc(inParentheses((*parser).read)),
		"WRITE":   proc(func(p *parser) { p.write(false) }),
		"WRITELN": proc(func(p *parser) { p.write(true) }),
		"ASSIGN":  proc(inParentheses((*parser).assign)),
		"RESET":   proc(onFile(pcode.FileOpen)),
		"REWRITE": proc(onFile(pcode.FileDelete, pcode.FileCreate)),
		"CLOSE":   proc(onFile(pcode.FileClose)),
		"ERASE":   proc(onFile(pcode.FileDelete)),
		"EOF":     fn(inParentheses((*parser).endOfFile)),
		"ODD":     fn(onValue(pcode.LowBit)),
		"RANDOM":  fn(onValue(pcode.Random)),
		"SYSTEM":  fn(inParentheses((*parser).system)),
	}
}

func inParentheses(rule func(*parser)) func(*parser) {
	return func(p *parser) {
		if p.expect("(") {
			rule(p)
			p.expect(")")
		}
	}
}

func onValue(operator pcode.Operator) func(*parser) {
	return inParentheses(func(p *parser) {
		p.comparison()
		p.gen.operate(operator)
	})
}

// onFile returns the rule for services that leave their handle on the stack.
func onFile(services ...pcode.Service) func(*parser) {
	return inParentheses(func(p *parser) {
		p.gen.access(pcode.LOD, p.named(textFile).place)
		for _, s := range services {
			p.gen.service(s)
		}
		p.gen.drop(1)
	})
}

// assign puts a handle in a file variable.
//
//	"ASSIGN" "(" file "," string ")"
func (p *parser) assign() {
	file := p.named(textFile)
	p.expect(",")
	p.gen.namedService(pcode.FileAllocate, p.string(), nil)
	p.gen.access(pcode.STO, file.place)
}

func (p *parser) string() string {
	t := p.token
	p.expect(quoted)
	return t.text
}

func (p *parser) endOfFile() {
	if file := p.optionalFile(); file != nil {
		p.gen.access(pcode.LOD, file.place)
	} else {
		p.comparison()
	}
	p.gen.service(pcode.FileEOF)
}

// optionalFile reads the name of a file, if there is one.
func (p *parser) optionalFile() *symbol {
	if !p.at(identifier) {
		return nil
	}
	if s := p.find(p.token); s == nil || s.class != textFile {
		return nil
	}
	return p.named(textFile)
}

// A format says how a value is read or written.
type format struct {
	in, out pcode.Service // at the terminal
	file    byte          // the level of F_WRITE
}

var (
	asCharacter = format{pcode.CharIn, pcode.CharOut, pcode.WriteChar}
	asDecimal   = format{pcode.NumberIn, pcode.NumberOut, pcode.WriteDecimal}
	asHex       = format{pcode.HexIn, pcode.HexOut, pcode.WriteHex}
	asString    = format{out: pcode.StringOut, file: pcode.WriteString}
)

// format reads:
//
//	format = ["#" | "%"] .
func (p *parser) format() format {
	switch {
	case p.accept("#"):
		return asDecimal
	case p.accept("%"):
		return asHex
	}
	return asCharacter
}

// read reads:
//
//	"READ" "(" [file ","] target format {"," target format} ")"
func (p *parser) read() {
	file := p.optionalFile()
	if file != nil {
		p.expect(",")
	}
	p.list(func() {
		store := p.target()
		mark := p.token
		switch f := p.format(); {
		case file == nil:
			p.gen.read(f.in)
		case f == asCharacter:
			p.gen.access(pcode.LOD, file.place)
			p.gen.service(pcode.FileRead)
		default:
			p.errorf(mark, "only characters can be read from a file: leave out the %v", mark)
		}
		store()
	})
}

// write reads:
//
//	("WRITE" | "WRITELN") ["(" [file [","]] [item {"," item}] ")"]
//	item = string | expression format .
func (p *parser) write(endLine bool) {
	var file *symbol
	put := func(f format) {
		if file == nil {
			p.gen.service(f.out)
			return
		}
		p.gen.access(pcode.LOD, file.place)
		p.gen.writeFile(f.file)
	}
	item := func() {
		// A character that something else follows begins an expression: '0' + d.
		if p.at(quoted) && (len(p.token.text) != 1 || p.peek().kind == "," || p.peek().kind == ")") {
			p.gen.text(p.string())
			put(asString)
			return
		}
		p.comparison()
		put(p.format())
	}
	if p.accept("(") {
		if file = p.optionalFile(); file != nil {
			p.accept(",")
		}
		if !p.at(")") {
			p.list(item)
		}
		if !p.accept(")") {
			p.expected(`"," or ")"`)
		}
	}
	if endLine {
		p.gen.text(lineEnd)
		put(asString)
	}
}

// A signature gives the arguments of a service that SYSTEM can call.
type signature struct {
	named    bool // the first is a string
	values   int
	optional []int // what is passed for the last values if they are left out
}

var signatures = map[pcode.Service]signature{
	pcode.Exec:            {named: true},
	pcode.Fork:            {values: 1, optional: []int{0}}, // the word that its result overwrites
	pcode.SemaphoreClose:  {values: 1},
	pcode.SemaphoreCreate: {named: true, values: 1, optional: []int{1}},
	pcode.SemaphoreOpen:   {named: true},
	pcode.SemaphoreSignal: {values: 1},
	pcode.SemaphoreWait:   {values: 1},
	pcode.SharedClose:     {values: 1},
	pcode.SharedCreate:    {named: true, values: 1},
	pcode.SharedOpen:      {named: true},
	pcode.SharedRead:      {values: 2},
	pcode.SharedWrite:     {values: 3},
	pcode.SharedSize:      {values: 1},
}

// system reads:
//
//	"SYSTEM" "(" service ["," string] {"," expression} ")"
func (p *parser) system() {
	name := p.token
	service := pcode.Service(slices.Index(pcode.ServiceNames[:], key(name)))
	sig, known := signatures[service]
	if !known || !p.at(identifier) {
		p.hostService()
		return
	}
	p.next()
	values := func() {
		n := 0
		for ; p.accept(","); n++ {
			p.comparison()
		}
		missing := sig.values - n
		if missing < 0 || missing > len(sig.optional) {
			if p.at(")") {
				p.errorf(name, "wrong number of values: %s takes %d, not %d", key(name), sig.values, n)
			}
			return
		}
		for _, v := range sig.optional[len(sig.optional)-missing:] {
			p.gen.literal(v)
		}
	}
	if !sig.named {
		values()
		p.gen.service(service)
		return
	}
	p.expect(",")
	p.gen.namedService(service, p.string(), values)
}

// hostService calls a CSP that an embedder has added, which must leave one word.
//
//	"SYSTEM" "(" constant {"," (string | expression)} ")"
func (p *parser) hostService() {
	const want = "EXEC, FORK, a SEM_ or SHR_ service, or the number of a CSP from 28 up"
	first := p.token
	if !p.at(number) && (!p.at(identifier) || p.find(first) == nil) {
		p.expected(want)
		return
	}
	service := p.constant()
	if service < len(pcode.ServiceNames) {
		p.errorf(first, "expected %s, found %v", want, first)
	}
	for p.accept(",") {
		if p.at(quoted) && (p.peek().kind == "," || p.peek().kind == ")") {
			p.gen.text(p.string())
		} else {
			p.comparison()
		}
	}
	p.gen.service(pcode.Service(service))
}
