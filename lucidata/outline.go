package lucidata

import (
	"maps"
	"slices"
	"strconv"

	"github.com/retrovm/retrovm/vm"
)

// An outline says where a program's routines lie. An image has no names and no
// table of routines, so they are found from the calls.
type outline struct {
	// entries names each address that is called, and 0.
	entries map[int]string
	// symbols has a procedure for each stretch of code. A routine with others
	// inside it has two: a jump over those, and its body.
	symbols vm.Symbols
}

// newOutline takes names and lines from the source's symbols, which may be nil.
func newOutline(p *Program, source *vm.Symbols) *outline {
	o := &outline{entries: map[int]string{0: "main"}}
	for _, w := range p.words() {
		isCall := w.opcode == opEnter || w.opcode == opMark && w.mode >= 0x80
		if isCall && w.operand != 0 && w.operand%wordSize == 0 && w.operand < len(p.Code) {
			o.entries[w.operand] = "proc" + strconv.Itoa(w.operand)
		}
	}
	if source != nil {
		o.symbols.Lines = source.Lines
		for _, label := range slices.Backward(source.Labels) {
			if o.entries[label.Addr] != "" {
				o.entries[label.Addr] = label.Name
			}
		}
	}
	starts := maps.Clone(o.entries)
	for _, entry := range slices.Sorted(maps.Keys(o.entries)) {
		if body := p.body(entry); starts[body] == "" {
			starts[body] = o.entries[entry]
		}
	}
	addrs := append(slices.Sorted(maps.Keys(starts)), len(p.Code))
	for i, addr := range addrs[:len(addrs)-1] {
		o.symbols.Procedures = append(o.symbols.Procedures, vm.Procedure{Addr: addr, End: addrs[i+1], Name: starts[addr]})
	}
	return o
}

// body returns the address of a routine's own statements.
func (p *Program) body(entry int) int {
	if entry+wordSize > len(p.Code) {
		return entry
	}
	w := p.wordAt(entry)
	if to := w.operand; w.opcode == opJump && to > entry && to < len(p.Code) && to%wordSize == 0 && p.Code[to-wordSize] == opReturn {
		return to
	}
	return entry
}
