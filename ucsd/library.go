package ucsd

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strings"

	"github.com/retrovm/retrovm/ucsd/internal/console"
	"github.com/retrovm/retrovm/vm"
)

const libraryName = "SYSTEM.LIBRARY"

// The segments of Apple's intrinsic units.
const (
	turtleSegment     = 20
	turtleDataSegment = 21
	appleStuffSegment = 22
	chainSegment      = 28
	transcendSegment  = 29
	longIOSegment     = 30
	pascalIOSegment   = 31
)

// An intrinsic is one of Apple's units. Its procedure 1 initialises it.
type intrinsic struct {
	name     string
	services []service // nil if Go does not provide it
}

var initialise = service{"initialise", func(*Machine) {}}

// standardIntrinsic returns the unit that Apple's library has in a segment, if any.
func standardIntrinsic(segment int) intrinsic {
	switch segment {
	case turtleSegment, turtleDataSegment:
		return intrinsic{name: "TURTLEGRAPHICS"}
	case appleStuffSegment:
		return intrinsic{"APPLESTUFF", appleStuffServices(func(m *Machine) *console.Console { return m.system.(*host).console })}
	case chainSegment:
		return intrinsic{"CHAINSTUFF", []service{
			1: initialise,
			2: {"SETCHAIN", hosted((*host).setChain)},
			3: {"SETCVAL", hosted((*host).setChainValue)},
			4: {"GETCVAL", hosted((*host).getChainValue)},
			5: {"SWAPON", initialise.run}, // the system takes no memory here
			6: {"SWAPOFF", initialise.run},
			7: {"SWAPGPON", initialise.run},
		}}
	case transcendSegment:
		return intrinsic{"TRANSCEND", transcendServices()}
	case longIOSegment:
		return intrinsic{"LONGINTIO", []service{
			1: initialise,
			2: {"FREADDEC", hosted((*host).readLong)},
			3: {"FWRITEDEC", hosted((*host).writeLong)},
			4: {"DECOPS", (*Machine).decops},
		}}
	case pascalIOSegment:
		return intrinsic{"PASCALIO", []service{
			1: initialise,
			2: {"FSEEK", hosted((*host).seek)},
			3: {"FREADREAL", hosted((*host).readReal)},
			4: {"FWRITEREAL", hosted((*host).writeReal)},
			5: {"FREADDEC", hosted((*host).readLong)},
			6: {"FWRITEDEC", hosted((*host).writeLong)},
		}}
	}
	return intrinsic{}
}

func transcendServices() []service {
	function := func(name string, f func(float64) float64) service {
		apply := realUnary(f)
		return service{name, func(m *Machine) {
			m.dropResultWords()
			apply(m, nil)
		}}
	}
	return []service{
		1: initialise,
		2: function("SIN", math.Sin),
		3: function("COS", math.Cos),
		4: function("EXP", exponential),
		5: function("ATAN", math.Atan),
		6: function("LN", naturalLog),
		7: function("LOG", commonLog),
		8: function("SQRT", squareRoot),
	}
}

// appleStuffServices is APPLESTUFF on a machine with no game port or loudspeaker.
func appleStuffServices(keyboard func(*Machine) *console.Console) []service {
	const centredPaddle = 127
	ignore := func(words int) routine { return func(m *Machine) { m.stack.Drop(words) } }
	function := func(arguments int, result func(*Machine) int) routine {
		return func(m *Machine) {
			m.dropResultWords()
			m.stack.Drop(arguments)
			m.push(result(m))
		}
	}
	return []service{
		1: initialise,
		2: {"PADDLE", function(1, func(*Machine) int { return centredPaddle })},
		3: {"BUTTON", function(1, func(*Machine) int { return boolWord(false) })},
		4: {"TTLOUT", ignore(2)},
		5: {"KEYPRESS", function(0, func(m *Machine) int { return boolWord(keyboard(m).KeyPressed()) })},
		6: {"RANDOM", function(0, func(m *Machine) int { return m.cpu.Rand().IntN(math.MaxInt16 + 1) })},
		7: {"RANDOMIZE", ignore(0)}, // the host has chosen the seed
		8: {"NOTE", ignore(2)},
	}
}

// libraryRoutine returns what the II.0 linker would supply under a name, or nil.
func libraryRoutine(name string) routine {
	for _, segment := range []int{pascalIOSegment, longIOSegment} {
		for _, s := range standardIntrinsic(segment).services[2:] {
			if linkerName(s.name) == name {
				return s.run
			}
		}
	}
	return nil
}

