package ucsd

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/retrovm/retrovm/vm/asm"
)

// A procedureWriter is the procedure that is being assembled.
type procedureWriter struct {
	procedure
	tag   int   // the number in its attributes
	jumps []int // the targets in its jump table, from JTAB downwards
}

func (w *codefileWriter) beginProcedure(number int, native bool, settings []asm.Arg) {
	p := &procedureWriter{procedure: procedure{number: number, entry: w.Here(), exit: w.Here(), level: 1}, tag: number}
	level := setting{name: "level", value: &p.level, low: math.MinInt8, high: math.MaxInt8}
	if native {
		p.kind, p.tag, p.level = nativeProcedure, 0, 0
		w.readSettings(settings, level)
	} else {
		if number == 1 && w.segment.number == mainSegment {
			p.level = 0
		}
		w.readSettings(settings, level,
			setting{name: "params", value: &p.parameters, high: math.MaxUint16},
			setting{name: "locals", value: &p.locals, high: math.MaxUint16},
			setting{name: "tag", value: &p.tag, low: 1, high: maxProcedures})
	}
	w.scopes++
	w.procedure, w.Scope = p, fmt.Sprintf("_%d", w.scopes)
}

func (w *codefileWriter) endProcedure() {
	p := w.procedure
	if p == nil {
		return
	}
	w.alignWord()
	if p.kind == pcodeProcedure {
		for _, target := range slices.Backward(p.jumps) {
			w.emitRelative(target)
		}
		if exit, ok := w.Lookup(exitLabel); ok {
			p.exit = exit
		}
		w.EmitWord(p.locals)
		w.EmitWord(p.parameters)
		w.emitRelative(p.exit)
	}
	w.emitRelative(p.entry)
	w.segment.entries[p.number] = w.Here()
	w.Emit(byte(p.tag), byte(p.level))
	w.procedure, w.Scope = nil, ""
}

// procedureStatement deals with what can stand only in a procedure.
func (w *codefileWriter) procedureStatement(s *asm.Statement) (done bool) {
	p := w.procedure
	if p == nil {
		if s.Op == ".jumps" || s.Op == ".cases" || !strings.HasPrefix(s.Op, ".") {
			w.Errorf(s.Pos(), "%s needs a .segment and a .proc before it", strings.ToUpper(s.Op))
			return true
		}
		return false
	}
	switch s.Op {
	case ".jumps":
		for _, arg := range w.Args(s, 1, maxJumpEntries) {
			w.addJumpEntry(arg, w.target(arg))
		}
	case ".cases":
		for _, arg := range w.Args(s, 1, math.MaxInt) {
			w.emitRelative(w.target(arg))
		}
	case "ujp", "fjp", "efj", "nfj":
		w.emitJump(s)
	case "rnp", "rbp":
		p.exit = w.Here() // unless a label says otherwise
		return false
	default:
		return false
	}
	return true
}

func (w *codefileWriter) target(arg asm.Arg) int { return w.EvalIn(arg, -memorySize, memorySize) }

// emitJump goes through the jump table unless the target is near. A second
// operand chooses the entry, by its offset from JTAB. Such an offset may also
// stand alone.
func (w *codefileWriter) emitJump(s *asm.Statement) {
	args, jumps := w.Args(s, 1, 2), w.procedure.jumps
	arg := args[0]
	operand := w.EvalIn(arg, math.MinInt8, memorySize)
	switch {
	case len(args) == 2:
		offset, p := w.EvalIn(args[1], math.MinInt8, -1), w.procedure.procedure
		p.exit, _ = w.Lookup(exitLabel)
		if target, ok := p.farTarget(jumps, offset); !ok || target != operand {
			w.Errorf(args[1], "the entry at %d from JTAB does not lead to %s", offset, arg.Text)
		}
		operand = offset
	case operand >= 0 && !isNear(w.Here(), operand):
		entry := slices.Index(jumps, operand)
		if entry < 0 {
			entry = w.addJumpEntry(arg, operand)
		}
		operand = firstJumpEntry - 2*entry
	}
	code, err := w.EncodeValues(s.Op, operand)
	if err != nil {
		w.Errorf(arg, "%v", err)
	}
	w.Emit(code...)
}

// isNear reports whether a jump at addr reaches target without the jump table.
func isNear(addr, target int) bool {
	distance := target - (addr + jumpSize)
	return distance >= 0 && distance <= maxShortJump
}

func (w *codefileWriter) addJumpEntry(at asm.Arg, target int) (entry int) {
	p := w.procedure
	if len(p.jumps) == maxJumpEntries {
		w.Errorf(at, "the procedure's jump table is full: it holds %d targets that are behind or far ahead", maxJumpEntries)
		return 0
	}
	p.jumps = append(p.jumps, target)
	return len(p.jumps) - 1
}

// farTarget returns where a jump through the word at an offset from JTAB leads,
// given the jump table. The cross compiler also jumps through the attributes.
func (p procedure) farTarget(jumps []int, offset int) (target int, ok bool) {
	switch entry, inTable := jumpEntry(offset); {
	case offset == entryAttribute:
		return p.entry, true
	case offset == exitAttribute:
		return p.exit, true
	case inTable && entry < len(jumps):
		return jumps[entry], true
	}
	return 0, false
}

// jumpEntry returns the index in the jump table of the word at an offset from JTAB.
func jumpEntry(offset int) (entry int, ok bool) {
	return (firstJumpEntry - offset) / 2, offset <= firstJumpEntry && offset%2 == 0
}
