package lucidata_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/lucidata"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// A generator writes programs in the shapes that the compiler does: nested FOR
// loops, calls and typed expressions. Now and then it writes something that
// faults, or that bends a frame.
type generator struct {
	*rand.Rand
	out      strings.Builder
	dialect  lucidata.Dialect
	labels   int
	routines int // how many may be called from here
	inMain   bool
	wildness int // one choice in so many is a wild one
}

// Every routine has a frame of frameSize bytes, whose first variable is its
// integer parameter.
const frameSize = 120

var generatedSizes = map[string]int{"b": 1, "i": 2, "alfa": 6, "set": 8}

func (g *generator) emit(format string, args ...any) { fmt.Fprintf(&g.out, format+"\n", args...) }
func (g *generator) pick(choices ...string) string   { return choices[g.IntN(len(choices))] }
func (g *generator) wild() bool                      { return g.IntN(g.wildness) == 0 }
func (g *generator) relation() string                { return g.pick("eq", "ne", "lt", "gt", "le", "ge") }

func (g *generator) label() string {
	g.labels++
	return fmt.Sprint("L", g.labels)
}

func (g *generator) number() int {
	if g.wild() {
		return []int{0, -1, 255, 256, 181, 32767, -32767, -32768}[g.IntN(8)]
	}
	return 1 + g.IntN(9)
}

// variable returns a level and an offset. Variables of different types overlap.
func (g *generator) variable() string {
	switch {
	case g.wild():
		// The frame's header, the stack above it, or the far side of memory.
		return fmt.Sprintf("%s, %d", g.pick("0", "1", "3", "32"), []int{g.IntN(8), frameSize + g.IntN(30), 0xFDFF + g.IntN(9)}[g.IntN(3)])
	case g.inMain:
		return fmt.Sprint("0, ", 26+g.IntN(14))
	}
	return fmt.Sprintf("%d, %d", g.IntN(2), 26+g.IntN(14))
}

func (g *generator) subscript(size int) {
	dimensions := 1 + g.IntN(2)
	for range dimensions {
		if g.wild() {
			g.integer(1)
		} else {
			g.emit("const.i %d", g.IntN(2))
		}
	}
	g.emit("index %d, %d, 0", dimensions, size)
}

func (g *generator) load(suffix string) {
	if g.IntN(3) > 0 {
		g.emit("load.%s %s", suffix, g.variable())
		return
	}
	g.subscript(generatedSizes[suffix])
	g.emit("load.%s.x %s", suffix, g.variable())
}

func (g *generator) value(suffix string, depth int) {
	switch suffix {
	case "b":
		g.scalar(depth)
	case "i":
		g.integer(depth)
	case "set":
		g.set(depth)
	default:
		if g.IntN(2) == 0 {
			g.emit(`const "AB\x%02xDE\x%02x"`, g.IntN(256), g.IntN(256))
		} else {
			g.load(suffix)
		}
	}
}

// operand is an integer that is seldom large enough to overflow.
func (g *generator) operand(depth int) {
	if g.integer(depth); !g.wild() {
		g.emit("bits 0, 63\nsub.k 20")
	}
}

func (g *generator) integer(depth int) {
	switch n := g.IntN(10); {
	case depth == 0 && n < 4:
		g.emit("const.i %d", g.number())
	case depth == 0 || n < 2:
		g.load("i")
	case n < 4:
		g.operand(depth - 1)
		g.operand(depth - 1)
		g.emit("%s", g.pick("add", "sub", "mul"))
	case n < 6:
		g.operand(depth - 1)
		g.emit("%s %d", g.pick("add.k", "sub.k", "mul.k", "div.k", "mod.k", "neg", "abs", "sqr"), g.number())
	case n == 6:
		g.operand(depth - 1)
		g.emit("const.i %d\n%s", g.number(), g.pick("div", "div\ncheck 2", "mul"))
	case n == 7 && g.routines > 0:
		level := 1
		if g.inMain {
			level = 0
		}
		g.emit("mark %d, 2", level)
		g.integer(depth - 1)
		g.emit("enter %d, routine%d", level, g.IntN(g.routines))
	case n == 8:
		g.set(depth - 1)
		g.emit("card")
	default:
		g.scalar(depth - 1)
		g.emit("widen")
	}
}

// member is a byte from 1 to 64, unless it is wild.
func (g *generator) member(depth int) {
	if g.integer(depth); !g.wild() {
		g.emit("bits 0, 63\nadd.k 1")
	}
	g.emit("%s", g.pick("narrow", "chr"))
}

func (g *generator) scalar(depth int) {
	switch n := g.IntN(8); {
	case depth == 0 && n < 4:
		g.emit("const.b %d", byte(g.number()))
	case depth == 0 || n == 0:
		g.load("b")
	case n == 1:
		g.member(depth - 1)
		g.emit("%s", g.pick("succ 1, 65", "pred 0, 64", "in.bounds 5, 40", "ord\nnarrow"))
	case n == 2:
		g.integer(depth - 1)
		g.emit("in.range %d", g.IntN(3))
	case n == 3:
		g.emit("mark 0, 1\nconst.i %d\npeek", 0x200+g.IntN(400))
	default:
		g.test(depth-1, "0")
	}
}

func (g *generator) set(depth int) {
	switch n := g.IntN(4); {
	case depth == 0 && n < 2:
		g.emit("set.new %d\nset.add %d", g.IntN(65), g.IntN(65))
	case depth == 0:
		g.load("set")
	case n == 0:
		g.member(depth - 1)
		g.emit("set.new.b")
		g.member(depth - 1)
		g.emit("set.add.b")
	default:
		g.set(depth - 1)
		g.set(depth - 1)
		g.emit("%s", g.pick("set.or", "set.and", "set.diff"))
	}
}

