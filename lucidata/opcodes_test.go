package lucidata_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/lucidata"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// program returns a source whose statements are written on one line, with "|"
// between them, and which then halts.
func program(statements string) string { return strings.ReplaceAll(statements, "|", "\n") + "\nhalt" }

// leaves is a case that wants the given bytes on the stack.
func leaves(name, statements string, stack ...int) vmtest.Case {
	return vmtest.Case{Name: name, Asm: program(statements), Want: vmtest.Want{Stack: append([]int{}, stack...)}}
}

// prints is a case that wants the given output.
func prints(name, statements, input, output string) vmtest.Case {
	return vmtest.Case{Name: name, Asm: program(statements), Input: input, Want: vmtest.Want{Output: output}}
}

func in(d lucidata.Dialect, c vmtest.Case) vmtest.Case {
	c.Dialect = string(d)
	return c
}

// computes is a case that wants one integer on the stack.
func computes(statements string, i int) vmtest.Case {
	return leaves(statements, statements, int(byte(i>>8)), int(byte(i)))
}

func integerCases() []vmtest.Case {
	return []vmtest.Case{
		computes("const.i 32766 | const.i 1 | add", 32767),
		computes("const.i -32767 | const.i 1 | sub", -32768),
		computes("const.i -217 | const.i 151 | mul", -32767),
		computes("const.i -7 | const.i 2 | div", -3),
		computes("const.i -7 | const.i 2 | mod", -1),
		computes("const.i 7 | mod.k -4", 3),
		computes("const.i 5 | add.k 7 | sub.k -3 | mul.k 3 | div.k -2", -22),
		computes("const.i 5 | add.k1 7 | sub.k1 -3 | mul.k1 3 | div.k1 -2", -22),
		computes("const.i -181 | sqr", 32761),
		computes("const.i 32767 | neg", -32767),
		computes("const.i -5 | abs", 5),
		computes("const.b 200 | widen", 200),
		computes("const.b 127 | ord", 127),
		computes("const.i 0xABCD | bits 4, 0x0FF0", 0xAB0),
		computes(".range 3, 7 | const.i 7 | index 1, 6, 0", 24),
		computes(".range 1, 2 | .range -1, 1 | const.i 2 | const.i 1 | index 2, 2, 0", 10),
		computes(".range -3, 7 | const.i -3 | check 0", -3),
		leaves("in.range", ".range -3, 7 | const.i 7 | in.range 0 | const.i 8 | in.range 0", 255, 0),
		leaves("narrow and chr", "const.i 255 | narrow | const.i 65 | chr", 255, 65),
		leaves("succ and pred", "const.b 1 | succ 1, 2 | const.b 2 | pred 1, 2 | const.b 0 | pred 0, 255", 2, 1, 255),
		leaves("in.bounds", "const.b 200 | in.bounds 1, 200 | const.b 0 | in.bounds 1, 200", 255, 0),
		leaves("not keeps the bits", "const.b 1 | not", 254),
		leaves("and and or give booleans", "const.b 3 | const.b 1 | and | const.b 2 | const.b 1 | and | const.b 0 | const.b 4 | or", 255, 0, 255),
	}
}

// comparisonCases tries each relation on a lesser, an equal and a greater value,
// both pushing and jumping.
func comparisonCases() (cases []vmtest.Case) {
	results := map[string][3]int{
		"eq": {0, 255, 0}, "ne": {255, 0, 255}, "lt": {255, 0, 0}, "gt": {0, 0, 255}, "le": {255, 255, 0}, "ge": {0, 255, 255},
	}
	all := []string{"eq", "ne", "lt", "gt", "le", "ge"}
	for _, t := range []struct {
		suffix, low, high string
		relations         []string
		kept              int
	}{
		{".b", "const.b 1", "const.b 200", all[:2], 0},
		{".b.keep", "const.b 1", "const.b 200", all[:2], 2},
		{".i", "const.i -1", "const.i 256", all, 0},
		{".i.keep", "const.i -1", "const.i 256", all, 4},
		{".alfa", `const "AB\xffZZZ"`, `const "ABAAAA"`, all, 0},
		{".set", "set.new 1", "set.new 64", all[:2], 0},
		{".block 9,", `const "ABCDEFGHI"`, `const "ABCDEFGHJ"`, all[:1], 0},
		{".r rr,", "const.i -2 | float", "const.i 3 | float", all, 0},
		{".r ir,", "const.i -2", "", all, 0},
	} {
		for _, r := range t.relations {
			var source string
			var want []int
			for i, pair := range [][2]string{{t.low, t.high}, {t.low, t.low}, {t.high, t.low}} {
				if t.high == "" {
					pair = [2]string{fmt.Sprint("const.i ", i-3), t.low + " | float"}
				}
				test := pair[0] + "|" + pair[1] + "|" + r + t.suffix
				source += fmt.Sprintf("%s no%d | drop %d | const.b 255 | jump on%[2]d | no%[2]d: drop %[3]d | const.b 0 | on%[2]d: nop |", test, i, t.kept)
				source += fmt.Sprintf("%s 0 | store.b 0, 100 | drop %d | load.b 0, 100 |", test, t.kept)
				want = append(want, results[r][i], results[r][i])
			}
			cases = append(cases, leaves(r+t.suffix, source, want...))
		}
	}
	return cases
}

