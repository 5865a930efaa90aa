package ucsd

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// A procedureLister writes the body of one p-code procedure.
type procedureLister struct {
	*codefileLister
	procedure
	segment *Segment

	end    int    // of the instructions
	jumps  []int  // the targets in the jump table
	cases  []span // the case tables
	labels map[int]string
}

type span struct{ from, to int }

func newProcedureLister(l *codefileLister, s *Segment, p procedure) *procedureLister {
	pl := &procedureLister{codefileLister: l, procedure: p, segment: s, labels: map[int]string{}}
	pl.survey()
	return pl
}

// relative follows the self-relative pointer at an offset in the segment.
func (l *procedureLister) relative(at int) int { return int(uint16(at - wordAt(l.segment.Code, at))) }

// survey finds the tables, and the addresses that need labels.
func (l *procedureLister) survey() {
	var targets []int
	entries, reached, cases := 0, l.entry, 0
	l.end = l.table + dataAttribute
	for in := range l.instructions(l.segment.Code) {
		if reached = in.Next; cases > 0 && in.Next+2*cases <= l.end {
			reached += 2 * cases
			l.cases = append(l.cases, span{in.Next, reached})
			for at := in.Next; at < reached; at += 2 {
				targets = append(targets, l.relative(at))
			}
		}
		cases = caseCount(&in)
		if !isJump(&in) {
			continue
		}
		if entry, ok := jumpEntry(in.Args[0]); ok {
			entries = max(entries, entry+1)
		} else if target, ok := l.farTarget(nil, in.Args[0]); ok {
			targets = append(targets, target)
		} else {
			targets = append(targets, in.Args[0])
		}
	}
	for len(l.jumps) < entries && l.end-2 >= reached {
		l.end -= 2
		l.jumps = append(l.jumps, l.relative(l.end))
	}
	if l.end == reached+1 && l.segment.Code[reached] == 0 {
		l.end-- // the assembler pads to a whole word
	}
	for _, addr := range append(targets, l.jumps...) {
		if l.canLabel(addr) {
			l.labels[addr] = "L" + strconv.Itoa(addr)
		}
	}
	if l.canLabel(l.exit) {
		l.labels[l.exit] = exitLabel
	}
}

func (l *procedureLister) canLabel(addr int) bool {
	_, inTable := slices.BinarySearchFunc(l.cases, addr, func(s span, addr int) int {
		return boolWord(s.from > addr) - boolWord(s.to <= addr)
	})
	return addr >= l.entry && addr < l.end && !inTable
}

func isJump(in *vm.Inst) bool {
	return len(in.Op.Operands) == 1 && (in.Op.Operands[0].Name == nearTarget.Name || in.Op.Operands[0].Name == tableEntry.Name)
}

func (l *procedureLister) name(addr int) string {
	if name, ok := l.labels[addr]; ok {
		return name
	}
	return strconv.Itoa(addr)
}

func (l *procedureLister) listTargets(directive string, targets []int) {
	const perLine = 8
	for line := range slices.Chunk(targets, perLine) {
		names := make([]string, len(line))
		for i, addr := range line {
			names[i] = l.name(addr)
		}
		l.Statement(directive+" "+strings.Join(names, ", "), "")
	}
}

func (l *procedureLister) list() {
	l.listTargets(".jumps", l.jumps)
	if l.labels[l.exit] == "" {
		l.Linef("%s = %d", exitLabel, l.exit)
	}
	start := l.entry
	for _, table := range l.cases {
		l.listCode(start, table.from)
		var targets []int
		for at := table.from; at < table.to; at += 2 {
			targets = append(targets, l.relative(at))
		}
		l.listTargets(".cases", targets)
		start = table.to
	}
	l.listCode(start, l.end)
}

func (l *procedureLister) listCode(from, to int) {
	l.Code(asm.Block{Code: l.segment.Code[:to], Start: from, Labels: l.labels, Statement: l.farJump, Comment: l.comment})
}

// farJump writes a jump through the table with its label, and with its entry
// unless the assembler will choose the same.
func (l *procedureLister) farJump(in *vm.Inst, _ func(int) string) string {
	if !isJump(in) {
		return ""
	}
	offset := in.Args[0]
	target, ok := l.farTarget(l.jumps, offset)
	switch first := slices.Index(l.jumps, target); {
	case !ok:
		return ""
	case isNear(in.Addr, target) || first < 0 || offset != firstJumpEntry-2*first:
		return fmt.Sprintf("%s %s, %d", in.Op.Name, l.name(target), offset)
	}
	return in.Op.Name + " " + l.name(target)
}

func (l *procedureLister) comment(in *vm.Inst) string { return l.program.calleeName(l.segment, in) }
