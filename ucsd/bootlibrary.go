package ucsd

import (
	"github.com/retrovm/retrovm/ucsd/internal/long"
	"github.com/retrovm/retrovm/ucsd/internal/real"
)

// The stock II.0 system can neither link its library nor load it as intrinsic
// units, so Go stands in for it. The characters still pass through the system's
// own procedures, since the files are the system's.
const (
	getProcedure         = 7  // FGET
	writeStringProcedure = 19 // FWRITESTRING

	// resumeSegment is one that no system has. All its procedures are resumeReading.
	resumeSegment = maxSegments - 1
)

// librarySegment returns a segment that cross-compiled programs call, or nil.
func (b *booted) librarySegment(number int) *segmentImage {
	switch number {
	case resumeSegment:
		return &segmentImage{routine: func(int) routine { return func(*Machine) { b.resumeReading() } }}
	case transcendSegment, longIOSegment, pascalIOSegment:
	default:
		return nil
	}
	image := &b.library[number-transcendSegment]
	if image.routine == nil {
		unit := standardIntrinsic(number)
		for i, s := range unit.services {
			if run := b.libraryRoutine(linkerName(s.name)); run != nil {
				unit.services[i].run = run
			}
		}
		*image = segmentImage{name: linkerName(unit.name), routine: serving(unit.services)}
	}
	return image
}

// linkLibrary binds the names that the compiler has left for the linker.
func (b *booted) linkLibrary(externals map[int]string) func(procedure int) routine {
	var bound map[int]routine
	for procedure, name := range externals {
		put(&bound, procedure, b.libraryRoutine(name))
	}
	return func(procedure int) routine { return bound[procedure] }
}

func (b *booted) libraryRoutine(name string) routine {
	switch name {
	case "DECOPS":
		return (*Machine).decops
	case "FSEEK":
		return (*Machine).seekSystemFile
	case "FWRITERE":
		return func(m *Machine) {
			decimals, width := m.popInt(), m.popInt()
			s := real.Format(m.PopReal(), min(width, 0), decimals)
			if decimals < 0 {
				width = 0
			}
			m.writeBySystem(s, max(width, len(s)))
		}
	case "FWRITEDE":
		return func(m *Machine) {
			width := m.popInt()
			m.writeBySystem(m.popLongWords(long.MaxWords).String(), width)
		}
	case "FREADREA":
		return func(*Machine) { b.beginReading(0) }
	case "FREADDEC":
		return func(m *Machine) { b.beginReading(longSize(m.popInt())) }
	}
	return nil
}

// writeBySystem has the system write s to the file on top of the stack, and
// return to the routine's caller.
func (m *Machine) writeBySystem(s string, width int) {
	m.setString(numberBuffer, []byte(s[:min(len(s), maxString)]))
	m.push(numberBuffer)
	m.push(width)
	m.call(systemSegment, writeStringProcedure)
}

// A numberReading is a READ of a real or a long integer, between two characters.
type numberReading struct {
	caller        int // where the program goes on afterwards
	fib, variable int
	words         int // of a long integer; 0 for a real
	text          []byte
}

func (b *booted) beginReading(words int) {
	m := b.m
	variable, fib := m.popAddress(), m.popAddress()
	b.reading = numberReading{caller: m.PC(), fib: fib, variable: variable, words: words, text: b.reading.text[:0]}
	if windowState(m.word(fib+fibState)) == stale {
		b.getCharacter()
		return
	}
	b.resumeReading()
}

// getCharacter calls the system's GET, which returns to a call of resumeReading.
func (b *booted) getCharacter() {
	m, resume := b.m, [...]byte{opCXP, resumeSegment, 1}
	if [len(resume)]byte(m.memory.Bytes(resumeAddress, len(resume))) != resume {
		m.memory.Write(resumeAddress, resume[:])
	}
	m.push(b.reading.fib)
	m.cpu.Jump(resumeAddress)
	m.call(systemSegment, getProcedure)
}

// resumeReading takes the character in the file's window, or ends the number.
func (b *booted) resumeReading() {
	m, r := b.m, &b.reading
	c, eof := m.memory.Byte(m.word(r.fib+fibWindow)), m.word(r.fib+fibEOF)&1 != 0
	continues := continuesInteger
	if r.words == 0 {
		continues = continuesReal
	}
	switch {
	case eof:
	case c == ' ' && len(r.text) == 0:
		b.getCharacter()
		return
	case continues(r.text, c) && len(r.text) < maxString:
		r.text = append(r.text, c)
		b.getCharacter()
		return
	}
	valid, size := false, 2*r.words
	if r.words == 0 {
		var x float32
		x, valid = parseReal(r.text)
		m.PushReal(x)
		size = 4
	} else {
		var n long.Int
		n, valid = parseLong(r.text)
		m.pushLongWords(n, r.words)
	}
	m.memory.Write(r.variable, m.stack.PopBytes(size))
	if !valid && !eof || len(r.text) == maxString {
		m.setIOResult(ioBadFormat)
	}
	m.cpu.Jump(r.caller)
}
