package cornerstone

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/vm/vmtest"
)

const generatedProcedures = 6 // the first half in one module, the rest in another

// A generator writes a random program. Most of it is sound, so that loops run
// long enough to be translated; now and then something faults in mid-block.
type generator struct {
	*rand.Rand
	out       strings.Builder
	labels    int
	procedure int // the current one, which calls only those after it and itself
	locals    int
	risk      int // one choice in this many may fault
}

func (g *generator) emit(format string, args ...any) { fmt.Fprintf(&g.out, format+"\n", args...) }

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) risky() bool { return g.IntN(g.risk) == 0 }

func (g *generator) label() string {
	g.labels++
	return fmt.Sprint("L", g.labels)
}

// local returns a local other than 0 to 2, which hold a handle and the loops' counts.
func (g *generator) local() int {
	if g.risky() {
		return g.locals
	}
	return 3 + g.IntN(g.locals-3)
}

func (g *generator) constant() {
	if g.IntN(3) == 0 {
		g.emit("PUSH %s", g.pick("-1", "-8", "15", "16", "-16", "64", "-64", "255", "0x7FFF", "0x8000", "0x8001", "0x8002", "1234"))
	} else {
		g.emit("PUSH %d", g.IntN(12)-2)
	}
}

func (g *generator) handle() {
	switch {
	case g.risky():
		g.emit("PUSH_NIL")
	case g.IntN(2) == 0:
		g.emit("PUSHL 0")
	default:
		g.emit("PUSH %s", g.pick("0", "1", "40", "0x7FFE", "0x8000", "0x8002", "0xFFFD"))
	}
}

func (g *generator) values(n, depth int) {
	for range n {
		g.value(depth)
	}
}

// value writes code that pushes one word.
func (g *generator) value(depth int) {
	switch choice := g.IntN(4 + 11*min(depth, 1)); choice {
	case 0:
		g.constant()
	case 1, 2:
		g.emit("%s %d", g.pick("PUSHL", "PUSHL", "INCL", "DECL"), g.local())
	case 3:
		g.emit("%s", g.pick("PUSHL 1", "PUSHL 2", "LOADG 0", "INCG 1", "DECG 0", "LOADMG 1", "INCMG 0", "DECMG 0xF0", "LOADMG 0xD0"))
	case 4, 5:
		g.values(2, depth-1)
		g.emit("%s", g.pick("ADD", "REST", "SUB", "MUL", "AND", "OR", "XOR", "SHIFT", "ASHIFT", "ROTATE"))
	case 6:
		if g.values(2, depth-1); !g.risky() {
			g.emit("PUSH1\nOR")
		}
		g.emit("%s", g.pick("DIV", "MOD"))
	case 7:
		g.value(depth - 1)
		g.emit("%s", g.pick("NEG", "NOT", "EXT_33", "DUP\nMUL", "STOREG 1", "STOREMG 1", fmt.Sprint("STOREL ", g.local())))
	case 8:
		g.handle()
		g.value(depth - 1)
		g.emit("%s", g.pick("VLOADW", "VLOADB", "LOADVB2", "ADVANCE"))
	case 9:
		g.handle()
		g.emit("%s %d", g.pick("VLOADW_", "VLOADB_", "BITSV 0x3500 +", "BITSV 0xCF00 +"), g.IntN(6))
	case 10:
		g.emit("%s", g.pick("VLOADW 0, 0", "VLOADW 3, 0", fmt.Sprint("BITSVL ", g.IntN(256)<<8|g.IntN(16))))
	case 11:
		n := g.IntN(4)
		g.values(n, depth-1)
		g.emit("PUSH %d\n%s\nVLOADW_ 0\nPUSH %d\nTPOP", n, g.pick("TALLOCI", fmt.Sprintf("POP %d\nPUSH %d\nTALLOC", n+1, n)), n+g.IntN(2))
	case 12:
		g.handle()
		g.handle()
		g.emit("KEYCMP")
	default:
		g.call(depth - 1)
	}
}