// search finds a segment of the program.
func (h *host) search(number int) *segmentImage {
	unit, from := standardIntrinsic(number), h.program
	if from.segment(number) == nil && h.readLibrary() {
		from = h.library
	}
	switch s := from.segment(number); {
	case s != nil && !unit.replaces(s):
		return s.image(from.symbols)
	case unit.services != nil:
		return &segmentImage{name: linkerName(unit.name), routine: serving(unit.services)}
	}
	// The embedder may stand in for it, so only a call that nobody serves is an error.
	return &segmentImage{routine: func(int) routine {
		switch title := h.program.unitTitle(number); {
		case unit.name != "":
			noProcedureError.raisef("the program needs the unit %s, which is not provided", title)
		case h.library == nil:
			noProcedureError.raisef("%s is not in the codefile, and the program's folder has no %s", title, libraryName)
		default:
			noProcedureError.raisef("%s is neither in the codefile nor in %s", title, libraryName)
		}
		return nil
	}}
}

// unitTitle names an intrinsic unit as well as the codefile allows.
func (p *Program) unitTitle(segment int) string {
	if name := cmp.Or(p.unitNames[segment], standardIntrinsic(segment).name); name != "" {
		return fmt.Sprintf("%s (segment %d)", name, segment)
	}
	return fmt.Sprintf("segment %d", segment)
}

// replaces reports whether Go stands in for a segment. Apple's own units have
// machine code or reach into the operating system, all but TRANSCEND, whose last
// digits only its own p-code gives.
func (unit intrinsic) replaces(s *Segment) bool {
	if unit.services == nil || s.Name != linkerName(unit.name) {
		return false
	}
	return s.Number != transcendSegment || slices.ContainsFunc(s.procedures, func(p procedure) bool { return p.kind != pcodeProcedure })
}

// readLibrary reports whether the program's folder has a library.
func (h *host) readLibrary() bool {
	if h.library != nil {
		return true
	}
	if _, err := h.cpu.Env().Files.Stat(libraryName); errors.Is(err, fs.ErrNotExist) {
		return false
	}
	h.library = h.readCodefile(libraryName)
	return true
}

func (h *host) readCodefile(name string) *Program {
	data, err := h.readHostFile(name)
	if err != nil {
		systemIOError.raisef("%w", err)
	}
	prog, err := Parse(data)
	if err != nil {
		systemIOError.raisef("%s: %w", name, err)
	}
	return prog
}

// image returns the segment with Go bound to the library routines that it lacks.
func (s *Segment) image(symbols *vm.Symbols) *segmentImage {
	image := &segmentImage{name: s.Name, code: s.Code, dataSize: s.dataSize, externals: s.externals, symbols: symbols, origin: s.offset}
	var bound map[int]routine
	for _, p := range s.procedures {
		switch {
		case p.kind == externalProcedure:
			put(&bound, p.number, libraryRoutine(s.externals[p.number]))
		case p.kind == nativeProcedure && strings.HasPrefix(string(s.Code[p.entry:min(p.entry+len(decopsTag), p.table)]), decopsTag):
			put(&bound, p.number, (*Machine).decops)
		}
	}
	image.routine = func(procedure int) routine { return bound[procedure] }
	return image
}

// decopsTag begins the stand-in for DECOPS that the cross compiler's library links in.
const decopsTag = "decops:"

func (h *host) setChain() { h.chainTo = string(h.stringAt(h.popAddress())) }
func (h *host) setChainValue() {
	h.chainValue = append(h.chainValue[:0], h.stringAt(h.popAddress())...)
}

func (h *host) getChainValue() {
	const stringSize = 80 // the parameter is a plain STRING
	h.setString(h.popAddress(), h.chainValue[:min(len(h.chainValue), stringSize)])
}

// chainedProgram reads the program that SETCHAIN has named. As at the system's
// command line, .CODE is understood unless the name ends in a period.
func (h *host) chainedProgram() *Program {
	name, exact := strings.CutSuffix(parseTitle(h.chainTo).name, ".")
	if !exact && !hasSuffixFold(name, ".CODE") {
		name += ".CODE"
	}
	prog := h.readCodefile(name)
	if err := prog.checkRunnable(); err != nil {
		systemIOError.raisef("%s: %w", name, err)
	}
	return prog
}
