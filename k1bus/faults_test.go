package k1bus_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

func faulting(name string, d driver, words string, kind vm.FaultKind) vmtest.Case {
	return vmtest.Case{Name: name, Asm: d.source(), Want: vmtest.Want{Fault: words, Err: kind}}
}

// TestPointerChecks gives each instruction that follows a pointer, P, every
// sort of bad one.
func TestPointerChecks(t *testing.T) {
	var cases []vmtest.Case
	for _, use := range []struct{ good, code string }{
		{"ival.b[] 1", "P; ival.b 0; atiget.b; lset.w w"},
		{"ival.w[] 1", "ival.b 0; P; ival.b 0; atiset.w"},
		{"ival.w[] 1", "P; ival.b 0; ati.w; peekpp.w; lset.w w"},
		{"ival.b[] 1", "P; count.b; lset.w w"},
		{"ival.b[] 1", "P; ival.b 0; ival.b[] 1; ival.b 0; ival.b 0; copy.b"},
		{"ival.w[] 1", "ival.w[] 1; ival.b 0; P; ival.b 0; ival.b 0; copy.w"},
		{"ival.b[] 1", "di; P; ival.b 0; ival.b 0; ival.b 0; bin.b"},
		{"ival.w[] 1", "di; P; ival.b 0; ival.b 0; ival.b 0; bout.w"},
		{"ival.b[] 1", "di; ival.b 0; P; ival.b 0; ival.b 0; readi2c; lset.w w"},
		{"alloc.S S", "P; iget.w S.w; lset.w w"},
		{"alloc.S S", "ival.b 0; P; iset.b S.b"},
		{"alloc.S S", "P; P; ivar S.p; set.p"},
	} {
		code := "; lvar p; set.p; PREPARE; " + strings.ReplaceAll(use.code, "P", "lget.p p")
		with := func(object, prepare string) driver {
			return driver{main: object + strings.Replace(code, "PREPARE", prepare, 1)}
		}
		cases = append(cases,
			faulting("null "+use.code, with("lget.p q", ""), "null pointer", vm.BadAddress),
			faulting("disposed "+use.code, with(use.good, "lget.p p; dispose; "+use.good+"; lvar q; set.p"), "disposed pointer", vm.BadAddress),
			faulting("mistyped "+use.code, with("alloc.S Other", ""), "type mismatch", vm.BadOperand))
	}
	vmtest.Run(t, k1bus.Format, cases...)
}

