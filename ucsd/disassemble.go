package ucsd

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// A codefileLister writes a codefile in the order of its bytes. What the
// directives do not account for, such as junk in the padding, is listed as data.
type codefileLister struct {
	*asm.Listing
	image      []byte
	program    *Program
	dictionary *dictionary // as the assembler will have it
	listed     int         // the offset up to which the file is listed
}

func disassemble(image vm.Image) (string, error) {
	prog, err := Parse(image.Data)
	if err != nil {
		return "", err
	}
	l := &codefileLister{Listing: language().NewListing(), image: image.Data, program: prog, dictionary: newDictionary(), listed: blockSize}
	l.Linef("; %s", prog.flavour())
	l.listTrailer()
	segments := slices.Clone(prog.Segments)
	slices.SortStableFunc(segments, func(a, b Segment) int { return cmp.Compare(a.offset, b.offset) })
	for i := range segments {
		l.listSegment(&segments[i])
	}
	l.listGap(len(l.image))
	if len(l.image) != wholeBlocks(l.listed) {
		l.Linef(".length %d", len(l.image))
	}
	l.listPatches()
	return l.String(), nil
}

func (l *codefileLister) listTrailer() {
	if comment := l.program.comment; hasOldComment(l.image) {
		l.Linef("; %s", comment)
	} else if comment != "" {
		l.Linef(".comment %s", asm.Quote([]byte(comment)))
		l.dictionary.setComment(comment)
	}
	for _, number := range l.program.intrinsics {
		l.directive(fmt.Sprintf(".intrinsics %d", number), standardIntrinsic(number).name)
		l.dictionary.needIntrinsic(number)
	}
}

func (l *codefileLister) directive(text, comment string) {
	if comment != "" {
		text = fmt.Sprintf("%-35s ; %s", text, comment)
	}
	l.Linef("%s", text)
}

// listGap lists what lies before an offset and belongs to no segment: the rest
// of a block, and then link information or interface text.
func (l *codefileLister) listGap(end int) {
	boundary := min(wholeBlocks(l.listed), end)
	if padding := strings.TrimRight(string(l.image[l.listed:boundary]), "\x00"); padding != "" {
		l.Linef(".padding")
		l.Bytes([]byte(padding))
	}
	if boundary < end {
		l.Linef(".blocks")
		l.Bytes(l.image[boundary:end])
	}
	l.listed = end
}

// listPatches lists where the dictionary differs from what the directives give.
func (l *codefileLister) listPatches() {
	const perLine = 12
	for at, first := 0, true; at < blockSize; at++ {
		if l.image[at] == l.dictionary[at] {
			continue
		}
		if first {
			l.Linef("")
			first = false
		}
		line := fmt.Sprintf(".header %d", at)
		for end := min(at+perLine, blockSize); at < end && l.image[at] != l.dictionary[at]; at++ {
			line += fmt.Sprintf(", 0x%02X", l.image[at])
		}
		l.Linef("%s", line)
		at--
	}
}

// declare writes the directive that gives a segment its slot.
func (l *codefileLister) declare(directive string, s *Segment, usualKind segmentKind, more string) {
	info := slotInfo(l.image, s.slot)
	e := slotEntry{
		slot: s.slot, number: s.Number, name: s.Name, kind: s.kind,
		size: len(s.Code) + s.dataSize, version: info.version(), machine: info.machine(),
	}
	if len(s.Code) > 0 {
		e.block = s.offset / blockSize
	}
	l.dictionary.add(e)
	line := fmt.Sprintf("%s %s, %d", directive, asm.Quote([]byte(s.Name)), s.Number)
	if s.kind != usualKind {
		line += ", kind=" + s.kind.String()
	}
	l.Linef("")
	l.Linef("%s", line+settingText("slot", e.slot, e.number)+settingText("version", e.version, 0)+settingText("machine", e.machine, 0)+more)
}

// settingText returns ", name=value" unless the value is the one that is understood.
func settingText(name string, value, usual int) string {
	if value == usual {
		return ""
	}
	return fmt.Sprintf(", %s=%d", name, value)
}

func (l *codefileLister) listSegment(s *Segment) {
	switch {
	case len(s.Code) == 0:
		l.declare(".data", s, dataSegment, settingText("bytes", s.dataSize, 0))
		return
	case s.offset < l.listed:
		l.Linef("; segment %s shares its blocks with the one before", s.title())
		return
	}
	l.listGap(s.offset)
	l.listed += len(s.Code)
	end, tag := len(s.Code), ""
	if !s.isContinuation() {
		end -= 2 + 2*len(s.procedures)
		tag = settingText("tag", int(s.Code[len(s.Code)-2]), s.Number)
	}
	l.declare(".segment", s, linkedSegment, tag)
	done, listed := 0, map[int]bool{}
	for _, p := range s.proceduresByAddress() {
		if p.entry >= done && p.number != 0 && !listed[p.number] {
			l.Bytes(s.Code[done:p.entry])
			l.listProcedure(s, p)
			done, listed[p.number] = p.table+2, true
		}
	}
	l.Bytes(s.Code[done:end])
	for _, p := range s.procedures {
		switch {
		case listed[p.number] || s.isContinuation():
		case p.kind == externalProcedure:
			l.directive(fmt.Sprintf(".external %d", p.number), s.externals[p.number])
		default:
			l.Linef(".remote %d, %d", p.number, wordAt(s.Code, len(s.Code)-2-2*p.number))
		}
	}
}

func (l *codefileLister) listProcedure(s *Segment, p procedure) {
	l.Linef("")
	title := s.title() + "." + strconv.Itoa(p.number)
	if p.kind == nativeProcedure {
		l.directive(fmt.Sprintf(".native %d", p.number)+settingText("level", int(int8(s.Code[p.table+levelAttribute])), 0), title)
		l.Bytes(s.Code[p.entry : p.table+entryAttribute])
	} else {
		l.directive(fmt.Sprintf(".proc %d, level=%d", p.number, p.level)+
			settingText("params", p.parameters, 0)+settingText("locals", p.locals, 0)+
			settingText("tag", int(s.Code[p.table+numberAttribute]), p.number), title)
		newProcedureLister(l, s, p).list()
	}
	l.Linef(".end")
}

// calleeName names what a call leads to, where its numbers do not say enough.
func (p *Program) calleeName(from *Segment, in *vm.Inst) string {
	if in.Op.Code != opCXP {
		if len(in.Op.Operands) == 1 && in.Op.Operands[0].Name == "procedure" && in.Op.Code != opCSP {
			return from.externals[in.Args[0]]
		}
		return ""
	}
	number, procedure := in.Args[0], in.Args[1]
	s, unit := p.segment(number), standardIntrinsic(number)
	switch {
	case number == systemSegment && procedure < len(systemServices):
		return systemServices[procedure].name
	case s != nil:
		return cmp.Or(s.externals[procedure], s.title()+"."+strconv.Itoa(procedure))
	case procedure < len(unit.services):
		return strings.TrimSpace(unit.name + " " + unit.services[procedure].name)
	}
	return unit.name
}
