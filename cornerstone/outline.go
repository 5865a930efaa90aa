package cornerstone

import (
	"slices"
	"strconv"

	"github.com/retrovm/retrovm/vm"
)

// A survey is what following a module's exports, calls and jumps finds. An image
// lists no other procedures than the exported ones. Offsets are in the module.
type survey struct {
	code     []byte
	headers  []int // in order
	isHeader []bool
	isStart  []bool // of an instruction
	end      int    // of the last header or instruction
}

func (p *Program) survey(mod *Module) *survey {
	code := p.object[mod.Offset:mod.end()]
	s := &survey{code: code, isHeader: make([]bool, len(code)), isStart: make([]bool, len(code))}
	var pending []int
	called := func(offset int) {
		if proc, ok := p.procedure(mod, mod.Offset+offset); ok && !s.isHeader[offset] {
			s.isHeader[offset], s.headers = true, append(s.headers, offset)
			s.end, pending = max(s.end, proc.code-mod.Offset), append(pending, proc.code-mod.Offset)
		}
	}
	for _, offset := range mod.Exports {
		called(int(offset))
	}
	for len(pending) > 0 {
		offset := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if offset >= maxModuleSize { // a module can go on for megabytes that no jump reaches
			continue
		}
		in, ok := table.Set().Decode(code, offset)
		if !ok || s.isStart[offset] || in.Op.Name == "BREAK" { // which is more likely padding
			continue
		}
		s.isStart[offset], s.end = true, max(s.end, in.Next)
		for i, target := range in.Args {
			if operand := in.Op.Operand(i); operand.Name == procedureName {
				called(target)
			} else if operand.Style == vm.Target {
				pending = append(pending, target)
			}
		}
		if continues(in.Op) {
			pending = append(pending, in.Next)
		}
	}
	slices.Sort(s.headers)
	return s
}

// continues reports whether the instruction after op can run next.
func continues(op *vm.Opcode) bool {
	switch op.Name {
	case "JUMP", "RET", "RETURN", "RFALSE", "RZERO", "RETN", "LONGJMP", "LONGJMPR", "HALT":
		return false
	}
	return true
}

// procedureEnd returns where the procedure with the given index among the headers ends.
func (s *survey) procedureEnd(i int) int {
	if i+1 < len(s.headers) {
		return s.headers[i+1]
	}
	return len(s.code)
}

// An image has no names, so listings and backtraces make them of numbers: M2.P140
// is the procedure at offset 140 of the second module.

func moduleLabel(index int) string { return "M" + strconv.Itoa(index+1) }

func procedureLabel(offset int) string { return "P" + strconv.Itoa(offset) }

// selectorLabel returns the name of an export, or "" if it is no procedure.
func (p *Program) selectorLabel(selector word) string {
	mod, addr, ok := p.export(selector)
	if !ok {
		return ""
	}
	if _, ok := p.procedure(mod, addr); !ok {
		return ""
	}
	return moduleLabel(int(selector>>8)-1) + "." + procedureLabel(addr-mod.Offset)
}

// symbols names the procedures of a program that has no source.
func (p *Program) symbols() *vm.Symbols {
	symbols := new(vm.Symbols)
	for index, mod := range p.Modules {
		s := p.survey(&mod)
		for i, offset := range s.headers {
			proc, _ := p.procedure(&mod, mod.Offset+offset)
			if end := mod.Offset + s.procedureEnd(i); proc.code < end {
				name := moduleLabel(index) + "." + procedureLabel(offset)
				symbols.Procedures = append(symbols.Procedures, vm.Procedure{Addr: proc.code, End: end, Name: name})
			}
		}
	}
	return symbols
}