func TestFaults(t *testing.T) {
	const two = "ival.b[] 1, 2; "
	var cases []vmtest.Case
	for _, tt := range []struct {
		main, words string
		kind        vm.FaultKind
	}{
		{"ival.b 1; ival.b 0; div; lset.w w", "divide by zero", vm.DivideByZero},
		{"ival.b 1; ival.b 0; rem; lset.w w", "divide by zero", vm.DivideByZero},
		{"ival.w[] 1; ival.b 9; atiget.b; lset.w w", "type mismatch: want int8[], have int16[]", vm.BadOperand},
		{two + "ival.b 2; atiget.b; lset.w w", "index out of range: item 2 of an array of 2", vm.OutOfRange},
		{two + "ival.b 3; " + two + "ival.b 0; ival.b 0; copy.b", "index out of range", vm.OutOfRange},
		{two + "ival.b 0; " + two + "ival.b 3; ival.b 0; copy.b", "index out of range", vm.OutOfRange},
		{two + "ival.b 0; ival.b[] 1; ival.b 0; ival.b 2; copy.b", "index out of range", vm.OutOfRange},
		{"di; " + two + "ival.b 1; ival.b 2; ival.b 0; bout.b", "index out of range", vm.OutOfRange},
		{"di; " + two + "ival.b 1; ival.w 65535; ival.b 0; bin.b", "index out of range", vm.OutOfRange},
		{"di; ival.b 0; " + two + "ival.b 3; ival.b 0; writei2c; lset.w w", "index out of range", vm.OutOfRange},
		{two + "lvar p; set.p; lget.p p; dispose; " + two + "lvar q; set.p; lget.p p; dispose", "disposed pointer", vm.BadAddress},
		{"di; di; ei; ival.b 0; in.w; lset.w w", "device not selected", vm.IOError},
		{"ival.b 0; ival.b 0; out.b", "device not selected", vm.IOError},
		{"lget.p p; ival.b 0; ival.b 0; ival.b 0; bin.w", "device not selected", vm.IOError},
		{"lget.p p; ival.b 0; ival.b 0; ival.b 0; bout.b", "device not selected", vm.IOError},
		{"ival.b 0; lget.p p; ival.b 0; ival.b 0; readi2c; lset.w w", "device not selected", vm.IOError},
		{"ival.b 0; lget.p p; ival.b 0; ival.b 0; writei2c; lset.w w", "device not selected", vm.IOError},
		{"di; wait", "wait with interrupts disabled", vm.Deadlock},
	} {
		cases = append(cases, faulting(tt.main, driver{main: tt.main}, tt.words, tt.kind))
	}
	for _, code := range []string{"di", "ei", "wait", "call irpt"} {
		cases = append(cases, faulting("init does "+code,
			driver{publics: ".proc f(); " + code + "; ret", init: "call f"}, "forbidden in init", vm.IllegalInstruction))
	}
	for _, code := range []string{"di", "ei", "wait", "ival.b[]; gvar gp; set.p", "ival.b 0; alloc.w; gvar gp; set.p", "alloc.S S; gvar gp; set.p", "gget.p gp; dispose"} {
		cases = append(cases, faulting("irpt does "+code,
			driver{procs: ".proc f(); " + code + "; ret", irpt: "call f", main: "call irpt"}, "forbidden in irpt", vm.IllegalInstruction))
	}
	for _, command := range []string{".command Main(); ret", ".command main(n int16); ret"} {
		source := lines(".proc init(); ret; " + command)
		cases = append(cases,
			vmtest.Case{Name: "launch " + command, Asm: source, Want: vmtest.Want{Fault: "no main command"}},
			vmtest.Case{Name: "run " + command, Asm: source, Want: vmtest.Want{Fault: "no main command", Err: vm.BadCall, Steps: 1},
				Load: func(l vm.Launch, env vm.Env) (vm.Machine, error) { return k1bus.Load(l.Image.Data, env) }})
	}
	vmtest.Run(t, k1bus.Format, cases...)
}

func TestRunTimeLimits(t *testing.T) {
	repeat := func(n int, code string) string {
		return fmt.Sprintf("ival.w %d; lset.w w; again: %s; lvar w; mmpeek.w; jp1 again; ", n, code)
	}
	// nest makes n calls active, main included, and then runs code.
	nest := func(n int, code string) driver {
		return driver{
			publics: ".proc proc20(n int16); lget.w n; jp0 deepest; lget.w n; ival.b 1; sub; call proc20; jp done; deepest: " + code + "; done: ret",
			main:    fmt.Sprintf("ival.w %d; call proc20", n-2),
		}
	}
	// Every call holds as many cells as one may.
	greedy := driver{
		procs: ".proc f() int16; " + strings.Repeat("ival.b 1; ", 254) + "call f; " + strings.Repeat("add; ", 254) + "ret",
		main:  "call f; lset.w w",
	}
	const keep = "; lvar p; set.p"
	full := repeat(128, "ival.w 65535; alloc.w"+keep) + "ival.w 252; alloc.b" + keep + "; alloc.S Other" + keep
	crowded := repeat(65535, "ival.b[]"+keep)
	vmtest.Run(t, k1bus.Format,
		vmtest.Case{Name: "1024 calls", Asm: nest(1024, "").source()},
		vmtest.Case{Name: "1024 calls with irpt", Asm: nest(1023, "call irpt").source()},
		faulting("1025 calls", nest(1025, ""), "stack overflow", vm.StackOverflow),
		faulting("1025 calls with irpt", nest(1024, "call irpt"), "stack overflow", vm.StackOverflow),
		faulting("deepest stack", greedy, "stack overflow: more than 1024 active calls", vm.StackOverflow),
		faulting("16 MiB", driver{main: full + "; ival.b[]" + keep + "; ival.b[] 7" + keep}, "out of memory\nival.b[] \"\\x07\"", vm.OutOfMemory),
		faulting("65535 objects", driver{main: crowded + "lget.p p; dispose; ival.w[]" + keep + "; alloc.S S" + keep}, "out of memory\nalloc.S", vm.OutOfMemory),
	)
}
