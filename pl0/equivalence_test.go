package pl0_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// A generator writes random programs. They are mostly well formed, so that they
// loop, call and switch processes for a while before anything goes wrong.
type generator struct {
	random *rand.Rand
	// forced holds choices that replace the first random ones, so that a fuzzer
	// can change one part of a program.
	forced []byte

	out       strings.Builder
	labels    int
	published bool
	wildness  int // in how many of 1000 places it does something reckless
	procedure int // the one being written; it calls those after it
}

// Every frame has these words after its links. The first count loops, by depth.
const (
	procedures = 4
	counters   = 3
	variables  = 8
	frameSize  = 3 + counters + variables
)

func (g *generator) intN(n int) int {
	r := g.random.IntN(n)
	if len(g.forced) > 0 {
		r, g.forced = (r+int(g.forced[0]))%n, g.forced[1:]
	}
	return r
}

func pick[T any](g *generator, choices ...T) T { return choices[g.intN(len(choices))] }

func (g *generator) wild() bool { return g.intN(1000) < g.wildness }

func (g *generator) emit(format string, args ...any) { fmt.Fprintf(&g.out, format+"|", args...) }

func (g *generator) label() string {
	g.labels++
	return fmt.Sprint("l", g.labels)
}

func (g *generator) program() string {
	g.out.Reset()
	g.procedure = 0
	g.emit("INT 0,%d", pick(g, frameSize, frameSize, frameSize, 32767-g.intN(70)))
	for _, name := range []string{"a", "b"} {
		g.emit(`%q|%d|CSP 0,SEM_CREATE|%[1]q|8|CSP 0,SHR_CREATE|%[1]q|CSP 0,SHR_OPEN|INT 0,-3`, name, g.intN(3))
	}
	for range g.intN(3) {
		g.emit("%s|STO 0,%d", fork, g.variable())
	}
	g.emit("top:")
	g.statements(0)
	g.emit("JMP 0,top")
	for g.procedure = 1; g.procedure <= procedures; g.procedure++ {
		g.emit("p%d: INT 0,%d", g.procedure, frameSize)
		g.statements(1)
		g.expression(1)
		g.emit("STO 0,-2|OPR 0,RET")
	}
	return code(g.out.String())
}

func (g *generator) variable() int {
	if g.wild() {
		return g.intN(frameSize+12) - 4 // links, and words above the top
	}
	return 3 + counters + g.intN(variables)
}

func (g *generator) level() int { return pick(g, 0, 0, 0, 1, 2) }

func (g *generator) statements(depth int) {
	for range 1 + g.intN(4) {
		g.statement(depth)
	}
}

func (g *generator) statement(depth int) {
	switch choice := g.intN(12); {
	case g.wild():
		g.emit("%s", pick(g, "INT 0,-1", "INT 0,700", "INT 0,-20", "OPR 0,RET", "OPR 0,30", "CSP 0,CHIN", "JMP 0,top", "JMP 0,-1",
			"1|CSP 0,SEM_CLOSE|INT 0,-1", "2|CSP 0,SEM_WAIT|INT 0,-1", "1|CSP 0,SHR_CLOSE|INT 0,-1", fork+"|INT 0,-1",
			`"big"|999|CSP 0,SHR_CREATE|INT 0,-1`, "0|0|CAL 1,p1|INT 0,-2"))
	case choice < 2 && depth < counters:
		top, end := g.label(), g.label()
		g.emit("%d|STO 0,%d|%s: LOD 0,%[2]d|0|OPR 0,GT|JPC 0,%[4]s", g.intN(20), 3+depth, top, end)
		g.statements(depth + 1)
		g.emit("LOD 0,%d|OPR 0,DEC|STO 0,%[1]d|JMP 0,%s|%s:", 3+depth, top, end)
	case choice < 4 && depth < counters:
		skip := g.label()
		g.expression(2)
		g.emit("JPC %d,%s", pick(g, 0, 0, 1, 2), skip)
		g.statements(depth + 1)
		g.emit("%s:", skip)
	case choice == 4 && depth < counters:
		id := pick(g, 1, 2, 2, 3)
		g.emit("%d|CSP 0,SEM_SIGNAL|STO 0,%d", id, g.variable())
		g.statement(depth + 1)
		g.emit("%d|CSP 0,SEM_WAIT|STO 0,%d", id, g.variable())
	case choice == 5:
		g.emit(`%d|CSP 0,SEM_SIGNAL|%d|CSP 0,SEM_WAIT|INT 0,-2`, 1+g.intN(2), 1+g.intN(2))
	case choice == 6 && g.published:
		g.expression(2)
		g.index()
		g.emit("STOX %d,%d", g.level(), 3+counters)
	case choice == 6:
		g.index()
		g.expression(2)
		g.emit("STOX %d,%d", g.level(), 3+counters)
	case choice == 7:
		g.expression(1)
		g.expression(1)
		g.emit("%s", pick(g, "STO 255,0", "CSP 0,NUMOUT|CSP 0,CHOUT"))
	default:
		g.expression(3)
		g.emit("STO %d,%d", g.level(), g.variable())
	}
}

