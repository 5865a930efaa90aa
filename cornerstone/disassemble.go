package cornerstone

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// A lister writes a program as .cas source.
type lister struct {
	*asm.Listing
	prog *Program
}

func disassemble(image vm.Image) (string, error) {
	p, err := Parse(image.Data, image.Companion)
	if err != nil {
		return "", err
	}
	if len(image.Data)+len(p.object) > maxFileSize {
		return "", objectError(0, "the two files are larger than %d MiB, which is the most that can be listed", maxFileSize>>20)
	}
	l := lister{language().NewListing(), p}
	l.globals(".global", p.Globals)
	if len(p.RAM) > 0 {
		l.Linef("RAM::")
		l.Bytes(p.RAM)
	}
	if first := p.Modules[0].Offset; first > 0 {
		l.Linef(".raw prefix")
		l.Bytes(p.object[:first])
	}
	for i := range p.Modules {
		if err := l.module(i); err != nil {
			return "", err
		}
	}
	l.Linef("")
	l.Linef(".entry %s", cmp.Or(p.farLabel(p.Entry), strconv.Itoa(int(p.Entry))))
	if data := p.object[p.codeSize:]; !bytes.Equal(data, []byte{0, 0}) {
		l.Linef("")
		l.Linef(".raw data")
		l.Bytes(data)
	}
	l.oddities(image.Data)
	return l.String(), nil
}

func (l lister) globals(directive string, values []word) {
	for i, v := range values {
		l.Linef("%s %s%d=%d", directive, strings.ToUpper(directive[1:2]), i, v)
	}
}

// oddities lists what a .MME file has that the assembler would not give it.
func (l lister) oddities(mme []byte) {
	const gap = 16 // equal bytes that end a patch
	field := func(offset int) int { return int(binary.LittleEndian.Uint16(mme[offset:])) }
	layout := tableLayout{field(headerExportBlock), field(headerExportWords), len(mme)}
	if layout != l.prog.usualLayout() {
		l.Linef(".mmelayout %d, %d, %d", layout.exportBlock, layout.exportWords, layout.size)
	}
	usual := l.prog.tables(layout)
	for start := commonPrefix(mme, usual); start < len(mme); start += commonPrefix(mme[start:], usual[start:]) {
		end := start + 1
		for i := end; i < min(end+gap, len(mme)); i++ {
			if mme[i] != usual[i] {
				end = i + 1
			}
		}
		l.Linef(".raw mme, 0x%X", start)
		l.Bytes(mme[start:end])
		start = end
	}
}

func (l lister) module(index int) error {
	mod, unit := &l.prog.Modules[index], blockSize
	if index == len(l.prog.Modules)-1 {
		unit = sectorSize
	}
	s := l.prog.survey(mod)
	// The assembler puts the padding back.
	s.code = s.code[:max(len(bytes.TrimRight(s.code, "\x00")), s.end, mod.Size-unit+1)]
	if len(s.code) > maxModuleSize {
		return objectError(mod.Offset, "module %d has %d bytes, but code can reach only %d", index+1, len(s.code), maxModuleSize)
	}
	l.Linef("")
	l.Linef(".module %s", moduleLabel(index))
	l.globals(".modglobal", mod.Globals)
	for i, offset := range mod.Exports {
		if s.isHeader[offset] {
			l.Linef(".export %s, %d", procedureLabel(int(offset)), i)
		} else {
			l.Linef(".export %d, %d", offset, i)
		}
	}
	if unreached := s.procedureEnd(-1); unreached > 0 {
		l.Linef("")
		l.Linef(".proc Unreached raw")
		l.code(s, 0, unreached)
	}
	for i, offset := range s.headers {
		l.Linef("")
		l.code(s, l.header(mod, offset, s.procedureEnd(i)), s.procedureEnd(i))
	}
	return nil
}

// header begins a procedure, and returns the offset from which it is still to be
// listed: its code or, if the assembler would make another header, its start.
func (l lister) header(mod *Module, offset, end int) int {
	proc, _ := l.prog.procedure(mod, mod.Offset+offset)
	code := proc.code - mod.Offset
	rebuilt := casProcedure{locals: make([]vm.Local, proc.locals)}
	for local, v := range proc.initialValues() {
		rebuilt.initialisers = append(rebuilt.initialisers, encodeInitialiser(local, v))
	}
	if code > end || offset%blockSize+code-offset > blockSize || !bytes.Equal(rebuilt.header(), l.prog.object[mod.Offset+offset:proc.code]) {
		l.Linef(".proc %s raw", procedureLabel(offset))
		return offset
	}
	l.Linef(".proc %s locals %d", procedureLabel(offset), proc.locals)
	for local, v := range proc.initialValues() {
		l.Statement(fmt.Sprintf(".init %d, %d", local, signed(v)), "")
	}
	return code
}

// code lists the rest of a procedure.
func (l lister) code(s *survey, start, end int) {
	l.Code(asm.Block{
		Code:      s.code[:end],
		Start:     start,
		IsData:    func(offset int) bool { return !s.isStart[offset] },
		Statement: statement,
		Operand: func(in *vm.Inst, i int, _ func(int) string) string {
			switch v := in.Args[i]; in.Op.Operand(i).Name {
			case procedureName:
				if v < len(s.isHeader) && s.isHeader[v] {
					return procedureLabel(v)
				}
			case selectorName:
				return l.prog.farLabel(word(v))
			}
			return ""
		},
	})
	l.Linef(".endproc")
}

// farLabel returns a name that assembles to a selector, or "". A procedure that
// is exported twice goes by its first selector.
func (p *Program) farLabel(selector word) string {
	mod, addr, ok := p.export(selector)
	if !ok || slices.Index(mod.Exports, word(addr-mod.Offset)) != int(selector&0xFF) {
		return ""
	}
	return p.selectorLabel(selector)
}

// statement spells the instructions for which the assembler's own choices matter.
func statement(in *vm.Inst, label func(int) string) string {
	if in.Op.Name != "NEXTB" && !fitsBlock(in.Addr, len(in.Bytes)) {
		return ".byte " + strings.ReplaceAll(fmt.Sprintf("% #02x", in.Bytes), " ", ", ") + " ; " + in.String()
	}
	if !strings.HasPrefix(in.Op.Name, "JUMP") {
		return ""
	}
	form := ""
	if short := isShortJump(in); short && !inShortReach(in.Addr, in.Args[0]) {
		form = "REL:"
	} else if !short && inShortReach(in.Addr, in.Args[0]) {
		form = "ABS:"
	}
	return in.Op.Name + " " + form + label(in.Args[0])
}
