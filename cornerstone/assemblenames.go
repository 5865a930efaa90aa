package cornerstone

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/retrovm/retrovm/vm/asm"
)

// A symbolKind is a namespace. One name may be a global, a label in RAM and a
// procedure at once; the operand in which it stands decides.
type symbolKind int

const (
	constantSymbol symbolKind = iota
	dataSymbol                // a word address in RAM or in the .OBJ file's data
	globalSymbol
	moduleSymbol // its number

	// These belong to a module.
	moduleGlobalSymbol
	procedureSymbol // the offset of its header
	selectorSymbol

	// These belong to a procedure.
	labelSymbol
	localSymbol
	headerSizeSymbol
)

// A symbol is a name with its kind and its owners, spelled as the general
// assembler can hold it.
type symbol string

func newSymbol(kind symbolKind, module int, procedure, name string) symbol {
	key := []byte{'_', 'a' + byte(kind)}
	key = strconv.AppendInt(key, int64(module), 10)
	for _, part := range [...]string{procedure, name} {
		key = append(key, '.')
		for _, r := range strings.ToLower(part) {
			if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' || r == '?' || r == '-' {
				key = append(key, string(r)...)
			} else {
				key = fmt.Appendf(key, "$%x$", r)
			}
		}
	}
	return symbol(key)
}

// symbol returns the symbol that a name is in the current module and procedure.
func (c *casPass) symbol(kind symbolKind, name string) symbol {
	switch {
	case kind >= labelSymbol && c.proc != nil:
		return newSymbol(kind, len(c.modules), c.proc.name.Text, name)
	case kind >= moduleGlobalSymbol:
		return newSymbol(kind, len(c.modules), "", name)
	}
	return newSymbol(kind, 0, "", name)
}

func (c *casPass) define(kind symbolKind, name asm.Arg, value int) {
	key := c.symbol(kind, name.Text)
	if c.defined[key] {
		c.Errorf(name, "%s is already defined", name.Text)
		return
	}
	c.defined[key], name.Text = true, string(key)
	c.Define(name, value)
}

func (c *casPass) lookup(key symbol) (int, bool) { return c.Lookup(string(key)) }

// findProcedure returns the module of a procedure, and its name there. The name
// may be Module.Procedure, or that of a procedure in the current module, or in
// just one other. The module is 0 if there is none, and -1 if there are several.
func (c *casPass) findProcedure(name string) (module int, short string) {
	exists := func(module int, name string) bool {
		_, ok := c.lookup(newSymbol(procedureSymbol, module, "", name))
		return ok
	}
	if owner, rest, qualified := strings.Cut(name, "."); qualified {
		if module, ok := c.lookup(c.symbol(moduleSymbol, owner)); ok && exists(module, rest) {
			return module, rest
		}
	}
	if exists(len(c.modules), name) {
		return len(c.modules), name
	}
	for number := 1; number <= maxModules; number++ {
		if !exists(number, name) {
			continue
		}
		if module != 0 {
			return -1, name
		}
		module = number
	}
	return module, name
}

// selectorOf returns the selector of a procedure, and false if no procedure has the name.
func (c *casPass) selectorOf(at asm.Arg, name string) (int, bool) {
	module, short := c.findProcedure(name)
	if module == 0 {
		return 0, false
	}
	selector, exported := c.lookup(newSymbol(selectorSymbol, module, "", short))
	if module < 0 {
		c.Errorf(at, "several modules have a procedure %s: write MODULE.%[1]s", name)
	} else if !exported {
		c.Errorf(at, "procedure %s has no selector: give it an .export", name)
	}
	return selector, true
}

func (c *casPass) selector(arg asm.Arg) int {
	if selector, ok := c.selectorOf(arg, arg.Text); ok {
		return selector
	}
	return int(c.word(arg))
}

