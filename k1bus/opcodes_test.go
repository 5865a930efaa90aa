package k1bus_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// printing returns a case for a main in which "." prints the top of the stack.
func printing(name, main, want string) vmtest.Case {
	main = strings.ReplaceAll(main, "; .", "; call print")
	return vmtest.Case{Name: name, Asm: driver{main: main}.source(), Want: vmtest.Want{Output: want + " "}}
}

func arithmeticCases() (cases []vmtest.Case) {
	for _, tt := range []struct {
		op   string
		rows [][]int // the operands, then the result
	}{
		{"swap", [][]int{{0x12FE, 0xFE12}}},
		{"get_lo", [][]int{{0x12FE, 0xFE}}},
		{"get_hi", [][]int{{0xFE12, 0xFE}}},
		{"cpl", [][]int{{0, 65535}, {0xF00F, 0x0FF0}}},
		{"not", [][]int{{0, 1}, {256, 0}}},
		{"msbit", [][]int{{0, 0}, {1, 0}, {2, 1}, {255, 7}, {256, 8}, {0x5000, 14}, {65535, 15}}},
		{"add", [][]int{{65535, 3, 2}}},
		{"sub", [][]int{{2, 3, 65535}}},
		{"mul", [][]int{{65535, 65535, 1}, {300, 300, 24464}}},
		{"div", [][]int{{65535, 2, 32767}, {1, 65535, 0}}},
		{"rem", [][]int{{65535, 10, 5}}},
		{"and", [][]int{{12, 10, 8}}},
		{"or", [][]int{{12, 10, 14}}},
		{"xor", [][]int{{12, 10, 6}}},
		{"sl", [][]int{{3, 15, 32768}, {3, 16, 3}, {3, 17, 6}}},
		{"sr", [][]int{{32768, 15, 1}, {6, 16, 6}, {6, 17, 3}}},
		{"eq", [][]int{{1, 1, 1}, {1, 257, 0}}},
		{"ne", [][]int{{1, 1, 0}, {1, 257, 1}}},
		{"lt", [][]int{{1, 65535, 1}, {1, 1, 0}, {2, 1, 0}}},
		{"le", [][]int{{1, 65535, 1}, {1, 1, 1}, {2, 1, 0}}},
		{"gt", [][]int{{1, 65535, 0}, {1, 1, 0}, {2, 1, 1}}},
		{"ge", [][]int{{1, 65535, 0}, {1, 1, 1}, {2, 1, 1}}},
		{"min", [][]int{{1, 65535, 1}, {40000, 7, 7}}},
	} {
		var main, want []string
		for _, row := range tt.rows {
			for _, operand := range row[:len(row)-1] {
				main = append(main, fmt.Sprint("ival.w ", operand))
			}
			main, want = append(main, tt.op, "."), append(want, fmt.Sprint(row[len(row)-1]))
		}
		cases = append(cases, printing(tt.op, strings.Join(main, "; "), strings.Join(want, " ")))
	}
	return cases
}

// variableCases take each sort of variable, in both widths, through every
// instruction that reads or writes it.
func variableCases() (cases []vmtest.Case) {
	const setUp = "alloc.S S; lvar p; set.p; ival.b 3; alloc.X; lvar q; set.p; "
	const steps = `ival.w $1FF; SET; GET; .; REFER; peekpp.X; .; GET; .; ival.b 0; SET; REFER; mmpeek.X; .
		ival.b 13; REFER; addgl.X; GET; .; ival.b 14; REFER; subgl.X; GET; .
		ival.w $10F; REFER; andgl.X; GET; .; ival.w $21C; REFER; orgl.X; GET; .`
	for name, v := range map[string][3]string{
		"local":  {"lget.X X", "lset.X X", "lvar X"},
		"global": {"gget.X gX", "gset.X gX", "gvar gX"},
		"member": {"lget.p p; iget.X S.X", "lget.p p; iset.X S.X", "lget.p p; ivar S.X"},
		"item":   {"lget.p q; ival.b 2; atiget.X", "lget.p q; ival.b 2; atiset.X", "lget.p q; ival.b 2; ati.X"},
	} {
		main := setUp + strings.NewReplacer("GET", v[0], "SET", v[1], "REFER", v[2]).Replace(steps)
		cases = append(cases,
			printing(name+" int8", strings.ReplaceAll(main, "X", "b"), "255 255 0 255 12 254 14 30"),
			printing(name+" int16", strings.ReplaceAll(main, "X", "w"), "511 511 512 65535 12 65534 270 798"))
	}
	return cases
}

func copyCases() (cases []vmtest.Case) {
	for _, tt := range []struct{ name, operands, want string }{
		{"both rings wrap", "lget.p q; ival.b 2; lget.p p; ival.b 4; ival.b 3", "7 8 3 4 9"},
		{"from the very end", "lget.p q; ival.b 3; lget.p p; ival.b 5; ival.b 1", "7 2 3 4 5"},
		{"downwards", "lget.p p; ival.b 1; lget.p p; ival.b 0; ival.b 4", "2 3 4 5 5"},
		{"upwards repeats", "lget.p p; ival.b 0; lget.p p; ival.b 2; ival.b 3", "1 2 1 2 1"},
		{"overlap at both ends", "lget.p p; ival.b 3; lget.p p; ival.b 0; ival.b 5", "4 5 4 5 4"},
		{"nothing", "lget.p q; ival.b 0; lget.p p; ival.b 0; ival.b 0", "1 2 3 4 5"},
	} {
		main := "ival.X[] 1, 2, 3, 4, 5; lvar p; set.p; ival.X[] 7, 8, 9; lvar q; set.p; " + tt.operands + "; copy.X"
		for i := range 5 {
			main += fmt.Sprintf("; lget.p p; ival.b %d; atiget.X; .", i)
		}
		for _, suffix := range []string{"b", "w"} {
			cases = append(cases, printing("copy."+suffix+" "+tt.name, strings.ReplaceAll(main, "X", suffix), tt.want))
		}
	}
	return cases
}

