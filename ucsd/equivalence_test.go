package ucsd_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// A generator writes programs in the shapes that a compiler does, and now and
// then something that none would. Variables 1 to 8 of each frame are integers,
// and the globals from 20 on are strings, sets and arrays.
type generator struct {
	*rand.Rand
	strings.Builder
	labels  int
	wild    int // one statement in so many is reckless; none if 0
	callees []string
}

func (g *generator) emit(format string, args ...any) { fmt.Fprintf(g, format+"|", args...) }

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *generator) label() string {
	g.labels++
	return fmt.Sprint("l", g.labels)
}

func (g *generator) variable() int { return 1 + g.IntN(8) }
func (g *generator) area() int     { return 20 + 4*g.IntN(10) }
func (g *generator) relation() string {
	return pick(g, "EQU", "NEQ", "LEQ", "GEQ", "LES", "GRT")
}

// small pushes an integer from 0 to one less than n, which is a power of two.
func (g *generator) small(n, depth int) {
	g.integer(depth)
	g.emit("LDCI %d|LAND", n-1)
}

func (g *generator) integer(depth int) {
	if depth--; depth < 0 {
		g.emit("%s", pick(g,
			fmt.Sprint("SLDC ", g.IntN(128)), fmt.Sprint("LDCI ", pick(g, -32768, 32767, -1, g.IntN(65536))),
			fmt.Sprint("SLDL ", g.variable()), fmt.Sprint("LDL ", g.variable()), fmt.Sprint("SLDO ", g.variable()),
			fmt.Sprint("LDO ", g.area()), fmt.Sprint("LOD 1, ", 20+g.variable()), fmt.Sprint("LDE 26, ", g.variable()), "SLDL 9", "LDCN"))
		return
	}
	switch g.IntN(14) {
	case 0, 1, 2:
		g.integer(depth)
		g.integer(depth)
		g.emit("%s", pick(g, "ADI", "SBI", "MPI", "LAND", "LOR", "SLDC 1|LOR|DVI", "SLDC 1|LOR|MODI", g.relation()+"I", g.relation()+" BOOLEAN"))
	case 3:
		g.integer(depth)
		g.emit("%s", pick(g, "NGI", "ABI", "SQI", "LNOT", "SLDC 7|DVI", "SLDC 16|MODI", "SLDC 15|LAND|SLDC 0|SLDC 15|CHK"))
	case 4:
		g.element(depth)
		g.emit("%s", pick(g, "SIND 0", "SIND 5", "IND 9", "INC 2|SIND 1"))
	case 5:
		g.packed(depth)
		g.emit("LDP")
	case 6:
		g.emit("LAO %d", g.area())
		g.small(16, depth)
		g.emit("LDB")
	case 7:
		g.small(pick(g, 16, 128, 65536), depth)
		g.set(depth)
		g.emit("INN")
	case 8:
		g.set(depth)
		g.set(depth)
		g.emit("%s SET", pick(g, "EQU", "NEQ", "LEQ", "GEQ"))
	case 9:
		g.text()
		g.text()
		g.emit("%s", pick(g, g.relation()+" STRING", fmt.Sprint(g.relation(), " BYTES, ", g.IntN(20)), fmt.Sprint("EQU WORDS, ", g.IntN(40))))
	case 10:
		g.real(depth)
		g.real(depth)
		g.emit("%s REAL", g.relation())
	case 11:
		g.real(depth)
		g.emit("%sDVR|CSP %s", reals(1000), pick(g, "TRUNC", "ROUND"))
	default:
		if len(g.callees) == 0 {
			g.integer(depth)
			return
		}
		g.integer(depth)
		g.emit("%s%s", noResult, pick(g, g.callees...))
	}
}

func (g *generator) element(depth int) {
	g.emit("LAO %d", g.area())
	g.small(8, depth)
	g.emit("IXA %d", 1+g.IntN(3))
}

func (g *generator) packed(depth int) {
	width := pick(g, 1, 3, 4, 8, 16)
	g.emit("LAO %d", g.area())
	g.small(32, depth)
	g.emit("IXP %d, %d", 16/width, width)
}

func (g *generator) text() {
	const letters = "aaaaaaaaaaaaaaaaaaaab"
	s := letters[g.IntN(len(letters)):]
	g.emit("%s", pick(g, fmt.Sprintf("LSA %q", s), fmt.Sprintf(`LSA "%s\xF0"`, s), fmt.Sprint("LAO ", 100+16*g.IntN(3)), fmt.Sprint("LAO ", 100+16*g.IntN(3)), "SLDC 'a'"))
}

