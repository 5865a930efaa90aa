package compiler

import (
	"github.com/retrovm/retrovm/pl0/internal/pcode"
	"github.com/retrovm/retrovm/vm"
)

// lineEnd is what every RCOS compiler ends a line with.
const lineEnd = "\r\n"

// The lost PLL/2 compiler put these in the level of some instructions. This
// module's machine ignores them, but RCOS for DOS takes no name without.
const (
	levelOfName = 1
	levelOfRead = 4
)

// A generator writes P-code. Where the images of the original PLL/2 compiler show
// how it translated something, the generator does the same.
type generator struct {
	code    []pcode.Instruction
	symbols vm.Symbols
	level   int    // of the block being translated; the main program's is 0
	line    int    // of the source, for the code that follows
	full    func() // called when there is no more room; it does not return
}

// A place is a word in the frame of the block at some level.
type place struct{ level, offset int }

// A routine is a procedure or function as its callers see it.
type routine struct {
	level      int // of the block that declares it
	parameters int
	isFunction bool

	entry int    // 0 until its statements begin
	early []jump // calls from the routines inside it, which come before that
}

// anyNumber stands for the parameters of a routine whose heading is wrong.
const anyNumber = -1

// A jump is the address of an instruction whose target is not yet known.
type jump int

func (g *generator) here() int { return len(g.code) }

func (g *generator) emit(op pcode.Opcode, level, n int) {
	if g.here() == pcode.MaxInstructions {
		g.full()
	}
	if lines := g.symbols.Lines; len(lines) == 0 || lines[len(lines)-1].Line != g.line {
		g.symbols.Lines = append(lines, vm.Line{Addr: g.here(), Line: g.line})
	}
	g.code = append(g.code, pcode.Instruction{Op: op, Level: byte(level), N: int16(n)})
}

func (g *generator) literal(n int)            { g.emit(pcode.LIT, 0, n) }
func (g *generator) operate(o pcode.Operator) { g.emit(pcode.OPR, 0, int(o)) }
func (g *generator) drop(words int)           { g.emit(pcode.INT, 0, -words) }
func (g *generator) service(s pcode.Service)  { g.emit(pcode.CSP, 0, int(s)) }
func (g *generator) read(s pcode.Service)     { g.emit(pcode.CSP, levelOfRead, int(s)) }
func (g *generator) writeFile(format byte)    { g.emit(pcode.CSP, int(format), int(pcode.FileWrite)) }

// literalSince reports whether the code from start on is a single literal.
func (g *generator) literalSince(start int) (value int, ok bool) {
	if g.here() != start+1 || g.code[start].Op != pcode.LIT {
		return 0, false
	}
	return int(g.code[start].N), true
}

// access loads or stores a variable. The machine finds its frame by following a
// static link for each level between here and there.
func (g *generator) access(op pcode.Opcode, at place) { g.emit(op, g.level-at.level, at.offset) }

// text pushes a string: its bytes, and then its length.
func (g *generator) text(s string) {
	g.bytes(s)
	g.literal(len(s))
}

func (g *generator) bytes(s string) {
	for i := range len(s) {
		g.literal(int(s[i]))
	}
}

// namedService calls a service with a name, and whatever more pushes after that.
func (g *generator) namedService(s pcode.Service, name string, more func()) {
	g.bytes(name)
	g.emit(pcode.LIT, levelOfName, len(name))
	if more != nil {
		more()
	}
	g.emit(pcode.CSP, levelOfName, int(s))
}

func (g *generator) jumpBack(to int) { g.emit(pcode.JMP, 0, to) }

// jumpBackIf pops a condition. Any word but 0 is true, yet JPC tests for
// equality, so a jump on true is only for the result of a comparison.
func (g *generator) jumpBackIf(when bool, to int) {
	wanted := 0
	if when {
		wanted = 1
	}
	g.emit(pcode.JPC, wanted, to)
}

// jumpAhead and jumpAheadIf emit a jump that land completes.
func (g *generator) jumpAhead() jump {
	g.jumpBack(0)
	return jump(g.here() - 1)
}

func (g *generator) jumpAheadIf(when bool) jump {
	g.jumpBackIf(when, 0)
	return jump(g.here() - 1)
}

// land makes the next instruction the target of the jumps.
func (g *generator) land(jumps ...jump) {
	for _, j := range jumps {
		g.code[j].N = int16(g.here())
	}
}

// enter begins the statements of a routine, with room for its frame.
func (g *generator) enter(r *routine, frameSize int) {
	r.entry = g.here()
	g.land(r.early...)
	g.emit(pcode.INT, 0, frameSize)
}

// leave ends them.
func (g *generator) leave(r *routine, name string, locals []vm.Local) {
	g.operate(pcode.Return)
	g.symbols.Procedures = append(g.symbols.Procedures, vm.Procedure{Addr: r.entry, End: g.here(), Name: name, Locals: locals})
}

// beginCall comes before a call's arguments, under which a function leaves its result.
func (g *generator) beginCall(r *routine) {
	if r.isFunction {
		g.emit(pcode.INT, 0, 1)
	}
}

// endCall comes after them.
func (g *generator) endCall(r *routine) {
	if r.entry == 0 {
		r.early = append(r.early, jump(g.here()))
	}
	g.emit(pcode.CAL, g.level-r.level, r.entry)
	if r.parameters > 0 {
		g.drop(r.parameters)
	}
}

// image returns the finished program.
func (g *generator) image(file, source string) vm.Image {
	data := make([]byte, 0, len(g.code)*pcode.InstructionSize)
	for _, in := range g.code {
		data = in.Append(data)
	}
	symbols := g.symbols
	symbols.Files = map[string]string{file: source}
	for i := range symbols.Lines {
		symbols.Lines[i].File = file
	}
	return vm.Image{Name: file, Data: data, Symbols: &symbols}
}