func otherCases() []vmtest.Case {
	reading := func(name, input, main, want string) vmtest.Case {
		c := printing(name, main, want)
		c.Input = input
		return c
	}
	return []vmtest.Case{
		printing("count", `ival.b[] "abc"; count.b; .; ival.w[] 1, 2; count.w; .; ival.b 0; alloc.w; count.w; .; ival.w 65535; alloc.w; count.w; .`, "3 2 0 65535"),
		printing("inline arrays are fresh", `again: ival.w[] 500; lvar p; set.p; lget.p p; ival.b 0; ati.w; peekpp.w; .; lvar w; peekpp.w; jp0 again`, "500 500"),
		printing("pointers", `gget.p gp; not.p; .; alloc.S S; gvar gp; set.p; gget.p gp; not.p; .; gget.p gp; iget.p S.p; not.p; .
			gget.p gp; gget.p gp; ivar S.p; set.p; gget.p gp; iget.p S.p; not.p; .`, "1 0 1 0"),
		printing("dispose", `lget.p p; dispose; ival.b[] 9; lvar p; set.p; lget.p p; dispose; lget.p p; not.p; .; ival.b 1; alloc.b; ival.b 0; atiget.b; .`, "0 0"),
		printing("jp0 and jp1", `ival.b 0; jp1 no; ival.w 256; jp0 no; ival.b 0; jp0 a; jp no; a: ival.w 256; jp1 yes; no: ival.b 0; .; yes: ival.b 1; .`, "1"),
		printing("and0", `ival.b 0; and0 a; ival.b 7; a: ; .; ival.b 5; and0 c; ival.b 7; c: ; .`, "0 7"),
		printing("or1", `ival.b 0; or1 a; ival.b 7; a: ; .; ival.b 5; or1 c; ival.b 7; c: ; .`, "7 5"),
		printing("switch", `top: ival.b 0; switch; lvar w; peekpp.w; switch a, c; jp end; a: ival.b 10; .; jp top; c: ival.b 11; .; jp top; end: lget.w w; .`, "10 11 3"),
		printing("labels take no time", `a: c: wait; d: systemtime; .; timer; wait; systemtime; .`, "1 2"),
		printing("call 8 turns interrupts on", `di; call irpt; wait; systemtime; .`, "1"),
		reading("in", "AB", `di; ival.b 64; in.b; ival.b 1; in.w; ival.b 0; in.w; ival.b 1; in.b; ival.b 0; in.b; .; .; .; .; .`, "0 0 66 1 65"),
		reading("block I/O", "abcd", `ival.b[] "...."; lvar p; set.p; ival.w[] $141, 0, 0; lvar q; set.p; di
			lget.p p; ival.b 1; ival.b 2; ival.b 0; bin.b; lget.p q; ival.b 1; ival.b 2; ival.b 0; bin.w
			lget.p p; ival.b 0; ival.b 4; ival.b 0; bout.b; lget.p q; ival.b 0; ival.b 3; ival.b 0; bout.w; ival.w $121; ival.b 0; out.w
			lget.p p; ival.b 4; ival.b 0; ival.b 0; bout.b; ival.b 0; .`, ".ab.Acd!0"),
		printing("EEPROM", `ival.b[] "xy"; lvar p; set.p; ival.b 4; alloc.b; lvar q; set.p
			di; ival.b 3; lget.p p; ival.b 0; ival.b 2; writei2c; ival.b 2; lget.p q; ival.b 0; ival.b 4; readi2c
			ival.w 65535; lget.p q; ival.b 0; ival.b 4; readi2c; lget.p q; ival.b 0; ival.b 4; ival.b 0; bout.b; .; .; .`, "Kxy11 0 0"),
		{Name: "arguments and locals", Want: vmtest.Want{Output: "1 2 0 0 1 2 0 0 "}, Asm: driver{
			procs: `.proc f(a int8, c int16) int16; .local x int16; lget.b a; call print; lget.w c; call print; lvar x; peekpp.w; call print; ival.b 0; ret`,
			main:  `ival.w 257; ival.b 2; call f; call print; ival.w 257; ival.b 2; call f; call print`,
		}.source()},
		{Name: "exit status", Want: vmtest.Want{Status: 3, Steps: 3}, Asm: lines(`.proc init(); ret; .command main() int16; ival.w $103; x: ret`)},
		// Only a debugger can put the program counter on a label.
		{Name: "label", Want: vmtest.Want{Steps: 3}, Asm: lines(`.proc init(); x: ret; .command main(); ret`),
			Load: func(l vm.Launch, env vm.Env) (vm.Machine, error) {
				m, err := k1bus.Load(l.Image.Data, env)
				if err == nil {
					m.SetPC(m.PC() - 2)
				}
				return m, err
			}},
	}
}

func TestOpcodes(t *testing.T) {
	cases := slices.Concat(arithmeticCases(), variableCases(), copyCases(), otherCases())
	vmtest.Run(t, k1bus.Format, cases...)
	vmtest.Cover(t, k1bus.Format, cases...)
}

func TestTableIsInOrder(t *testing.T) {
	opcodes := k1bus.Format.Set.Opcodes()
	if len(opcodes) != 97 {
		t.Errorf("got %d opcodes, want 97", len(opcodes))
	}
	for i, op := range opcodes {
		if int(op.Code) != i {
			t.Errorf("entry %d is %v", i, op)
		}
	}
}
