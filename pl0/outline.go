package pl0

import (
	"fmt"

	"github.com/retrovm/retrovm/pl0/internal/pcode"
	"github.com/retrovm/retrovm/vm"
)

// outline returns the program's symbols. Where no compiler has described its
// procedures, they are inferred from the calls, and named by their labels or else
// as "main" and "proc12".
func (p *Program) outline() *vm.Symbols {
	var symbols vm.Symbols
	if p.symbols != nil {
		if symbols = *p.symbols; len(symbols.Procedures) > 0 {
			return p.symbols
		}
	}
	names := make(map[int]string) // by entry point
	for addr := range p.Len() {
		if in := pcode.At(p.code, addr); in.Op == pcode.CAL && in.Level != pcode.Absolute {
			entry := p.body(int(in.N))
			names[entry] = fmt.Sprintf("proc%d", entry)
		}
	}
	names[p.body(0)] = "main"
	for _, label := range symbols.Labels {
		if names[label.Addr] != "" {
			names[label.Addr] = label.Name
		}
	}
	var procedures []vm.Procedure
	for addr := range p.Len() {
		if name := names[addr]; name != "" {
			procedures = append(procedures, vm.Procedure{Addr: addr, Name: name})
		}
		if len(procedures) > 0 {
			procedures[len(procedures)-1].End = addr + 1
		}
	}
	for i := range procedures {
		procedures[i].Locals = p.inferLocals(procedures[i].Addr, procedures[i].End)
	}
	symbols.Procedures = procedures
	return &symbols
}

// body returns where the block at addr begins its statements: it may first jump
// over the procedures that it declares.
func (p *Program) body(addr int) int {
	if addr < 0 || addr >= p.Len() {
		return addr
	}
	in := pcode.At(p.code, addr)
	if to := int(in.N); in.Op == pcode.JMP && to > addr && to < p.Len() && pcode.At(p.code, to).Op == pcode.INT {
		return to
	}
	return addr
}

// inferLocals names the words of a procedure's frame by their offsets: as many
// arguments as it uses, and as many variables as its first INT makes room for.
func (p *Program) inferLocals(entry, end int) []vm.Local {
	const mostNamed = 16 // a larger frame holds arrays, and the rest is shown as one
	lowest := 0
	for addr := entry; addr < end; addr++ {
		if in := pcode.At(p.code, addr); (in.Op == pcode.LOD || in.Op == pcode.STO) && in.Level == 0 {
			lowest = min(lowest, int(in.N))
		}
	}
	var locals []vm.Local
	for offset := max(lowest, -mostNamed); offset < 0; offset++ {
		locals = append(locals, vm.Local{Name: fmt.Sprintf("arg%d", -offset), Offset: offset})
	}
	first := pcode.At(p.code, entry)
	for offset := pcode.FrameHeader; first.Op == pcode.INT && offset < int(first.N); offset++ {
		local := vm.Local{Name: fmt.Sprintf("var%d", offset), Offset: offset}
		if offset == pcode.FrameHeader+mostNamed {
			local.Length = int(first.N) - offset
			return append(locals, local)
		}
		locals = append(locals, local)
	}
	return locals
}
