package cornerstone

import (
	"math"
	"strconv"
	"strings"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// A casProcedure is the procedure that is being assembled. Its header gets the
// room that it took in the pass before, and is filled in at the end.
type casProcedure struct {
	name         asm.Arg
	module       *casModule
	start, room  int
	raw          bool // the source gives the header as bytes
	locals       []vm.Local
	initialisers [][]byte
}

// offset returns the current address as an offset in the module.
func (c *casPass) offset() int { return c.Here() - c.Section.Origin }

func (c *casPass) beginProcedure(mod *casModule, s *asm.Statement) {
	fields := append(s.Args.Fields(), asm.Arg{})
	c.proc, c.Section = &casProcedure{name: fields[0], module: mod}, &mod.code
	switch {
	case len(fields) == 2:
	case len(fields) == 3 && strings.EqualFold(fields[1].Text, "raw"):
		c.proc.raw = true
	case len(fields) == 4 && strings.EqualFold(fields[1].Text, "locals"):
		for i := range c.valueIn(fields[2], 0, maxLocals) {
			c.proc.locals = append(c.proc.locals, vm.Local{Name: "local" + strconv.Itoa(i), Offset: i})
		}
	default:
		c.Errorf(s.Args, "want .proc NAME or .proc NAME locals COUNT")
	}
	c.proc.room, _ = c.lookup(c.symbol(headerSizeSymbol, ""))
	if left := blockSize - c.Here()%blockSize; c.proc.room > left {
		c.Emit(make([]byte, left)...)
	}
	c.proc.start = c.offset()
	c.define(procedureSymbol, c.proc.name, c.proc.start)
	c.Emit(make([]byte, c.proc.room)...)
}

func (c *casPass) endProcedure() {
	p, size := c.proc, c.proc.name
	header := p.header()
	if len(header) > blockSize {
		c.Errorf(p.name, "the header of %s has %d bytes: want at most %d", p.name.Text, len(header), blockSize)
	}
	size.Text = ""
	c.define(headerSizeSymbol, size, min(len(header), blockSize))
	copy(p.module.code.Bytes[p.start:], header[:min(len(header), p.room)])
	c.Symbols.Procedures = append(c.Symbols.Procedures, vm.Procedure{
		Addr: c.Section.Origin + p.start + p.room, End: c.Here(), Name: p.module.name.Text + "." + p.name.Text, Locals: p.locals,
	})
	c.proc = nil
	c.endData()
}

func (p *casProcedure) header() []byte {
	if p.raw {
		return nil
	}
	header := []byte{byte(len(p.locals))}
	for i, initialiser := range p.initialisers {
		header[0] |= hasInitialisers
		if i == len(p.initialisers)-1 {
			initialiser[0] |= lastInitialiser
		}
		header = append(header, initialiser...)
	}
	return header
}

// encodeInitialiser returns the shorter form of an initialiser that is not the last.
func encodeInitialiser(local int, v word) []byte {
	if v == word(int8(v)) {
		return []byte{byte(local) | byteInitialiser, byte(v)}
	}
	return []byte{byte(local), byte(v), byte(v >> 8)}
}

func (c *casPass) procedureStatement(s *asm.Statement) bool {
	switch s.Op {
	case ":":
		c.define(labelSymbol, s.Name, c.offset())
		c.Symbols.Labels = append(c.Symbols.Labels, vm.Label{Addr: c.Here(), Name: s.Name.Text})
	case "::":
		c.Errorf(s.Name, "a label in RAM belongs outside procedures; a code label ends in one colon")
	case ".local":
		for _, declaration := range c.Args(s, 1, math.MaxInt) {
			c.declareLocal(declaration)
		}
	case ".init":
		args := c.Args(s, 2, 2)
		c.initialise(args[0], c.variable(localSymbol, args[0]), args[1])
	case ".endproc":
		c.endProcedure()
	case ".byte", ".bytes", ".word", ".words":
		c.emitData(s.Op, c.Args(s, 1, math.MaxInt))
	case ".fill", ".include":
		return false
	default:
		if strings.HasPrefix(s.Op, ".") {
			c.Errorf(s.Pos(), "%s cannot stand inside procedure %s, before its .endproc", s.Op, c.proc.name.Text)
		} else {
			c.instruction(s)
		}
	}
	return true
}

func (c *casPass) declareLocal(declaration asm.Arg) {
	name, value, initialised := declaration.Cut("=")
	index := len(c.proc.locals)
	if index == maxLocals {
		c.Errorf(name, "too many locals: a procedure has at most %d", maxLocals)
		return
	}
	c.define(localSymbol, c.name(name), index)
	c.proc.locals = append(c.proc.locals, vm.Local{Name: name.Text, Offset: index})
	if initialised {
		c.initialise(name, index, value)
	}
}

func (c *casPass) initialise(at asm.Arg, local int, value asm.Arg) {
	switch {
	case local < 0 || local >= len(c.proc.locals):
		c.Errorf(at, "there is no local %d: the procedure has %d", local, len(c.proc.locals))
	case local > maxInitialised:
		c.Errorf(at, "local %d cannot have an initial value: only the first %d can", local, maxInitialised+1)
	default:
		c.proc.initialisers = append(c.proc.initialisers, encodeInitialiser(local, c.word(value)))
	}
}

// instruction emits an instruction, after a NEXTB if it would take the last byte
// of its block.
func (c *casPass) instruction(s *asm.Statement) {
	mnemonic, args := c.canonical(s.Op, s.Args.Split())
	forms := c.forms[mnemonic]
	if forms == nil {
		c.Encode(s) // which reports the unknown mnemonic
		return
	}
	data := c.encode(forms, s.Args, args)
	if mnemonic != "nextb" && !fitsBlock(c.Here(), len(data)) {
		next, _ := c.EncodeValues("NEXTB")
		c.Emit(next...)
		data = c.encode(forms, s.Args, args)
	}
	c.Emit(data...)
}

// fitsBlock reports whether n bytes at addr leave room for a NEXTB.
func fitsBlock(addr, n int) bool { return addr%blockSize+n < blockSize }

// olderMnemonics maps the names in John Elliott's notes to the table's.
var olderMnemonics = [][2]string{
	{"add_", "rest"}, {"loadl", "pushl"}, {"popvb2", "putvb2"}, {"ret_", "retn"}, {"vecl", "advance"},
	{"pull", "pop"}, {"pull_", "popi"}, {"pulln", "popn"}, {"pullret", "popret"},
	{"jumpl2", "jumpl"}, {"jumple2", "jumple"}, {"jumpge2", "jumpge"}, {"jumpg2", "jumpg"},
}

// canonical rewrites an instruction as the table spells it.
func (c *casPass) canonical(mnemonic string, args []asm.Arg) (string, []asm.Arg) {
	for _, names := range olderMnemonics {
		if mnemonic == names[0] {
			mnemonic = names[1]
		}
	}
	if len(args) == 0 {
		return packedForm(mnemonic)
	}
	switch mnemonic {
	case "push":
		if len(args) == 1 && isLiteral(args[0].Text) {
			return shortestPush(c.word(args[0]), args)
		}
		return "pushw", args
	case "pop":
		return "popi", args
	case "vloadw", "vloadb", "vputw", "vputb":
		if len(args) == 1 {
			return mnemonic + "_", args
		}
	}
	return mnemonic, args
}

// packedForm splits the operands from a mnemonic such as PUSH_L3 or VREAD_5_2.
func packedForm(mnemonic string) (string, []asm.Arg) {
	switch parts := strings.Split(mnemonic, "_"); {
	case mnemonic == "push":
		return "pushw", nil // whose operand is missing
	case len(parts) == 2 && strings.HasPrefix(parts[1], "l") && isLiteral(parts[1][1:]):
		return parts[0] + "l", []asm.Arg{{Text: parts[1][1:]}}
	case len(parts) == 3 && parts[0] == "vread":
		return "vloadw", []asm.Arg{{Text: parts[2]}, {Text: parts[1]}}
	}
	return mnemonic, nil
}

func shortestPush(v word, args []asm.Arg) (string, []asm.Arg) {
	switch {
	case v <= 8:
		return "push" + strconv.Itoa(int(v)), nil
	case v == 0xFF:
		return "pushff", nil
	case signed(v) == -1, signed(v) == -8:
		return "pushm" + strconv.Itoa(-signed(v)), nil
	case v < 0xFF:
		return "pushb", args
	}
	return "pushw", args
}

// encode returns the bytes of the first of a mnemonic's forms that holds args.
func (c *casPass) encode(forms []*vm.Opcode, at asm.Arg, args []asm.Arg) []byte {
	if first := forms[0].Operand(0); len(forms) == 2 && first.Style == vm.Target && len(args) == 1 {
		return c.encodeJump(forms[0], forms[1], args[0])
	}
	values := make([]int, len(args))
	for i, arg := range args {
		values[i] = c.operand(forms[0].Operand(i), arg)
	}
	if forms[0].Operand(1) != nil && len(args) > 0 {
		forms = forms[:1] // so that a mistake in VLOADW 9, x is not called a surplus
	}
	return c.encodeValues(forms, at, values...)
}

func (c *casPass) encodeValues(forms []*vm.Opcode, at asm.Arg, values ...int) (data []byte) {
	var err error
	for _, form := range forms {
		if data, err = table.Set().Encode(form, c.Here(), values); err == nil {
			return data
		}
	}
	c.Errorf(at, "%s: %v", forms[0].Name, err)
	return make([]byte, 2) // the size of a short jump, which may be in reach in the next pass
}

func (c *casPass) operand(operand *vm.Operand, arg asm.Arg) int {
	switch {
	case operand == nil:
		return 0
	case operand.Name == localName:
		return c.variable(localSymbol, arg)
	case operand.Name == globalName:
		return c.variable(globalSymbol, arg)
	case operand.Name == moduleGlobalName:
		return c.variable(moduleGlobalSymbol, arg)
	case operand.Name == selectorName:
		return c.selector(arg)
	case operand.Style == vm.Target:
		offset, _ := c.codeOffset(arg)
		return offset
	}
	v, _ := c.evaluate(arg)
	return v
}

// encodeJump makes a jump short if it leads back and is in reach, unless REL: or
// ABS: says otherwise.
func (c *casPass) encodeJump(short, long *vm.Opcode, arg asm.Arg) []byte {
	prefix, rest, _ := arg.Cut(":")
	relative, absolute := strings.EqualFold(prefix.Text, "rel"), strings.EqualFold(prefix.Text, "abs")
	if rest.Text == "" {
		relative, absolute = false, false
	} else if relative || absolute {
		arg = rest
	}
	offset, forward := c.codeOffset(arg)
	if relative || !absolute && !forward && inShortReach(c.offset(), offset) {
		return c.encodeValues([]*vm.Opcode{short}, arg, c.Section.Origin+offset)
	}
	return c.encodeValues([]*vm.Opcode{long}, arg, offset)
}

// inShortReach reports whether a short jump at one offset can lead back to another.
func inShortReach(from, to int) bool { return to <= from && to-(from+2) >= math.MinInt8 }