// test jumps to the target if it fails, or with "0" pushes its result.
func (g *generator) test(depth int, target string) {
	var suffix, instruction string
	switch g.IntN(8) {
	case 0:
		suffix, instruction = "b", g.pick("and", "or", "eq.b", "ne.b")
	case 1:
		suffix, instruction = "alfa", g.relation()+".alfa"
	case 2:
		suffix, instruction = "set", g.pick("eq.set", "eq.block 8,")
	case 3:
		g.member(depth)
		g.set(depth)
		instruction = "in.set"
	case 4:
		g.integer(depth)
		instruction = "odd"
	case 5:
		g.scalar(depth)
		instruction = "not"
	default:
		suffix, instruction = "i", g.relation()+".i"
	}
	if suffix != "" {
		g.value(suffix, depth)
		g.value(suffix, depth)
	}
	g.emit("%s %s", instruction, target)
}

func (g *generator) assignment() {
	suffix := g.pick("b", "i", "i", "alfa", "set")
	switch {
	case g.IntN(3) > 0:
		g.value(suffix, 2)
	case g.dialect == lucidata.Published:
		g.value(suffix, 2)
		g.subscript(generatedSizes[suffix])
		suffix += ".x"
	default:
		g.subscript(generatedSizes[suffix])
		g.value(suffix, 2)
		suffix += ".x"
	}
	g.emit("store.%s %s", suffix, g.variable())
}

func (g *generator) statements(depth int) {
	for range 1 + g.IntN(3) {
		g.statement(depth)
	}
}

func (g *generator) statement(depth int) {
	first, second := g.label(), g.label()
	switch n := g.IntN(14); {
	case g.wild():
		g.emit("%s", g.pick("drop 1", "alloc 3", "mark 0, 1", "return", "case.error", "load.i 0, 6\nadd.k 4\nstore.i 0, 6", "check 9"))
	case n < 3 && depth > 0:
		v := g.variable()
		g.emit("const.i 0\nstore.i %s\nconst.i %d\nload.i %[1]s\n%[3]s: ge.i.keep %s", v, g.IntN(12), first, second)
		g.statements(depth - 1)
		g.emit("add.k 1\nstore.i %s\nalloc 2\njump %s\n%s: drop 4", v, first, second)
	case n < 5 && depth > 0:
		g.test(1, first)
		g.statements(depth - 1)
		g.emit("jump %s\n%s:", second, first)
		g.statements(depth - 1)
		g.emit("%s:", second)
	case n == 5:
		g.scalar(1)
		g.emit("const.b 0\n%s.b.keep\njump.false %s\nnop\n%[2]s: drop 2", g.pick("eq", "ne"), first)
	case n == 6:
		size := 1 + g.IntN(20)
		g.emit("const.b %d\nload.block %s\nconst.b %[1]d\nstore.block %[3]s", size, g.variable(), g.variable())
	case n == 7:
		g.emit("mark 0, 0\nconst.i %d\nconst.b %d\npoke", 0x2A0+g.IntN(g.wildness)*0x100%0x8000, g.IntN(256))
	case n == 8:
		g.operand(1)
		g.emit("write.i 2, 4, 1")
	case n == 9:
		g.emit("call 0, leaf")
	default:
		g.assignment()
	}
}

// generate returns a program, and budgets at which to compare the engines.
func generate(seed uint64) (vmtest.Case, []int64) {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 6800))}
	g.dialect = []lucidata.Dialect{lucidata.Version22, lucidata.Version22, lucidata.Version12, lucidata.Published}[g.IntN(4)]
	g.wildness = []int{30, 300, 3000}[g.IntN(3)]
	g.emit(".range 0, 2\n.range -1, 1\n.range -40, 40\njump main\nleaf: load.i 1, 26\nstore.i 1, 30\nreturn")
	for ; g.routines < 3; g.routines++ {
		g.emit("routine%d: alloc %d", g.routines, frameSize-8)
		g.statements(1)
		if g.IntN(3) == 0 { // recursion, by the parameter's last three bits
			done := g.label()
			g.emit("load.i 0, 8\nbits 0, 7\nconst.i 0\ngt.i %s\nmark 1, 2\nload.i 0, 8\nbits 0, 7\nsub.k 1\nenter 1, routine%d\ndrop 2\n%[1]s:", done, g.routines)
		}
		g.integer(1)
		g.emit("store.i 0, 0\nreturn")
	}
	g.inMain = true
	globals, leak := frameSize, 0
	if g.IntN(4) == 0 { // go round with less and less room
		globals, leak = 64400, 1+g.IntN(20)
	}
	g.emit("main: alloc %d\nagain:", globals)
	g.statements(2)
	g.statements(2)
	g.emit("alloc %d\njump again", leak)
	budgets := make([]int64, 12)
	for i := range budgets {
		budgets[i] = 1 + g.Int64N(2<<g.IntN(13))
	}
	return vmtest.Case{Format: lucidata.Format, Asm: g.out.String(), Dialect: string(g.dialect)}, budgets
}

func checkGenerated(t *testing.T, seed uint64) {
	c, budgets := generate(seed)
	if err := vmtest.Compare(c, budgets...); err != nil {
		t.Fatalf("seed %d, dialect %s, budgets %v: %v\n%s", seed, c.Dialect, budgets, err, c.Asm)
	}
}

func TestGeneratedPrograms(t *testing.T) {
	for seed := range uint64(60) {
		checkGenerated(t, seed)
	}
}

func FuzzRunMatchesStep(f *testing.F) {
	f.Add(uint64(1979))
	f.Fuzz(checkGenerated)
}
