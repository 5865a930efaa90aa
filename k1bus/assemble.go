package k1bus

import (
	"encoding/binary"
	"errors"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// Each sort of name has a scope of its own, so that a global cannot be taken
// for a local. No name in a source can spell one.
const (
	typeScope      = "#type"
	memberScope    = "#member"
	globalScope    = "#global"
	procedureScope = "#procedure"
	localScope     = "#local"
	labelScope     = "#label"
)

const maxLabel = 255

var language = asm.Language{Machine: machineName, Set: table.Set(), Order: binary.BigEndian}

func assemble(src vm.Source) (vm.Image, error) {
	image, unverified, err := translate(src, nil)
	if err != nil || unverified {
		return image, err
	}
	// Only a source without mistakes is worth verifying. If it is refused, another
	// run finds the line.
	_, err = Parse(image.Data)
	if refusal, ok := errors.AsType[*vm.FormatError](err); ok {
		_, _, err = translate(src, refusal)
		return vm.Image{}, err
	}
	return image, nil
}

func translate(src vm.Source, refusal *vm.FormatError) (image vm.Image, unverified bool, err error) {
	var last *builder
	l := language
	l.Container = func(a *asm.Assembler) asm.Container {
		last = newBuilder(a, refusal)
		return asm.Container{Statement: last.statement, Finish: last.finish}
	}
	image, err = l.Assemble(src)
	return image, err == nil && last.unverified, err
}

// A builder makes an image during one pass of the assembler. All code and data go
// into one section, of which each draft takes its part at the end.
type builder struct {
	*asm.Assembler
	refusal *vm.FormatError // to be reported where its offset comes from

	drafts  []*draft
	headers map[byte]*draft
	open    *draft // the one that takes code and data, if any
	rank    int    // of the latest chunk in the source

	structs    [][]byte
	structName string // of the latest
	nextID     int
	marks      []mark // the statements that made the section's bytes
	raw        bool   // the section is the whole image
	unverified bool
}

// A mark ties an offset to the statement that it comes from.
type mark struct {
	offset int
	at     asm.Arg
}

func newBuilder(a *asm.Assembler, refusal *vm.FormatError) *builder {
	b := &builder{Assembler: a, refusal: refusal, headers: map[byte]*draft{}, nextID: firstInternalID}
	b.addDefaultHeaders()
	return b
}

func (b *builder) statement(s *asm.Statement) (done bool) {
	switch {
	case b.raw || s.Op == "=" || s.Op == ".machine" || s.Op == ".include":
		return false
	case b.directive(s):
		return true
	case strings.HasPrefix(s.Op, ".") && b.open == nil && slices.Contains([]string{".byte", ".word", ".string", ".fill"}, s.Op):
		b.Errorf(s.Pos(), "%s must follow .proc, .command, .chunk or .trailer", s.Op)
		return true
	case strings.HasPrefix(s.Op, "."):
		b.marks = append(b.marks, mark{b.Here(), s.Pos()})
		return false
	case b.open == nil || b.open.routine == nil:
		b.Errorf(s.Pos(), "code must follow .proc or .command")
		return true
	}
	b.marks = append(b.marks, mark{b.Here(), s.Pos()})
	if s.Op == ":" || s.Op == "::" {
		b.label(s.Name)
		return true
	}
	return b.instruction(s)
}

// within runs f with a scope in force.
func (b *builder) within(scope string, f func()) {
	if scope == localScope || scope == labelScope {
		scope += strconv.Itoa(b.open.routine.serial)
	}
	b.Scope = scope
	f()
	b.Scope = ""
}

func (b *builder) define(scope string, name asm.Arg, value int) {
	b.within(scope, func() { b.Define(name, value) })
}

func (b *builder) defined(scope, name string) (ok bool) {
	b.within(scope, func() { _, ok = b.Lookup(name) })
	return ok
}

// resolve returns the value of an operand that names a thing of some sort.
func (b *builder) resolve(scope string, arg asm.Arg, limit int) (value int) {
	if isName(arg.Text) && !b.defined(scope, arg.Text) {
		b.Errorf(arg, "there is no %s %s", strings.TrimPrefix(scope, "#"), arg.Text)
	}
	b.within(scope, func() { value = b.EvalIn(arg, 0, limit) })
	return value
}

func isName(s string) bool {
	return s != "" && (s[0] < '0' || s[0] > '9') && !strings.ContainsFunc(strings.ToLower(s), func(r rune) bool {
		return r != '_' && r != '.' && (r < 'a' || r > 'z') && (r < '0' || r > '9')
	})
}

// number returns n for a name that is prefix followed by n. For any other, it
// takes the next number that no such name in the scope claims.
func (b *builder) number(scope, prefix, name string, next *int) int {
	digits, found := strings.CutPrefix(strings.ToLower(name), prefix)
	if n, err := strconv.ParseUint(digits, 10, 8); found && err == nil && strconv.Itoa(int(n)) == digits {
		return int(n)
	}
	for b.defined(scope, prefix+strconv.Itoa(*next)) {
		*next++
	}
	*next++
	return *next - 1
}

func (b *builder) label(name asm.Arg) {
	r := b.open.routine
	n := b.number(labelScope, "l", name.Text, &r.nextLabel)
	if n > maxLabel {
		b.Errorf(name, "the procedure has more than %d labels", maxLabel+1)
	}
	b.define(labelScope, name, n)
	b.Symbols.Labels = append(b.Symbols.Labels, vm.Label{Addr: b.Here(), Name: r.name + "." + name.Text})
	// Not by Emit, so that the label counts as the end of the line before: a call
	// returns to the address after it.
	b.Section.Bytes = append(b.Section.Bytes, opLabel, byte(n))
}

var operandScopes = map[string]string{
	localOperand: localScope, globalOperand: globalScope, structOperand: typeScope,
	labelOperand: labelScope, procedureOperand: procedureScope,
}

// instruction assembles an instruction whose operands name something, and
// reports false for any other.
func (b *builder) instruction(s *asm.Statement) bool {
	op := opcodesByName()[s.Op]
	if op == nil || len(op.Operands) == 0 || operandScopes[op.Operands[0].Name] == "" {
		return false
	}
	var values []int
	if args := s.Args.Split(); len(op.Operands) == 2 && len(args) == 1 { // Struct.member
		both := b.resolve(memberScope, args[0], wordMask)
		values = []int{both >> 8, both & 0xFF}
	} else {
		for i, arg := range args {
			scope := memberScope
			if i == 0 || len(op.Operands) == 1 {
				scope = operandScopes[op.Operands[0].Name]
			}
			values = append(values, b.resolve(scope, arg, 0xFF))
		}
	}
	code, err := b.EncodeValues(op.Name, values...)
	if err != nil {
		b.Errorf(s.Args, "%v", err)
	}
	b.Emit(code...)
	return true
}

var opcodesByName = sync.OnceValue(func() map[string]*vm.Opcode {
	byName := map[string]*vm.Opcode{}
	for _, op := range table.Set().Opcodes() {
		byName[strings.ToLower(op.Name)] = op
	}
	return byName
})