func (g *generator) set(depth int) {
	switch g.IntN(5 + min(depth, 1)) {
	case 0:
		g.small(pick(g, 16, 128, 512), depth)
		g.emit("SGS")
	case 1:
		g.emit("SLDC %d|%s|SRS", g.IntN(40), pick(g, "SLDC 70", "SLDC 31", "SLDL 9|SLDC 63|LAND"))
	case 2:
		g.emit("%s", pick(g, "SLDC 0", "LDC 0xFF00, 1, 0x8000, 7, 0xF0F0|SLDC 5"))
	case 3, 4:
		g.emit("LAO %d|LDM %[2]d|SLDC %[2]d", g.area(), pick(g, 1, 3, 4, 8, 16, 33))
	default:
		g.set(depth - 1)
		g.set(depth - 1)
		g.emit("%s", pick(g, "UNI", "INT", "DIF"))
	}
}

func (g *generator) real(depth int) {
	switch g.IntN(2 + 3*min(depth, 1)) {
	case 0:
		g.emit("%sNOP", reals(pick[float32](g, 0, 1.5, -0.1, 3, -7e-9)))
	case 1:
		g.integer(depth)
		g.emit("FLT")
	case 2:
		g.real(depth - 1)
		g.emit("%s", pick(g, "NGR", "ABR", reals(0.01)+"MPR|SQR"))
	case 3:
		g.integer(depth - 1)
		g.real(depth - 1)
		g.emit("FLO|SBR")
	default:
		g.real(depth - 1)
		g.real(depth - 1)
		g.emit("%s", pick(g, "ADR", "SBR", reals(0.001)+"MPR|MPR", "ABR|"+reals(1)+"ADR|DVR"))
	}
}

func (g *generator) statements(depth int) {
	for range 1 + g.IntN(3) {
		if g.wild > 0 && g.IntN(g.wild) == 0 {
			g.reckless()
		} else {
			g.statement(depth)
		}
	}
}

func (g *generator) statement(depth int) {
	switch g.IntN(8 + 4*min(depth, 1)) {
	case 0, 1:
		g.integer(2)
		g.emit("%s%d", pick(g, "STL ", "SRO ", "STR 1, 2", "STE 26, "), g.variable())
	case 2:
		g.element(1)
		g.integer(1)
		g.emit("STO")
	case 3:
		g.packed(1)
		g.integer(1)
		g.emit("STP")
	case 4:
		g.emit("LAO %d", 100+16*g.IntN(3))
		g.text()
		g.emit("SAS %d", pick(g, 22, 31, 255))
	case 5:
		words := pick(g, 1, 2, 5, 16)
		g.emit("LAO %d", g.area())
		g.set(1)
		g.emit("ADJ %[1]d|STM %[1]d", words)
	case 6:
		g.emit("LAO %d", g.area())
		g.small(16, 1)
		g.integer(1)
		g.emit("STB")
	case 7:
		g.emit("%s", pick(g, fmt.Sprintf("LAO %d|LAO %d|MOV %d", g.area(), g.area()+g.IntN(3), g.IntN(12)),
			"LAO 19|SLDC 3|CSP NEW", output+"SLDL 1|SLDC 7|CXP 0, 13|CSP IOCHECK"))
	case 8, 9:
		otherwise, end := g.label(), g.label()
		g.integer(2)
		g.emit("%s %s", pick(g, "FJP", "SLDL 2|EFJ", "SLDC 1|NFJ"), otherwise)
		g.statements(depth - 1)
		g.emit("UJP %s|%s:", end, otherwise)
		g.statements(depth - 1)
		g.emit("%s:", end)
	case 10:
		first, second, end := g.label(), g.label(), g.label()
		g.small(8, 1)
		g.emit("XJP 1, 4|UJP %[3]s|.cases %[1]s, %[2]s, %[3]s, %[1]s|%[1]s:", first, second, end)
		g.statements(depth - 1)
		g.emit("%s:", second)
		g.statements(depth - 1)
		g.emit("%s:", end)
	default:
		g.loop(9+depth, 1+g.IntN(6), depth-1)
	}
}

func (g *generator) loop(counter, turns, depth int) {
	top := g.label()
	g.emit("LDCI %d|STL %d|%s:", turns, counter, top)
	g.statements(depth)
	g.emit("SLDL %[1]d|SLDC 1|SBI|STL %[1]d|SLDL %[1]d|SLDC 0|LEQI|FJP %[2]s", counter, top)
}

