package asm

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/retrovm/retrovm/vm"
)

// Encode returns the bytes that a statement would have as an instruction at
// [Assembler.Here], without emitting them.
func (a *Assembler) Encode(s *Statement) []byte {
	m := a.mnemonics[strings.ToLower(s.Op)]
	if m == nil {
		kind := "instruction"
		if strings.HasPrefix(s.Op, ".") {
			kind = "directive"
		}
		written, _ := Arg{Text: s.at.line[min(s.at.offset, len(s.at.line)):]}.firstField()
		a.Errorf(s.Pos(), "unknown %s %s", kind, describe(written.Text))
		return nil
	}
	a.checkAligned()
	least := 0
	if a.pass > freePasses {
		least = a.sizes[a.statements]
	}
	data, err := m.encode(a.Here(), a.operands(m, s.Args), least)
	if err != nil {
		a.Errorf(s.Args, "%s: %v", m.entries[0].Name, err)
		// Keeping its size keeps the addresses after it still.
		return make([]byte, a.sizes[a.statements])
	}
	a.sizes[a.statements] = len(data)
	return data
}

// EncodeValues returns the bytes that an instruction with the given arguments
// would have at [Assembler.Here]. It neither emits them nor records the error,
// so a container can try one form after another.
func (a *Assembler) EncodeValues(mnemonic string, args ...int) ([]byte, error) {
	m := a.mnemonics[strings.ToLower(mnemonic)]
	if m == nil {
		return nil, fmt.Errorf("unknown instruction %s", describe(mnemonic))
	}
	return m.encode(a.Here(), args, 0)
}

func (a *Assembler) operands(m *mnemonic, args Arg) []int {
	var values []int
	for _, arg := range args.Split() {
		if arg.IsString() {
			for _, b := range a.String(arg) {
				values = append(values, int(b))
			}
			continue
		}
		v, ok := m.valueNamed(len(values), arg.Text)
		if !ok {
			v, ok = a.evaluate(arg)
		}
		if !ok && m.isTarget(len(values)) {
			v = a.Here() // so that a forward jump starts in its shortest form
		}
		values = append(values, v)
	}
	return values
}

// mnemonics indexes an instruction set by lower-case name.
type mnemonics map[string]*mnemonic

// A mnemonic is the entries that share a name, in the table's order.
type mnemonic struct {
	set     *vm.InstructionSet
	entries []*vm.Opcode
	names   []map[string]int // for each argument; the last serves all further ones
}

func newMnemonics(set *vm.InstructionSet) mnemonics {
	all := mnemonics{}
	for _, op := range set.Opcodes() {
		key := strings.ToLower(op.Name)
		if all[key] == nil {
			all[key] = &mnemonic{set: set}
		}
		all[key].entries = append(all[key].entries, op)
	}
	return all
}

// valueNamed returns the value that any of the entries calls name as argument i.
func (m *mnemonic) valueNamed(i int, name string) (int, bool) {
	if m.names == nil {
		m.indexNames()
	}
	names := m.names[min(i, len(m.names)-1)]
	if len(names) == 0 {
		return 0, false
	}
	v, ok := names[strings.ToLower(name)]
	return v, ok
}

func (m *mnemonic) indexNames() {
	most := 0
	for _, op := range m.entries {
		most = max(most, len(op.Operands))
	}
	m.names = make([]map[string]int, most+1)
	for i := range m.names {
		m.names[i] = map[string]int{}
		for _, op := range slices.Backward(m.entries) { // the first to use a name wins
			if operand := op.Operand(i); operand != nil {
				for _, v := range slices.Backward(slices.Sorted(maps.Keys(operand.Names))) {
					m.names[i][strings.ToLower(operand.Names[v])] = v
				}
			}
		}
	}
}

func (m *mnemonic) isTarget(i int) bool {
	return slices.ContainsFunc(m.entries, func(op *vm.Opcode) bool { return isTarget(op, i) })
}

func isTarget(op *vm.Opcode, i int) bool {
	operand := op.Operand(i)
	return operand != nil && operand.Style == vm.Target
}

// encode uses the first entry that holds the arguments in least bytes or more,
// or failing that in fewer. It pads to a whole address. The error is the last
// entry's, which is as a rule the most general.
func (m *mnemonic) encode(addr int, args []int, least int) ([]byte, error) {
	var shorter []byte
	var failure error
	for _, op := range m.entries {
		data, err := m.set.Encode(op, addr, args)
		if err != nil {
			failure = err
			continue
		}
		for len(data)%m.set.Unit() != 0 {
			data = append(data, 0)
		}
		if len(data) >= least {
			return data, nil
		}
		shorter = data
	}
	if shorter != nil {
		return shorter, nil
	}
	return nil, failure
}
