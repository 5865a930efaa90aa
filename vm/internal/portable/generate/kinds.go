package main

import (
	"fmt"
	"strings"
)

// A kind is a kind of instruction, with its code. In that, in is the instruction,
// b its bundle and v the values. The loop is too large for the compiler to inline
// anything in it, so the code calls only what the compiler builds in.
type kind struct {
	name, code string
	// Kinds of different families seldom meet, and never share a bundle.
	family family
}

// A family is a set of the bits below.
type family uint8

const (
	littleWords family = 1 << iota // with bytes
	littleLongs                    // with words
	bigWords                       // with bytes
	everywhere  = littleWords | littleLongs | bigWords
)

// Shorthands for the code.
const (
	x      = "(v[in.a] + in.i)"
	y      = "(v[in.b] + in.j)"
	offset = "base + in.offset" // in bytes
	sets   = "v[in.to] = v[in.a] + in.i\nv[in.also] = v[in.b] + in.j\n"
	next   = "b = b.next\ncontinue"
	exit   = "b = in.exit\ncontinue"
	// enter takes the fuel for the trace at a link, once in.n has been given back.
	enter = `if s.Fuel += in.n - at.steps; s.Fuel >= 0 {
		b = at.start
		continue
	}
	s.Fuel += at.steps
	return at.link`
)

// guard is the kind whose code is a condition: if that is false, the bundle is left.
var guard = kind{"guard", "uint64(v[in.a]-v[in.b]+in.i) <= uint64(in.j)", everywhere}

// common lists the kinds that may stand anywhere in a bundle.
var common = []kind{
	guard,
	// A sum, difference, left shift or product with a constant, cut to any width.
	{"linear", "v[in.to] = (v[in.a]*in.k+v[in.b]+in.i)&in.j - in.n", everywhere},
	{"load1", load(1, false), littleWords | bigWords},
	{"store1", store(1, false), littleWords | bigWords},
	{"load2", load(2, false), littleWords | littleLongs},
	{"store2", store(2, false), littleWords | littleLongs},
	{"load4", load(4, false), littleLongs},
	{"store4", store(4, false), littleLongs},
	{"load2Big", load(2, true), bigWords},
	{"store2Big", store(2, true), bigWords},
}

// final lists the kinds that may end a bundle of common ones.
var final = []kind{
	{"jump", sets + "at := b.entry\n" + enter, everywhere},
	// The end of a loop, which takes n steps of fuel for another turn.
	{"turn", "if s.Fuel >= in.n {\ns.Fuel -= in.n\n" + sets + next + "\n}\n" + exit, everywhere},
}

// occasional lists the kinds that may share a bundle with one other instruction.
var occasional = []kind{
	{name: "jumpComputed", code: sets + `at := e.entries[0]
	if pc, table := v[form.PC], *b.table; uint64(pc) < uint64(len(table)) {
		at = e.entries[table[pc]]
	}
	` + enter},
	{name: "test", code: `n = in.n
	if yes := in.k; ` + guard.code + ` {
		n = yes
	}
	v[in.to] = n`},
	{name: "mul", code: "v[in.to] = " + x + " * " + y},
	{name: "rem", code: "v[in.to] = " + x + " % " + y},
	{name: "and", code: "v[in.to] = " + x + " & " + y},
	{name: "or", code: "v[in.to] = " + x + " | " + y},
	{name: "xor", code: "v[in.to] = " + x + " ^ " + y},
	{name: "shl", code: "v[in.to] = " + x + " << (" + y + " & 63)"},
	{name: "shr", code: "v[in.to] = int64(uint64" + x + " >> (" + y + " & 63))"},
	{name: "load8", code: load(8, false)},
	{name: "store8", code: store(8, false)},
}

// lone lists the kinds that have a bundle to themselves.
var lone = append(rareAccesses(), []kind{
	{name: "div", code: "v[in.to] = " + x + " / " + y},
	{name: "sar", code: "v[in.to] = " + x + " >> (" + y + " & 63)"},
	{name: "addFloat", code: float("+")},
	{name: "subFloat", code: float("-")},
	{name: "mulFloat", code: float("*")},
	{name: "divFloat", code: float("/")},
	{name: "toFloat", code: "v[in.to] = int64(math.Float32bits(float32(int32" + x + ")))"},
}...)

func float(operator string) string {
	return "v[in.to] = int64(math.Float32bits(math.Float32frombits(uint32" + x + ") " + operator + " math.Float32frombits(uint32" + y + ")))"
}

// rareAccesses returns the loads and stores that no other list has.
func rareAccesses() []kind {
	var kinds []kind
	for size := 3; size <= 8; size++ {
		if size != 4 && size != 8 {
			kinds = append(kinds,
				kind{name: fmt.Sprint("load", size), code: load(size, false)},
				kind{name: fmt.Sprint("store", size), code: store(size, false)})
		}
		kinds = append(kinds,
			kind{name: fmt.Sprint("load", size, "Big"), code: load(size, true)},
			kind{name: fmt.Sprint("store", size, "Big"), code: store(size, true)})
	}
	return kinds
}

// access returns code that makes p the bytes of an access, and then the code for
// each piece that the compiler can make one instruction of.
func access(size int, big bool, piece func(bytes []string, bit int) string) string {
	code := fmt.Sprintf("n = int64(%s)\np = m[n : n+%d : n+%[2]d]", offset, size)
	for done, n := 0, 8; done < size; n /= 2 {
		if done+n > size {
			continue
		}
		bytes, bit := make([]string, n), 8*done // the least significant first
		for i := range bytes {
			if bytes[i] = fmt.Sprintf("p[%d]", done+i); big {
				bytes[i], bit = fmt.Sprintf("p[%d]", done+n-1-i), 8*(size-done-n)
			}
		}
		code += piece(bytes, bit)
		done += n
	}
	return code
}

func shifted(value, operator string, bit int) string {
	if bit == 0 {
		return value
	}
	return fmt.Sprint(value, operator, bit)
}

// load returns the code of a load. Mask j drops the sign, if it is not wanted.
func load(size int, big bool) string {
	var terms []string
	code := access(size, big, func(bytes []string, bit int) string {
		for i := range bytes {
			bytes[i] = shifted(fmt.Sprintf("uint%d(%s)", 8*len(bytes), bytes[i]), "<<", 8*i)
		}
		value := strings.Join(bytes, "|")
		if len(bytes) == size {
			value = fmt.Sprintf("int%d(%s)", 8*size, value)
		}
		terms = append(terms, shifted("int64("+value+")", "<<", bit))
		return ""
	})
	return code + "\nv[in.to] = (" + strings.Join(terms, " | ") + ") & in.j"
}

func store(size int, big bool) string {
	return "w = uint64" + y + "\n" + access(size, big, func(bytes []string, bit int) string {
		values := make([]string, len(bytes))
		for i := range values {
			values[i] = "byte(" + shifted("w", ">>", bit+8*i) + ")"
		}
		return "\n" + strings.Join(bytes, ", ") + " = " + strings.Join(values, ", ")
	})
}

// ends reports whether a kind always says where to go on.
func (k kind) ends() bool { return strings.HasSuffix(k.code, enter) || strings.HasSuffix(k.code, exit) }