// codeSymbol returns the symbol of a label or procedure of the current module.
func (c *casPass) codeSymbol(at asm.Arg, name string) (symbol, bool) {
	key := c.symbol(labelSymbol, name)
	if _, ok := c.lookup(key); ok {
		return key, true
	}
	if dot := strings.LastIndexByte(name, '.'); dot >= 0 {
		module, short := c.findProcedure(name[:dot])
		key = newSymbol(labelSymbol, module, short, name[dot+1:])
		if _, ok := c.lookup(key); ok && module == len(c.modules) {
			return key, true
		}
	}
	module, short := c.findProcedure(name)
	if module != 0 && module != len(c.modules) {
		c.Errorf(at, "%s is in another module, which only a far call can reach", name)
	}
	return newSymbol(procedureSymbol, module, "", short), module > 0
}

// codeOffset returns the offset in the current module that an argument names,
// and whether that lies ahead.
func (c *casPass) codeOffset(arg asm.Arg) (offset int, forward bool) {
	if key, ok := c.codeSymbol(arg, arg.Text); ok {
		offset, _ = c.lookup(key)
		return offset, !c.defined[key]
	}
	offset, ok := c.evaluate(arg)
	return offset, !ok || offset > c.offset()
}

// variable returns the index of the variable that an argument names.
func (c *casPass) variable(kind symbolKind, arg asm.Arg) int {
	if index, ok := c.lookup(c.symbol(kind, arg.Text)); ok {
		return index
	}
	v, _ := c.evaluate(arg)
	return v
}

// value returns what a name stands for in an expression.
func (c *casPass) value(at asm.Arg, name string) (int, bool) {
	if prefix, rest, found := strings.Cut(name, ":"); found && strings.EqualFold(prefix, "byte") {
		addr, ok := c.lookup(c.symbol(dataSymbol, rest))
		return 2 * addr, ok
	} else if found && strings.EqualFold(prefix, "near") {
		key, _ := c.codeSymbol(at, rest)
		return c.lookup(key)
	}
	for _, kind := range [...]symbolKind{constantSymbol, dataSymbol} {
		if v, ok := c.lookup(c.symbol(kind, name)); ok {
			return v, true
		}
	}
	return c.selectorOf(at, name)
}

func (c *casPass) valueInExpression(name string) (int, bool) {
	v, ok := c.value(asm.Arg{}, name)
	c.unresolved = c.unresolved || !ok
	return v, ok
}

// evaluate returns the value of an expression. Whatever stands between blanks
// and parentheses is first tried as one name, which may hold any character.
func (c *casPass) evaluate(arg asm.Arg) (v int, ok bool) {
	var expression strings.Builder
	for rest := arg.Text; rest != ""; {
		n := strings.IndexAny(rest, " \t()")
		if n < 0 || rest[0] == '\'' {
			n = len(rest)
		}
		token := rest[:max(n, 1)]
		rest = rest[len(token):]
		if n > 0 && !isLiteral(token) {
			if v, ok := c.value(arg, token); ok {
				token = "(" + strconv.Itoa(v) + ")"
			} else if prefix, _, found := strings.Cut(token, ":"); found && !strings.Contains(prefix, "'") {
				c.Errorf(arg, "%s is not defined", token)
				return 0, false
			}
		}
		expression.WriteString(token)
	}
	arg.Text, c.unresolved = expression.String(), false
	v = c.Eval(arg)
	return v, !c.unresolved
}

func (c *casPass) valueIn(arg asm.Arg, low, high int) int {
	v, _ := c.evaluate(arg)
	arg.Text = strconv.Itoa(v)
	return c.EvalIn(arg, low, high)
}

func (c *casPass) word(arg asm.Arg) word { return word(c.valueIn(arg, math.MinInt16, math.MaxUint16)) }

// isLiteral reports whether text is a number or a character, whose value no
// later pass can change.
func isLiteral(text string) bool {
	if len(text) >= 3 && text[0] == '\'' && text[len(text)-1] == '\'' {
		return true
	}
	digits, set := strings.ToLower(strings.TrimLeft(text, "+-")), "0123456789"
	if hex, ok := strings.CutPrefix(digits, "0x"); ok {
		digits, set = hex, set+"abcdef"
	}
	return digits != "" && strings.Trim(digits, set) == ""
}
