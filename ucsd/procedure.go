package ucsd

import (
	"cmp"
	"iter"
	"slices"

	"github.com/retrovm/retrovm/vm"
)

// A procedure's attributes, as offsets from the address that JTAB holds. The
// jump table lies below them.
const (
	numberAttribute     = 0 // a byte; 0 marks native code
	levelAttribute      = 1 // a signed byte
	entryAttribute      = -2
	exitAttribute       = -4
	parametersAttribute = -6
	dataAttribute       = -8
)

// A procedureKind says what stands behind an entry of a segment's dictionary.
type procedureKind int

const (
	pcodeProcedure    procedureKind = iota
	nativeProcedure                 // machine code
	externalProcedure               // nothing yet: the linker was to supply it
	remoteProcedure                 // in the other piece of Apple's segment 0
)

func (k procedureKind) String() string {
	return [...]string{"p-code", "native", "external", "remote"}[k]
}

// A procedure is an entry of a segment's dictionary. Its addresses are offsets
// in the segment, and its sizes count bytes.
type procedure struct {
	number             int
	kind               procedureKind
	table              int // the attributes
	entry, exit        int
	level              int
	parameters, locals int
}

// readProcedures reads the dictionary at the end of the segment's code.
func (s *Segment) readProcedures() error {
	if s.isContinuation() {
		s.readContinuation()
		return nil
	}
	last := len(s.Code) - 2
	count := int(s.Code[last+1])
	if 2*count > last {
		return badCodefile(s.offset+last+1, "segment %s has %d bytes, too few for its %d procedures", s.title(), len(s.Code), count)
	}
	s.procedures = make([]procedure, count)
	for i := range s.procedures {
		at := last - 2*(i+1)
		proc, ok := procedureAt(s.Code[:last-2*count], at-wordAt(s.Code, at))
		switch {
		case wordAt(s.Code, at) == 0:
			proc = procedure{kind: externalProcedure}
		case !ok && s.Number == systemSegment:
			proc = procedure{kind: remoteProcedure}
		case !ok:
			return badCodefile(s.offset+at, "procedure %d of segment %s does not lie inside the segment", i+1, s.title())
		}
		proc.number = i + 1
		s.procedures[i] = proc
	}
	return nil
}

// readContinuation finds procedures without a dictionary: each ends where the
// next begins.
func (s *Segment) readContinuation() {
	for end := len(s.Code); ; {
		proc, ok := procedureAt(s.Code, end-2)
		if !ok {
			return
		}
		s.procedures, end = append(s.procedures, proc), proc.entry
	}
}

// procedureAt reads the attributes at table, and reports whether they describe
// a procedure inside code.
func procedureAt(code []byte, table int) (procedure, bool) {
	if table < 2 || table+2 > len(code) || table%2 != 0 {
		return procedure{}, false
	}
	relative := func(attribute int) int { return table + attribute - wordAt(code, table+attribute) }
	p := procedure{number: int(code[table+numberAttribute]), table: table, entry: relative(entryAttribute)}
	if p.number == 0 {
		p.kind = nativeProcedure
		return p, p.entry >= 0
	}
	end := table + dataAttribute
	if end <= 0 {
		return p, false
	}
	p.exit, p.level = relative(exitAttribute), int(int8(code[table+levelAttribute]))
	p.parameters, p.locals = wordAt(code, table+parametersAttribute), wordAt(code, table+dataAttribute)
	return p, p.entry >= 0 && p.entry < end && p.exit >= 0 && p.exit < end
}

// proceduresByAddress returns the procedures whose code is in the segment, lowest first.
func (s *Segment) proceduresByAddress() []procedure {
	present := slices.DeleteFunc(slices.Clone(s.procedures), func(p procedure) bool {
		return p.kind == externalProcedure || p.kind == remoteProcedure
	})
	slices.SortStableFunc(present, func(a, b procedure) int { return cmp.Compare(a.table, b.table) })
	return present
}

// instructions yields those of each p-code procedure, up to the return of its
// exit code.
func (s *Segment) instructions() iter.Seq[vm.Inst] {
	return func(yield func(vm.Inst) bool) {
		walked := 0 // procedures overlap only in a damaged file, but must not be walked twice
		for _, p := range s.proceduresByAddress() {
			if p.kind != pcodeProcedure || p.entry < walked {
				continue
			}
			walked = p.table
			for in := range p.instructions(s.Code) {
				if !yield(in) {
					return
				}
			}
		}
	}
}

// instructions steps over case tables, and stops at what is no instruction.
func (p procedure) instructions(code []byte) iter.Seq[vm.Inst] {
	return func(yield func(vm.Inst) bool) {
		code, cases := code[:p.table+dataAttribute], 0
		for addr := p.entry; ; {
			in, ok := instructionSet().Decode(code, addr)
			if !ok || !yield(in) || addr >= p.exit && isReturn(&in) {
				return
			}
			addr, cases = in.Next+2*cases, caseCount(&in)
		}
	}
}

func isReturn(in *vm.Inst) bool { return in.Op.Code == opRNP || in.Op.Code == opRBP }

// caseCount returns the length of the table that follows the jump after an XJP,
// and 0 for any other instruction.
func caseCount(in *vm.Inst) int {
	if in.Op.Code != opXJP {
		return 0
	}
	return max(in.Args[1]-in.Args[0]+1, 0)
}