func variableCases() (cases []vmtest.Case) {
	for _, t := range []struct {
		suffix, size string
		bytes        []int
	}{
		{"b", "nop", []int{'A'}},
		{"i", "nop", []int{'A', 'B'}},
		{"r", "nop", []int{'A', 'B', 'C', 'D', 'E'}},
		{"alfa", "nop", []int{'A', 'B', 'C', 'D', 'E', 'F'}},
		{"set", "nop", []int{'A', 'B', 'C', 'D', 'E', 'F', 'G', 'H'}},
		{"block", "const.b 9", []int{'A', 'B', 'C', 'D', 'E', 'F', 'G', 'H', 'I'}},
	} {
		value := fmt.Sprintf(`const "ABCDEFGHI" | drop %d`, 9-len(t.bytes))
		expand := strings.NewReplacer("VALUE", value, "SIZE", t.size, "T", t.suffix).Replace
		cases = append(cases,
			leaves("store an element "+t.suffix, expand("const.i 10 | VALUE | SIZE | store.T.x 0, 90 | SIZE | load.T 0, 100 | SIZE | store.T 0, 200 | SIZE | load.T 0, 200"), t.bytes...),
			leaves("load an element "+t.suffix, expand("VALUE | SIZE | store.T 0, 100 | const.i -10 | SIZE | load.T.x 0, 110"), t.bytes...),
		)
		if t.suffix != "r" {
			cases = append(cases, in(lucidata.Published,
				leaves("published store "+t.suffix, expand("VALUE | const.i 10 | SIZE | store.T.x 0, 90 | SIZE | load.T 0, 100"), t.bytes...)))
		}
	}
	return append(cases,
		leaves("offsets name the last byte", "const.i 0x0102 | store.i 0, 100 | load.b 0, 99 | load.b 0, 100", 1, 2),
		leaves("indirect", "const.i 0x200+120 | store.i 0, 100 | const.i 0x0304 | store.i 32, 100 | load.b 0, 120 | load.i 32, 100", 4, 3, 4),
		leaves("addresses wrap", "const.i 0x0102 | store.i 0, 0x10000-0x200 | const.i -0x201 | load.b.x 0, 0", 1),
		leaves("popped bytes survive", "const.i 0x0102 | store.i 0, 100 | alloc 2", 1, 2),
		leaves("junk in padding", `const.padded 3, "ABCxyz" | const.b 9`, 'A', 'B', 'C', 9),
		leaves("junk in unused fields", ".byte 7, 1, 99, 65 | ord 15", 0, 65),
	)
}

func setCases() []vmtest.Case {
	const both = "set.new 1 | set.add 10 | set.new 10 | set.add 64 | "
	return []vmtest.Case{
		leaves("empty set", "set.new | const.b 0 | set.add.b", 0, 0, 0, 0, 0, 0, 0, 0),
		leaves("members from the stack", "const.b 8 | set.new.b | const.b 57 | set.add.b", 128, 0, 0, 0, 0, 0, 0, 1),
		leaves("union", both+"set.or", 1, 2, 0, 0, 0, 0, 0, 128),
		leaves("intersection", both+"set.and", 0, 2, 0, 0, 0, 0, 0, 0),
		leaves("difference", both+"set.diff", 1, 0, 0, 0, 0, 0, 0, 0),
		in(lucidata.Published, leaves("published difference", both+"set.diff", 0, 0, 0, 0, 0, 0, 0, 128)),
		leaves("in", "const.b 64 | set.new 64 | in.set | const.b 63 | set.new 64 | in.set", 255, 0),
		computes(`const "\xff\xff\xff\xff\xff\xff\xff\xff" | card`, 64),
		computes("set.new 3 | set.add 40 | card", 2),
	}
}

