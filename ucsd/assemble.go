package ucsd

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

const (
	maxSegmentSize = memorySize - 2
	maxProcedures  = 255
	maxIntrinsic   = 63
	// firstJumpEntry is the offset from JTAB of the jump table, which grows downwards.
	firstJumpEntry = dataAttribute - 2
	maxJumpEntries = (firstJumpEntry+128)/2 + 1
	// exitLabel marks a procedure's exit code.
	exitLabel = "exit"
)

func language() asm.Language {
	return asm.Language{Machine: machineName, Set: instructionSet(), Container: newCodefileWriter}
}

func assemble(src vm.Source) (vm.Image, error) { return language().Assemble(src) }

// A codefileWriter builds a codefile during one pass of the assembler.
type codefileWriter struct {
	*asm.Assembler
	dictionary *dictionary
	patches    []patch
	file       *asm.Section // all that lies outside the open segment
	usedSlots  [slots]bool
	length     int // of the file, if it is to be cut
	scopes     int
	segment    *segmentWriter
	procedure  *procedureWriter
}

// A patch overrides bytes of the segment dictionary.
type patch struct {
	at   int
	data []byte
}

func newCodefileWriter(a *asm.Assembler) asm.Container {
	w := &codefileWriter{Assembler: a, dictionary: newDictionary(), file: &asm.Section{Bytes: make([]byte, blockSize)}}
	a.Section = w.file
	return asm.Container{Statement: w.statement, Finish: w.finish}
}

func (w *codefileWriter) statement(s *asm.Statement) bool {
	switch s.Op {
	case ".segment":
		w.beginSegment(s)
	case ".data":
		w.declareSegment(s)
	case ".padding":
		w.endSegment()
	case ".blocks":
		w.endSegment()
		w.alignFile()
	case ".intrinsics":
		for _, arg := range w.Args(s, 1, math.MaxInt) {
			w.dictionary.needIntrinsic(w.EvalIn(arg, 0, maxIntrinsic))
		}
	case ".comment":
		w.dictionary.setComment(w.shortString(s.Args, maxComment))
	case ".header":
		w.addPatch(w.Args(s, 2, math.MaxInt))
	case ".length":
		w.length = w.EvalIn(s.Args, blockSize, maxCodefileSize)
	case ".proc", ".native", ".external", ".remote":
		if w.segment == nil {
			w.Errorf(s.Pos(), "%s needs a .segment before it", s.Op)
		} else {
			w.addProcedure(s)
		}
	case ".end":
		w.endProcedure()
	case ":", "::", "=":
		return false
	default:
		return w.procedureStatement(s)
	}
	return true
}

// shortString returns a name or a quoted string of at most so many bytes.
func (w *codefileWriter) shortString(arg asm.Arg, size int) string {
	s := strings.ToUpper(arg.Text)
	if arg.IsString() {
		s = string(w.String(arg))
	}
	if len(s) > size {
		w.Errorf(arg, "the text has %d characters: want at most %d", len(s), size)
	}
	return s[:min(len(s), size)]
}

func (w *codefileWriter) addPatch(args []asm.Arg) {
	p := patch{at: w.EvalIn(args[0], 0, max(blockSize-len(args[1:]), 0))}
	for _, arg := range args[1:] {
		p.data = append(p.data, byte(w.EvalIn(arg, 0, math.MaxUint8)))
	}
	w.patches = append(w.patches, p)
}

// A setting is an argument of the form name=value.
type setting struct {
	name      string
	value     *int
	low, high int
	words     []string // names for the values from 0
}

func (w *codefileWriter) readSettings(args []asm.Arg, settings ...setting) {
	for _, arg := range args {
		name, value, _ := arg.Cut("=")
		i := slices.IndexFunc(settings, func(s setting) bool { return strings.EqualFold(s.name, name.Text) })
		if i < 0 {
			var names []string
			for _, s := range settings {
				names = append(names, s.name+"=")
			}
			w.Errorf(arg, "unknown setting: want %s", strings.Join(names, ", "))
		} else if word := slices.Index(settings[i].words, strings.ToLower(value.Text)); word >= 0 {
			*settings[i].value = word
		} else {
			*settings[i].value = w.EvalIn(value, settings[i].low, settings[i].high)
		}
	}
}

// readSlotEntry reads "name, number" and the settings that every segment has.
func (w *codefileWriter) readSlotEntry(args []asm.Arg, kind segmentKind, more setting) slotEntry {
	e := slotEntry{name: w.shortString(args[0], nameSize), number: w.EvalIn(args[1], 0, maxSegments-1)}
	if e.slot = e.number; e.slot >= slots || w.usedSlots[e.slot] {
		// Slot 0 is left for last: there, segment 1 would mean Apple's dialect.
		e.slot = slices.Index(w.usedSlots[1:], false) + 1
	}
	kindNumber := int(kind)
	w.readSettings(args[2:], more,
		setting{name: "slot", value: &e.slot, high: slots - 1},
		setting{name: "kind", value: &kindNumber, high: int(dataSegment), words: segmentKindNames[:]},
		setting{name: "version", value: &e.version, high: 7},
		setting{name: "machine", value: &e.machine, high: 15})
	if w.usedSlots[e.slot] {
		w.Errorf(args[1], "slot %d of the segment dictionary is already taken", e.slot)
	}
	w.usedSlots[e.slot], e.kind = true, segmentKind(kindNumber)
	return e
}