// reckless writes what may fault, fill a stack, or overwrite a frame or code.
func (g *generator) reckless() {
	g.integer(1)
	g.emit("%s", pick(g,
		"SLDO 9|SLDC 3|SBI|DVI|STL 1", "LDCI -30000|LDCI 32000|CHK|STL 1", "SLDC 127|LAND|SLDO 9|MPI|SGS|ADJ 0",
		"STL 1|LAO 100|SLDO 9|IXS|LDB|STL 1", "STL 1|LAO 100|LAO 116|SAS 9",
		"SLDO 9|STO", "SIND 0|STL 1", "SLDL 1|STL 0", "SLDO 9|"+reals(3e38)+"FLO|MPR|STM 2", "SLDL 2|SLDL 3|SLDL 4|"+pick(g, "ADR", "MPR", "DVR", "LES REAL|FLT")+"|STL 1|STL 2",
		"STL 1|LAO 20|LDM 255", "STL 1|STL 2", "STL 1|LAO 19|LDCI 700|CSP NEW", fmt.Sprintf("STL 1|SLDC %d|SLDC %d|CSP EXIT", pick(g, 1, 7), 1+g.IntN(3)),
		// The constant of the SLDC that follows the string is overwritten.
		`STL 1|LSA ""|SLDC 9|SLDO 9|SLDC 127|LAND|STB|NOP|SLDC 0|STL 2`,
		// So is some part of the code, jump tables and dictionary further on.
		`STL 1|LSA ""|SLDO 9|SLDC 3|MPI|SLDO 9|STB`,
		noResult+"CXP 1, 2|STL 1", "STL 1|SLDC 7|CSP "+pick(g, "LOADSEGMENT", "UNLOADSEGMENT"),
	))
}

// function writes a function of one integer, whose variables are all set.
func (g *generator) function(number, level int, callees ...string) {
	g.callees = callees
	g.emit(".proc %d, level=%d, params=6, locals=18", number, level)
	g.statements(2)
	g.integer(2)
	g.emit("STL 1|%s 1", map[bool]string{true: "RBP", false: "RNP"}[level == 0])
}

// generate returns a program with nested procedures and two overlays that take
// each other's place, unless one is held in memory.
func generate(seed uint64) vmtest.Case {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	g.wild = pick(g, 0, 0, 40, 8)
	g.emit(".data VARS, 26, bytes=16, version=2, slot=2|.segment MAIN, 1, version=2")
	g.function(5, 1)
	g.function(3, 2, "CGP 5", "CIP 5")
	g.function(2, 1, "CLP 3", "CGP 5")
	g.emit(".proc 4, level=0, params=6, locals=2|SLDO 3|SLDC 3|MPI|SRO 1|RBP 1")
	g.emit(".proc 1, params=4, locals=%d|SLDC 26|CSP LOADSEGMENT", pick(g, 400, 400, 400, 40000))
	if g.IntN(2) == 0 {
		g.emit("SLDC 7|CSP LOADSEGMENT")
	}
	g.callees = []string{"CGP 2", "CLP 5", "CBP 4", "CXP 1, 5", "CXP 7, 1", "CXP 8, 1"}
	g.loop(9, 60, 2)
	// A wrong count of uses shows in the memory that is left.
	g.emit("SLDC 7|CSP UNLOADSEGMENT|CSP MEMAVAIL|SRO 1|RBP 0")
	for _, segment := range []int{7, 8} {
		g.emit(".segment OVERLAY, %d", segment)
		g.function(2, 2, "CXP 1, 5")
		g.function(1, 1, "CLP 2", "CXP 1, 5")
	}
	return vmtest.Case{Format: ucsd.Format, Asm: lines(g.String()), Dialect: pick(g, ucsd.Format.Dialects...)}
}

func compareGenerated(t *testing.T, seed uint64) {
	c, random := generate(seed), rand.New(rand.NewPCG(seed, 1))
	image, err := ucsd.Format.Assemble(vm.Source{Name: "generated.s", Text: []byte(c.Asm)})
	if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	c.Asm, c.Image = "", image
	budgets := make([]int64, 12)
	for i := range budgets {
		budgets[i] = 1 + random.Int64N(4<<i)
	}
	if err := vmtest.Compare(c, budgets...); err != nil {
		t.Errorf("seed %d: %v", seed, err)
	}
}

func TestGeneratedPrograms(t *testing.T) {
	for seed := range uint64(60) {
		compareGenerated(t, seed)
	}
}

func FuzzRunMatchesStep(f *testing.F) {
	f.Add(uint64(1000))
	f.Fuzz(compareGenerated)
}
