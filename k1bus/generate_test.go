package k1bus_test

import (
	"fmt"
	"strings"
)

// A generator turns any bytes into a program that the verifier accepts: loops,
// calls, arrays and structs under the interrupts of a DUART, with a fault now and
// then. When the bytes run out it makes the simplest choices.
type generator struct {
	choices []byte
	out     strings.Builder
	labels  int

	callable  int  // the procedures f0 and up that the current one may call
	inIrpt    bool // so it must leave the heap and the interrupts alone
	loopDepth int
}

func (g *generator) choose(n int) int {
	if len(g.choices) == 0 {
		return 0
	}
	c := int(g.choices[0])
	g.choices = g.choices[1:]
	return c % n
}

func (g *generator) rarely() bool { return g.choose(256) > 252 }

func (g *generator) pick(options ...string) string { return options[g.choose(len(options))] }

func (g *generator) emit(format string, args ...any) {
	g.out.WriteString(lines(fmt.Sprintf(format, args...)))
}

func (g *generator) label() string {
	g.labels++
	return fmt.Sprint("x", g.labels)
}

// variable emits what leads to a variable, and returns the instructions for it.
func (g *generator) variable(depth int) (get, set, refer, suffix string) {
	x := g.pick("w", "b")
	switch g.choose(4) {
	case 0:
		return "lget." + x + " " + x, "lset." + x + " " + x, "lvar " + x, x
	case 1:
		return "gget." + x + " g" + x, "gset." + x + " g" + x, "gvar g" + x, x
	case 2:
		g.emit("%s", g.pick("gget.p node", "lget.p p", "lget.p p; iget.p S.next"))
		return "iget." + x + " S." + x, "iset." + x + " S." + x, "ivar S." + x, x
	}
	g.array(x)
	g.index(depth)
	return "atiget." + x, "atiset." + x, "ati." + x, x
}

func (g *generator) array(suffix string) {
	if g.rarely() {
		g.emit("gget.p %s", g.pick("stale", "node", "ab"))
	} else {
		g.emit("gget.p a%s", suffix)
	}
}

func (g *generator) index(depth int) {
	g.expression(depth - 1)
	if g.rarely() {
		g.emit("ival.b 17; rem")
	} else {
		g.emit("ival.b 15; and")
	}
}

func (g *generator) expression(depth int) {
	if depth <= 0 {
		g.emit("%s", g.pick("lget.w w", "lget.w i0", "gget.w gw", "lget.b b", "ival.b 1", "ival.b 0", "ival.w 65535", "ival.w 40503"))
		return
	}
	switch g.choose(12) {
	case 0:
		g.emit("ival.b %d", g.choose(256))
	case 1, 2:
		get, _, _, _ := g.variable(depth)
		g.emit("%s", get)
	case 3:
		_, _, refer, x := g.variable(depth)
		g.emit("%s; %s.%s", refer, g.pick("peekpp", "mmpeek"), x)
	case 4:
		g.expression(depth - 1)
		g.emit("%s", g.pick("swap", "get_lo", "get_hi", "cpl", "not", "msbit"))
	case 5, 6, 7:
		g.expression(depth - 1)
		g.expression(depth - 1)
		g.emit("%s", g.pick(strings.Fields("add sub mul and or xor sl sr eq ne lt le gt ge min")...))
	case 8:
		g.expression(depth - 1)
		g.expression(depth - 1)
		if !g.rarely() {
			g.emit("ival.b 1; or")
		}
		g.emit("%s", g.pick("div", "rem"))
	case 9:
		end := g.label()
		g.expression(depth - 1)
		g.emit("%s %s", g.pick("and0", "or1"), end)
		g.expression(depth - 1)
		g.emit("%s:", end)
	case 10:
		g.emit("%s", g.pick("systemtime", "gget.p ab; count.b", "gget.p aw; count.w", "gget.p stale; not.p"))
	default:
		g.call(depth)
	}
}

func (g *generator) call(depth int) {
	g.expression(depth - 1)
	switch {
	case g.callable == 0:
	case g.choose(8) == 0:
		g.emit("ival.b 7; and; ival.w %s; add; call nest", g.pick("0", "0", "20", "1012", "1016"))
	default:
		g.expression(depth - 1)
		g.emit("lget.p p; call f%d", g.choose(g.callable))
	}
}

func (g *generator) block(depth int) {
	for n := 1 + g.choose(4); n > 0 && g.labels < 200 && g.out.Len() < 12000; n-- {
		g.statement(depth)
	}
}