func controlCases() []vmtest.Case {
	return []vmtest.Case{
		leaves("nop pops nothing", "const.b 0 | nop", 0),
		leaves("jump.false", "const.b 2 | jump.false end | const.b 7 | const.b 0 | jump.false end | const.b 8 | end:", 7),
		computes("jump main | twice: load.i 0, 8 | mul.k 2 | store.i 0, 0 | return | main: mark 0, 2 | mark 0, 2 | const.i 5 | enter 0, twice | enter 0, twice", 20),
		leaves("static links", "jump main | inner: load.b 2, 7 | store.b 2, 8 | return | outer: call 0, inner | return | main: alloc 6 | const.b 9 | alloc 1 | call 0, outer", 0, 0, 0, 0, 0, 0, 9, 9),
		leaves("poke and peek", "mark 0, 0 | const.i 0x9000 | const.b 7 | poke | mark 0, 1 | const.i 0x9000 | peek", 7),
		leaves("peek as an argument", "jump main | f: load.b 0, 7 | store.b 0, 0 | return | main: mark 0, 1 | mark 0, 1 | const.i 0x9000 | peek | not | enter 0, f", 255),
		computes("mark 0, 2 | const.i 3 | const.i 4 | user", 48),
		computes("mark 0, 2 | const.i 3 | const.i 16 | user", 0),
	}
}

func compilerCases() []vmtest.Case {
	const table = `const "FIRST SECONDFIRST " | const.b 18 | store.block 0, 118 |`
	line := func(name, input string, stack ...int) vmtest.Case {
		c := leaves(name, "const.i 1 | const.i 6 | scan.line 0, 100 | load.b 0, 102", stack...)
		c.Input = input
		return c
	}
	return []vmtest.Case{
		computes(table+`const.i 3 | const "FIRST " | search 0, 100`, 3),
		computes(table+`const.i 2 | const "FIRST " | search 0, 100`, 1),
		computes(table+`const.i 3 | const "THIRD " | search 0, 100`, 0),
		leaves("scan.hex", `const "$7FA0G" | store.alfa 0, 105 | const.i 1 | scan.hex 0, 100`, 0, 6, 0x7F, 0xA0),
		line("an indented line", "  AB\n", 3, 5, 'A'),
		line("a blank line", "  \n", 3, 3, ' '),
		line("a line that just fits", "ABCDE\n", 1, 6, 'C'),
		line("a long line", "ABCDEF\n", 1, 255, 'C'),
	}
}

func dialectCases() []vmtest.Case {
	const odd = "const.i -3 | odd | const.i -4 | odd | const.i 3 | odd"
	return []vmtest.Case{
		in(lucidata.Version12, leaves("1.2 odd", odd, 0, 255, 255)),
		in(lucidata.Version22, leaves("2.2 odd", odd, 255, 0, 255)),
		in(lucidata.Version12, leaves("1.2 has no sqr or mod", "const.i 30 | sqr 2 | mod 4 | mod.k 5", 0, 3)),
		in(lucidata.Version22, leaves("2.2 mode 1 has no constant", "const.i 7 | const.i 2 | sub.k1 1 | const.i 3 | mul.k1 9", 0, 15)),
		in(lucidata.Version12, leaves("1.2 has no blocks", "set.new 1 | set.new 2 | eq.block 8", 255)),
		in(lucidata.Version22, leaves("2.2 compares one byte", "const.b 5 | const.b 5 | eq.block 1", 255)),
	}
}

func opcodeCases() []vmtest.Case {
	return slices.Concat(integerCases(), comparisonCases(), variableCases(), setCases(), controlCases(), compilerCases(), dialectCases())
}

func TestOpcodes(t *testing.T) { vmtest.Run(t, lucidata.Format, opcodeCases()...) }

func TestEveryOpcodeIsExecuted(t *testing.T) {
	vmtest.Cover(t, lucidata.Format, slices.Concat(opcodeCases(), faultCases(), consoleCases(), diskCases(), realCases(t))...)
}

func TestOpcodeDocs(t *testing.T) { machinetest.OpcodeDocs(t, lucidata.Format) }