func (g *generator) index() {
	if g.expression(1); !g.wild() {
		g.emit("%d|OPR 0,AND", variables-1)
	}
}

func (g *generator) expression(depth int) {
	choice := g.intN(16)
	if depth == 0 {
		choice %= 4
	}
	switch {
	case choice == 0:
		g.emit("%d", pick(g, 0, 1, -1, 2, 7, 15, 16, 64, 255, 256, 32767, -32768, g.intN(65536)-32768))
	case choice == 1:
		g.emit("%s", pick(g, "INT 0,1", "LOD 0,3", "LOD 0,4")) // what an earlier instruction left there
	case choice < 4:
		g.emit("LOD %d,%d", g.level(), g.variable())
	case choice == 4:
		g.expression(depth - 1)
		g.emit("%s", pick(g, "OPR 0,NEG", "OPR 0,LOW", "OPR 0,NOT", "OPR 0,INC", "OPR 0,DEC", "OPR 0,CPY|OPR 0,MUL", "LOD 255,0"))
	case choice == 5 && depth > 1:
		g.index()
		g.emit("LODX %d,%d", g.level(), 3+counters)
	case choice == 6 && depth > 1:
		g.emit("%d", 1+g.intN(2))
		g.index()
		g.emit("%s", pick(g, "CSP 0,SHR_READ", "LOD 0,3|CSP 0,SHR_WRITE"))
	case choice <= 8 && g.procedure < procedures:
		g.emit("INT 0,1")
		g.expression(depth - 1)
		callee := g.procedure + 1 + g.intN(procedures-g.procedure)
		g.emit(pick(g, "CAL 0,p%d", "CAL 1,p%d", "LIT 0,p%d|CAL 255,0"), callee)
		g.emit("INT 0,-1")
	case choice == 9:
		g.expression(depth - 1)
		if g.expression(depth - 1); !g.wild() {
			g.emit("1|OPR 0,OR")
		}
		g.emit("OPR 0,%s", pick(g, "DIV", "MOD"))
	default:
		g.expression(depth - 1)
		g.expression(depth - 1)
		g.emit("OPR 0,%s", pick(g, "ADD", "ADD", "SUB", "MUL", "EQ", "NE", "LT", "GE", "GT", "LE", "OR", "AND", "XOR", "SHL", "SHR"))
	}
}

// compareGenerated checks Run against Step on a random system of processes.
func compareGenerated(t *testing.T, seed uint64, forced []byte) {
	g := &generator{random: rand.New(rand.NewPCG(seed, 0)), forced: forced}
	g.published, g.wildness = g.intN(5) == 0, pick(g, 0, 0, 10, 60)
	slice := pick(g, 1, 3, 17, 100, 1000, 1000)
	c := vmtest.Case{Format: pl0.NewFormat(pl0.WithSlice(slice)), Asm: g.program(), Input: "input"}
	listing := c.Asm
	if g.published {
		c.Dialect = string(pl0.Published)
	}
	if g.intN(4) == 0 {
		second := g.program()
		c.More, listing = []vm.Image{assemble(t, second)}, listing+"; process 2\n"+second
	}
	budgets := make([]int64, 10)
	for i := range budgets {
		budgets[i] = int64(1 + g.intN(pick(g, 5, 100, 6000)))
	}
	if err := vmtest.Compare(c, budgets...); err != nil {
		t.Fatalf("seed %d, slice %d, dialect %q: %v\n%s", seed, slice, c.Dialect, err, listing)
	}
}

func TestRunMatchesStep(t *testing.T) {
	for seed := range uint64(100) {
		compareGenerated(t, seed, nil)
	}
}

func FuzzRunMatchesStep(f *testing.F) {
	f.Add(uint64(1000), []byte{})
	f.Add(uint64(1001), make([]byte, 400))
	f.Fuzz(compareGenerated)
}