// call writes a call in any of its forms. Every procedure returns one word.
func (g *generator) call(depth int) {
	callee, n := g.procedure+1+g.IntN(3), g.IntN(6)
	if g.risky() {
		callee = g.procedure
	} else if callee >= generatedProcedures {
		g.constant()
		return
	}
	if n > 0 {
		g.handle()
		g.values(n-1, depth)
	}
	near := callee*2/generatedProcedures == g.procedure*2/generatedProcedures && g.IntN(3) > 0
	switch computed := n > 3 || g.IntN(4) == 0; {
	case near && computed:
		g.emit("PUSH near:P%d\nCALL %d", callee, n)
	case near:
		g.emit("CALL%d P%d", n, callee)
	case computed && callee < generatedProcedures-1 && (callee+1)*2 != generatedProcedures:
		g.emit("PUSH P%d\nPUSHL 1\nPUSH1\nAND\nADD\nCALLF %d", callee, n) // one of two
	case computed:
		g.emit("PUSH P%d\nCALLF %d", callee, n)
	default:
		g.emit("CALLF%d P%d", n, callee)
	}
}

func (g *generator) statements(loops int) {
	for range 1 + g.IntN(4) {
		g.statement(loops)
	}
}

func (g *generator) statement(loops int) {
	switch g.IntN(8 + 4*min(loops, 1)) {
	case 0, 1:
		g.value(2)
		g.emit("%s", g.pick(fmt.Sprint("PUTL ", g.local()), "PUTG 0", "PUTMG 0", "PUTMG 0xCA", "PUTMG 0xC9", "PRCHAR"))
	case 2:
		g.handle()
		g.values(2, 1)
		g.emit("%s", g.pick("VPUTW", "VPUTB", "PUTVB2", "POP\nVPUTW_ 3", "POP\nVPUTB_ 1"))
	case 3:
		g.value(1)
		g.handle()
		field := g.IntN(256)<<8 | g.IntN(16)
		g.emit(g.pick("BBSETV %d", "BSETV %d\nPOP", "POP\nBBSETVL %d", "BSETVL %d\nPUSH2\nPOPN"), field)
	case 4:
		g.emit("INCLV %d\n%s", g.local(), g.pick("PINM", "UNPINM", "NEXTB", "PUSH2\nVALLOC\nPUSH2\nVFREE"))
	case 5:
		g.values(2, 1)
		g.emit("CALLF2 %s\nPOPRET", g.pick("Nothing", "Pair", "Greedy"))
	case 6:
		if g.risky() {
			g.emit("%s", g.pick("POP", "PUSH1", "PUSH 30\nTALLOC\nPOP", "LOADG 2", "CALLF0 0x0340", "PUSH1\nJUMPNZ 9999"))
		}
	case 7:
		resume := g.label()
		g.emit("SETJMP %s, %[1]s", resume)
		g.value(1)
		g.emit("CALLF2 Throw\n%s: POP", resume)
	case 8, 9:
		skip, jump := g.label(), g.pick("Z", "NZ", "F", "NF", "GZ", "LEZ", "LZ", "GEZ")
		if g.value(1); g.IntN(2) == 0 {
			g.value(1)
			jump = g.pick("L", "LE", "GE", "G", "EQ", "NE")
		}
		g.emit("JUMP%s %s", jump, skip)
		g.statements(loops - 1)
		g.emit("%s:", skip)
	default:
		top := g.label()
		g.emit("PUSH %d\nPUTL %d\n%s:", 1+g.IntN(20), loops, top)
		g.statements(loops - 1)
		g.emit("DECL %d\nJUMPGZ %s", loops, top)
	}
}