func (g *generator) statement(depth int) {
	switch kind := g.choose(10); {
	case kind < 2 || depth == 0:
		g.expression(3)
		_, set, _, _ := g.variable(2)
		g.emit("%s", set)
	case kind < 4:
		g.expression(2)
		_, _, refer, x := g.variable(2)
		g.emit("%s; %s.%s", refer, g.pick("addgl", "subgl", "andgl", "orgl"), x)
	case kind == 4:
		skip := g.label()
		g.expression(2)
		g.emit("%s %s", g.pick("jp0", "jp1"), skip)
		g.block(depth - 1)
		g.emit("%s:", skip)
	case kind == 5:
		cases := []string{g.label(), g.label(), g.label()}
		g.expression(1)
		g.emit("ival.b 3; and; switch %s", strings.Join(cases, ", "))
		for _, label := range cases {
			g.block(0)
			g.emit("%s:", label)
		}
	case g.inIrpt:
		g.block(0)
	case kind < 8:
		g.loop(depth)
	default:
		g.effect()
	}
}

func (g *generator) loop(depth int) {
	top, counter := g.label(), g.loopDepth
	g.emit("ival.b %d; lset.w i%d; %s:", 1+g.choose(40), counter, top)
	g.loopDepth++
	g.block(depth - 1)
	g.loopDepth--
	g.emit("lvar i%d; mmpeek.w; jp1 %s", counter, top)
}

// effect emits something that involves the bus or the heap.
func (g *generator) effect() {
	switch g.choose(7) {
	case 0:
		g.emit("%s", g.pick("call irpt", "ei; wait", "ei"))
	case 1:
		g.emit("di")
		g.block(0)
		g.emit("ei")
	case 2, 3:
		g.expression(2)
		g.emit("di; ival.b OUTPUT; out.b; ei")
	case 4:
		x := g.pick("b", "w")
		for range 2 {
			g.array(x)
			g.index(1)
		}
		g.index(1)
		g.emit("copy.%s", x)
	case 5: // moves an array, and so in time compacts the heap
		g.emit("gget.p aw; gvar stale; set.p; ival.b 16; alloc.w; gvar aw; set.p")
		g.emit("gget.p stale; ival.b 0; gget.p aw; ival.b 0; ival.b 16; copy.w; gget.p stale; dispose")
	default:
		g.emit("lget.p p; iget.p S.next; lvar p; set.p")
	}
}

// routine emits a procedure whose size stays within a chunk's.
func (g *generator) routine(head string, depth int, tail string) string {
	g.out.Reset()
	g.labels = 0
	g.emit("%s; .local i0 int16, i1 int16, i2 int16, i3 int16", head)
	g.block(depth)
	g.emit("%s; ret", tail)
	return g.out.String()
}

// generate returns the source of a program for the given board.
func generate(board string, choices []byte) string {
	const locals = ".local w int16, b int8, p S; gget.p node; lvar p; set.p"
	const setUpDUART = `ival.b $CC; ival.b 1; out.b; ival.b $B5; ival.b 2; out.b; ival.b 1; ival.b 0; out.b
		ival.b $70; ival.b 4; out.b; ival.b %d; ival.b 7; out.b; ival.b 14; in.b; gset.b gb; ival.b $0A; ival.b 5; out.b`
	g := &generator{choices: choices}
	output, setUp := 0, ""
	if board == "SIO2" {
		output, setUp = 3, fmt.Sprintf(setUpDUART, 60+g.choose(190))
	}
	source := lines(fmt.Sprintf(`.board %q; .class %s; OUTPUT = %d; .struct S; .member b int8, w int16, next S
		.global gb int8, gw int16, ab int8[], aw int16[], node S, stale pointer
		.proc nest(n int16) int16; gget.w gw; lget.w n; and0 x; lget.w n; ival.b 1; sub; call nest; x: add; ret`,
		board, g.pick("0", "timer"), output))
	g.inIrpt = true
	source += g.routine(".proc irpt(); "+locals+"; ival.b 15; in.b; ival.b 3; in.b; add; gvar gw; addgl.w; timer", 1, "")
	g.inIrpt = false
	var rest string
	for ; g.callable < 3; g.callable++ {
		rest += g.routine(fmt.Sprintf(".proc f%d(w int16, b int8, p S) int16", g.callable), 1, "lget.w w; gget.b gb; add")
	}
	rest += lines(`.proc proc31(); ret; .proc systemtimer(n int16) int16; ival.w 700; ret
		.proc init(); ival.b 16; alloc.b; gvar ab; set.p; ival.b 16; alloc.w; gvar aw; set.p; alloc.S S; gvar node; set.p
		alloc.S S; gget.p node; ivar S.next; set.p; gget.p node; gget.p node; iget.p S.next; ivar S.next; set.p; ` + setUp + "; ret")
	return source + rest + g.routine(".command main() int16; "+locals+"; ival.b 30; lset.w i3; again:", 3,
		"lvar i3; mmpeek.w; jp1 again; gget.w gw; lget.w w; add; gget.p node; iget.w S.w; add; ival.b 251; rem")
}
