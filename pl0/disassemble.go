package pl0

import (
	"bytes"
	"fmt"

	"github.com/retrovm/retrovm/pl0/internal/pcode"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

func disassemble(image vm.Image) (string, error) {
	p, err := Parse(image.Data)
	if err != nil {
		return "", err
	}
	l := language.NewListing()
	l.Statement(".layout "+p.Layout.String(), "")
	labels := make(map[int]string)
	for _, proc := range p.outline().Procedures {
		labels[proc.Addr] = proc.Name
	}
	l.Code(asm.Block{Code: p.code, Labels: labels, Comment: p.stringOperand})
	for rest := p.padding; len(rest) > 0; {
		after := bytes.TrimLeft(rest, string(rest[:1]))
		l.Statement(fmt.Sprintf(".padding %d, 0x%02X", len(rest)-len(after), rest[0]), "")
		rest = after
	}
	return l.String(), nil
}

// stringOperand returns, quoted, the constant string that a CSP is given, or "".
func (p *Program) stringOperand(in *vm.Inst) string {
	if in.Op.Code != byte(pcode.CSP) {
		return ""
	}
	end := in.Addr - 1 // where the length is pushed
	switch pcode.Service(operand(in)) {
	case pcode.StringOut, pcode.Exec, pcode.SemaphoreOpen, pcode.SharedOpen, pcode.FileAllocate:
	case pcode.SemaphoreCreate, pcode.SharedCreate, pcode.FileWrite:
		end-- // one more operand follows
	default:
		return ""
	}
	if end < 0 || operand(in) == int(pcode.FileWrite) && level(in) != pcode.WriteString {
		return ""
	}
	const longest = 200
	length := pcode.At(p.code, end)
	if length.Op != pcode.LIT || length.N < 0 || int(length.N) > min(end, longest) {
		return ""
	}
	var text []byte
	for addr := end - int(length.N); addr < end; addr++ {
		char := pcode.At(p.code, addr)
		if char.Op != pcode.LIT {
			return ""
		}
		text = append(text, byte(char.N))
	}
	return asm.Quote(text)
}