// generate returns a program that begins by putting depth words on the stack.
func generate(r *rand.Rand, depth int) string {
	g := &generator{Rand: r, risk: 30 << r.IntN(8)}
	g.emit(".global A=1, B=2\nDATA:: .byte 64, 4, 0, 0, 1, 0, 3, 9, 8, 7")
	for p := range generatedProcedures {
		if p%(generatedProcedures/2) == 0 {
			g.emit(".module M%d\n.modglobal A=3, B=4", p)
		}
		g.procedure, g.locals = p, 4+g.IntN(3)+36*(g.IntN(6)/5)
		g.emit(".export P%d, %d\n.proc P%[1]d locals %[3]d\n.init 0, 20\n.init 3, %d", p, p%(generatedProcedures/2), g.locals, g.IntN(400)-200)
		if p == 0 {
			g.main(depth)
		}
		g.statements(2)
		g.value(1)
		g.emit("%s\n.endproc", g.pick("RETURN", "RETURN", "RFALSE", "RZERO", "RETN 1"))
	}
	g.emit(".module Tools\n.export Nothing, 0\n.export Pair, 1\n.export Greedy, 2\n.export Throw, 3")
	g.emit(".proc Nothing\nPUSH1\nRET\n.endproc\n.proc Pair locals 2\nPUSHL 1\nPUSHL 0\nRETN 2\n.endproc")
	g.emit(".proc Greedy\nPOP\nRZERO\n.endproc\n.proc Throw locals 2\nPUSHL 0\nPUSHL 1\nLONGJMPR\n.endproc\n.entry P0")
	return g.out.String()
}

func (g *generator) main(depth int) {
	g.emit("PUSH %d\nfill: PUSH1\nSUB\nDUP\nDUP\nJUMPNZ fill", depth)
	g.emit("again:")
	g.statements(2)
	g.statements(2)
	g.emit("INCMG 0xFE\nPUSH 200\nJUMPG again")
}

// checkEquivalence compares the engines on the program and budgets of a seed.
func checkEquivalence(t *testing.T, seed uint64) {
	r := rand.New(rand.NewPCG(seed, 0))
	depth := 3
	if r.IntN(12) == 0 {
		depth = stackWords - 2 - r.IntN(8)
	}
	source := generate(r, depth)
	c := vmtest.Case{Format: Format, Image: mustAssemble(t, source)}
	budgets := []int64{5 * int64(depth)} // about enough to fill the stack
	for range 8 {
		budgets = append(budgets, 1+r.Int64N(1<<r.IntN(15)))
	}
	if err := vmtest.Compare(c, append(budgets, 5000)...); err != nil {
		t.Errorf("seed %d: %v\n%s", seed, err, source)
	}
}

func TestRunMatchesStep(t *testing.T) {
	for seed := range uint64(100) {
		checkEquivalence(t, seed)
	}
}

// Random handles seldom make sort keys that agree for a few bytes.
func TestKeyOrderMatchesStep(t *testing.T) {
	const keys, keyWords = 40, 8
	r := rand.New(rand.NewPCG(7, 0))
	data := "KEYS::|"
	for range keys {
		length := r.IntN(10)
		data += fmt.Sprintf(".byte 64, %d, 0, 0, %d, 0, %d", (length+1)*min(r.IntN(8), 1), r.IntN(2), length)
		for range 9 {
			data += []string{", 1", ", 1", ", 1", ", 1", ", 0x81", ", 0xFE"}[r.IntN(6)]
		}
		data += "|"
	}
	source := program(data + fmt.Sprintf("main:PUSH %d|PUTL a|next: PUSHL a|PUSH %d|MOD|CALL1 Key|PUSHL a|PUSH %[2]d|DIV|CALL1 Key|KEYCMP|DECL a|JUMPGEZ next|"+
		"end:.proc Key locals 1|PUSHL 0|PUSH %d|MUL|PUSH KEYS|ADD|RETURN|.endproc", keys*keys-1, keys, keyWords))
	if err := vmtest.Compare(vmtest.Case{Format: Format, Image: mustAssemble(t, source)}, 1e6); err != nil {
		t.Error(err)
	}
}

func FuzzRunMatchesStep(f *testing.F) {
	f.Add(uint64(1985))
	f.Fuzz(checkEquivalence)
}
