package cornerstone

import (
	"math"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// language is the syntax of .cas files, which Chisel assembles and ZILF writes.
func language() asm.Language {
	return asm.Language{Machine: machineName, Set: table.Set(), NameChars: "?-$", Charset: charmap.CodePage437.EncodeRune}
}

func assemble(src vm.Source) (vm.Image, error) {
	l, forms, inflated := language(), map[string][]*vm.Opcode{}, map[*byte][]byte{}
	for _, op := range l.Set.Opcodes() {
		name := strings.ToLower(op.Name)
		forms[name] = append(forms[name], op)
	}
	l.Container = func(a *asm.Assembler) asm.Container {
		c := &casPass{Assembler: a, forms: forms, inflated: inflated, defined: map[symbol]bool{}}
		c.setOrigin(0)
		return asm.Container{Statement: c.statement, Value: c.valueInExpression, Finish: c.finish}
	}
	return l.Assemble(src)
}

// A casPass builds a program during one pass over a .cas source.
type casPass struct {
	*asm.Assembler
	forms    map[string][]*vm.Opcode // by mnemonic in lower case
	inflated map[*byte][]byte        // included .gz files, by their first byte

	defined    map[symbol]bool // so far in this pass
	unresolved bool            // the latest expression had an unknown name

	globals []word
	modules []*casModule
	proc    *casProcedure // nil between procedures
	entry   *asm.Arg
	casData
}

type casModule struct {
	name    asm.Arg
	code    asm.Section
	globals []word
	exports []casExport
}

type casExport struct {
	procedure asm.Arg
	index     int
}

func (c *casPass) statement(s *asm.Statement) bool {
	for s.Name.Text == "" && c.unusualName(s) {
		if s.Op == "" {
			return true
		}
	}
	switch {
	case s.Op == ".machine":
		return false
	case s.Op == "=":
		if v, ok := c.evaluate(s.Args); ok {
			c.define(constantSymbol, s.Name, v)
		}
	case c.proc != nil:
		return c.procedureStatement(s)
	case s.Op == ":":
		c.Errorf(s.Name, "a code label belongs inside a procedure; a label in RAM ends in ::")
	case !c.dataStatement(s):
		return c.programStatement(s)
	}
	return true
}

// unusualName deals with a label or constant whose name the general assembler
// does not take for one, such as 1ST? or ?TMP: Chisel allows any character. It
// leaves in s the rest of the line.
func (c *casPass) unusualName(s *asm.Statement) bool {
	name := s.Pos()
	if _, value, found := s.Args.Cut("="); found && strings.HasPrefix(s.Args.Text, "=") {
		s.Name, s.Op, s.Args = name, "=", value
		return true
	}
	name.Text = strings.TrimRight(s.Op, ":")
	colons := s.Op[len(name.Text):]
	if name.Text == "" || colons != ":" && colons != "::" {
		return false
	}
	c.statement(&asm.Statement{Name: name, Op: colons})
	op := append(s.Args.Fields(), asm.Arg{})[0].Text
	_, s.Args, _ = s.Args.Cut(op)
	s.Op = strings.ToLower(op)
	return true
}

// programStatement handles the directives that give a program its structure.
func (c *casPass) programStatement(s *asm.Statement) bool {
	c.endData()
	switch s.Op {
	case ".include":
		return false
	case ".global":
		c.globals = c.declareGlobals(s, globalSymbol, c.globals, maxGlobals)
	case ".module":
		c.beginModule(c.name(s.Args))
	case ".modglobal":
		mod := c.currentModule(s)
		mod.globals = c.declareGlobals(s, moduleGlobalSymbol, mod.globals, maxModuleGlobals)
	case ".export":
		c.export(c.currentModule(s), c.Args(s, 2, 2))
	case ".proc":
		c.beginProcedure(c.currentModule(s), s)
	case ".entry":
		c.entry = new(c.name(s.Args))
	case ".local", ".init", ".endproc":
		c.Errorf(s.Pos(), "%s belongs inside a procedure", s.Op)
	default:
		if strings.HasPrefix(s.Op, ".") {
			return false // to be reported as unknown
		}
		c.Errorf(s.Pos(), "an instruction belongs between .proc and .endproc")
	}
	return true
}

// name checks that an argument is a single word.
func (c *casPass) name(arg asm.Arg) asm.Arg {
	if len(arg.Fields()) != 1 || len(arg.Split()) != 1 {
		c.Errorf(arg, "want one name")
	}
	return arg
}

func (c *casPass) declareGlobals(s *asm.Statement, kind symbolKind, values []word, limit int) []word {
	for _, declaration := range c.Args(s, 1, math.MaxInt) {
		name, value, found := declaration.Cut("=")
		if !found {
			c.Errorf(declaration, "want NAME=VALUE")
		} else if len(values) == limit {
			c.Errorf(name, "too many globals: %s declares at most %d", s.Op, limit)
		} else {
			c.define(kind, c.name(name), len(values))
			values = append(values, c.word(value))
		}
	}
	return values
}

func (c *casPass) beginModule(name asm.Arg) {
	if len(c.modules) == maxModules {
		c.Errorf(name, "too many modules: a program has at most %d", maxModules)
		return
	}
	c.modules = append(c.modules, &casModule{name: name, code: asm.Section{Origin: roundUp(c.codeEnd(), blockSize), Code: true}})
	c.define(moduleSymbol, name, len(c.modules))
}

func (c *casPass) codeEnd() int {
	if len(c.modules) == 0 {
		return len(c.prefix.Bytes)
	}
	last := c.modules[len(c.modules)-1]
	return last.code.Origin + len(last.code.Bytes)
}

func (c *casPass) currentModule(s *asm.Statement) *casModule {
	if len(c.modules) == 0 {
		c.Errorf(s.Pos(), "%s needs a .module before it", s.Op)
		c.modules = append(c.modules, &casModule{})
	}
	return c.modules[len(c.modules)-1]
}

func (c *casPass) export(mod *casModule, args []asm.Arg) {
	index := c.valueIn(args[1], 0, math.MaxUint16)
	mod.exports = append(mod.exports, casExport{args[0], index})
	if index <= math.MaxUint8 && !c.defined[c.symbol(selectorSymbol, args[0].Text)] {
		c.define(selectorSymbol, args[0], len(c.modules)<<8|index)
	}
}

// exportTable returns the offsets of the exports of the module with a number.
func (c *casPass) exportTable(number int) []word {
	exports := c.modules[number-1].exports
	offsets, taken := make([]word, len(exports)), make([]bool, len(exports))
	for _, e := range exports {
		offset, ok := c.lookup(newSymbol(procedureSymbol, number, "", e.procedure.Text))
		switch {
		case e.index >= len(exports):
			c.Errorf(e.procedure, "export %d leaves a gap: the module's %d exports count from 0", e.index, len(exports))
			continue
		case taken[e.index]:
			c.Errorf(e.procedure, "the module already has an export %d", e.index)
		case !ok && isLiteral(e.procedure.Text):
			offset = c.valueIn(e.procedure, 0, math.MaxUint16)
		case !ok:
			c.Errorf(e.procedure, "the module has no procedure %s", e.procedure.Text)
		}
		offsets[e.index], taken[e.index] = word(offset), true
	}
	return offsets
}

func (c *casPass) finish() vm.Image {
	if c.proc != nil {
		c.Errorf(c.proc.name, "procedure %s has no .endproc", c.proc.name.Text)
		c.endProcedure()
	}
	p := &Program{Globals: c.globals, RAM: c.initialRAM(), codeSize: roundUp(c.codeEnd(), sectorSize)}
	code := make([]byte, p.codeSize)
	copy(code, c.prefix.Bytes)
	for i, mod := range c.modules {
		if len(mod.code.Bytes) > maxModuleSize {
			c.Errorf(mod.name, "module %s has %d bytes of code: want at most %d", mod.name.Text, len(mod.code.Bytes), maxModuleSize)
		}
		copy(code[mod.code.Origin:], mod.code.Bytes)
		p.Modules = append(p.Modules, Module{Offset: mod.code.Origin, Globals: mod.globals, Exports: c.exportTable(i + 1)})
	}
	if c.entry == nil {
		c.Errorf(asm.Arg{}, "the source has no .entry directive to name the first procedure")
	} else {
		p.Entry = word(c.selector(*c.entry))
	}
	return vm.Image{Data: c.patchedTables(p), Companion: append(code, c.objectData()...)}
}