// declareSegment adds a segment that has no bytes in the file.
func (w *codefileWriter) declareSegment(s *asm.Statement) {
	w.endSegment()
	size := 0
	e := w.readSlotEntry(w.Args(s, 2, math.MaxInt), dataSegment, setting{name: "bytes", value: &size, high: math.MaxUint16})
	e.size = size
	w.dictionary.add(e)
}

// A segmentWriter is the segment that is being assembled.
type segmentWriter struct {
	slotEntry
	at            asm.Arg
	tag           int         // the number in its last word
	entries       map[int]int // by procedure: where its attributes lie, or with remote set its dictionary word
	remote        map[int]bool
	links         []byte
	lines, labels int // how many symbols come before it
}

func (w *codefileWriter) beginSegment(s *asm.Statement) {
	w.endSegment()
	w.alignFile()
	seg := &segmentWriter{at: s.Pos(), tag: -1, lines: len(w.Symbols.Lines), labels: len(w.Symbols.Labels)}
	seg.slotEntry = w.readSlotEntry(w.Args(s, 2, math.MaxInt), linkedSegment, setting{name: "tag", value: &seg.tag, high: maxSegments - 1})
	if seg.tag < 0 {
		seg.tag = seg.number
	}
	w.segment, w.Section = seg, &asm.Section{Code: true}
}

func (w *codefileWriter) endSegment() {
	w.endProcedure()
	seg := w.segment
	if seg == nil {
		return
	}
	w.alignWord()
	if !isContinuation(seg.slot, seg.name, seg.kind) {
		w.emitProcedureDictionary(seg)
	}
	code, offset := w.Section.Bytes, len(w.file.Bytes)
	if len(code) > maxSegmentSize {
		w.Errorf(seg.at, "the segment has %d bytes: want at most %d", len(code), maxSegmentSize)
	}
	// Symbols count from the start of the file, since all segments start at 0.
	for i := range w.Symbols.Lines[seg.lines:] {
		w.Symbols.Lines[seg.lines+i].Addr += offset
	}
	for i := range w.Symbols.Labels[seg.labels:] {
		w.Symbols.Labels[seg.labels+i].Addr += offset
	}
	w.file.Bytes = append(w.file.Bytes, code...)
	w.segment, w.Section = nil, w.file
	if seg.links != nil {
		w.alignFile()
		w.Emit(append(seg.links, make([]byte, linkRecordSize)...)...)
		if seg.kind == linkedSegment {
			seg.kind = hostSegment
		}
	}
	seg.block, seg.size = offset/blockSize, len(code)
	w.dictionary.add(seg.slotEntry)
}

func (w *codefileWriter) emitProcedureDictionary(seg *segmentWriter) {
	count := 0
	for number := range seg.entries {
		count = max(count, number)
	}
	for number := count; number >= 1; number-- {
		if v, ok := seg.entries[number]; ok && !seg.remote[number] {
			w.emitRelative(v)
		} else {
			w.EmitWord(v)
		}
	}
	w.Emit(byte(seg.tag), byte(count))
}

func (w *codefileWriter) addProcedure(s *asm.Statement) {
	w.endProcedure()
	args, seg := w.Args(s, 1, math.MaxInt), w.segment
	number := w.EvalIn(args[0], 1, maxProcedures)
	if _, taken := seg.entries[number]; taken {
		w.Errorf(args[0], "the segment already has a procedure %d", number)
	}
	put(&seg.entries, number, 0)
	switch s.Op {
	case ".external":
		put(&seg.remote, number, true)
		if args = w.Args(s, 1, 2); len(args) == 2 {
			seg.links = fmt.Appendf(seg.links, "%-*s", nameSize, linkerName(w.shortString(args[1], maxString)))[:len(seg.links)+nameSize]
			for _, word := range []int{externalProcedureLink, number, 0, 0} {
				seg.links = binary.LittleEndian.AppendUint16(seg.links, uint16(word))
			}
		}
	case ".remote":
		put(&seg.remote, number, true)
		seg.entries[number] = w.EvalIn(w.Args(s, 2, 2)[1], 0, math.MaxUint16)
	default:
		w.beginProcedure(number, s.Op == ".native", args[1:])
	}
}

func (w *codefileWriter) emitRelative(target int) { w.EmitWord(w.Here() - target) }

func (w *codefileWriter) alignWord() {
	if w.Here()%2 != 0 {
		w.Emit(0)
	}
}

func (w *codefileWriter) alignFile() {
	w.file.Bytes = append(w.file.Bytes, make([]byte, wholeBlocks(len(w.file.Bytes))-len(w.file.Bytes))...)
}

func (w *codefileWriter) finish() vm.Image {
	w.endSegment()
	w.alignFile()
	data := w.file.Bytes
	copy(data, w.dictionary[:])
	for _, p := range w.patches {
		copy(data[p.at:blockSize], p.data)
	}
	if w.length > 0 {
		data = data[:min(w.length, len(data))]
	}
	return vm.Image{Data: data}
}
