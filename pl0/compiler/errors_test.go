package compiler_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/pl0/compiler"
	"github.com/retrovm/retrovm/vm"
)

// mistakes returns "line:column: message" for each that a source has.
func mistakes(t *testing.T, source string) (list []string) {
	t.Helper()
	_, err := compiler.Compile(vm.Source{Name: "t", Text: []byte(source)})
	if err == nil {
		return nil
	}
	for _, err := range err.(interface{ Unwrap() []error }).Unwrap() {
		e, ok := errors.AsType[*vm.SourceError](err)
		if !ok || e.Line < 1 || e.Column < 1 {
			t.Fatalf("error %v has no place", err)
		}
		list = append(list, fmt.Sprintf("%d:%d: %s", e.Line, e.Column, e.Message))
	}
	return list
}

func TestMistakes(t *testing.T) {
	const head = "PROGRAM T; CONST k = 1; VAR x : INTEGER; a : ARRAY [2] OF INTEGER; f : TEXT;\n"
	pll := func(statements string) string { return head + "BEGIN\n" + statements + "\nEND." }
	tests := []struct{ source, want string }{
		{"", `1:1: expected "." at the end of the program, found the end of the file`},
		{"begin\n! 1\n", `2:4: expected ";" or END, found the end of the file`},
		{"var x;\nbegin\nx := 1\nx := 2\n! x\nend.", "4:1: expected \";\" or END, found \"x\"\n5:1: expected \";\" or END, found \"!\""},
		{"var x\nbegin\nx := 1\nend.", `2:1: expected ";", found "begin"`},
		{"var x y, z;\nbegin\ny := z\nend.", `1:7: expected ";", found "y"`},
		{"begin\ny := 1;\ny := y;\n! z\nend.", "2:1: \"y\" is not declared\n4:3: \"z\" is not declared"},
		{"var x;\nbegin\nwhlie x < 1 do\nbegin\nx := 1\nend\nend.", `3:1: "whlie" is not declared`},
		{"var x;\nbegin\nif x then\nx := 1\nelse\nx = 2\nend.", "3:6: expected a comparison (=, #, <, <=, > or >=), found \"then\"\n6:3: expected \":=\", found \"=\""},
		{"var x;\nif x = 1\nx := 2.", `3:1: expected THEN, found "x"`},
		{"var x;\nbegin\nif x = 1 then x := 2;\nelse x := 3\nend.", `4:1: expected ";" or END, found "else"`},
		{"procedure p(a);\n! a;\ncall p(1).", `1:12: expected ";", found "("`},
		{"procedure p;\nbegin\n! 1;\nprocedure q;\n! 2;\ncall q.", `4:1: expected ";" or END, found "procedure"`},
		{"const c = 1; var x, X;\nbegin\nc := 2;\ncall x\nend.", "1:21: \"X\" is already declared in this block, as a variable\n" +
			"3:1: expected a variable, but \"c\" is a constant\n4:6: expected a procedure, but \"x\" is a variable"},
		{"! 32768.", `1:3: the number "32768" is too large: the machine's words hold -32768 to 32767`},
		{"begin {é}\t! \x1b1 end.", `1:13: unexpected character '\x1b' (U+001B)`},
		{"begin\n(* open\nend.", `2:1: this comment is never closed: expected "*)"`},

		{pll("Write('abc);\nx := 1"), "3:7: this string is not closed on its line: expected '"},
		{pll("x := 'ab'"), "3:6: expected a value: a string is one only if it is a single ASCII character"},
		{pll("x := 4 / 2"), `3:8: expected DIV, with which PLL/2 divides, found "/"`},
		{pll("IF 1 < x AND x < 3 THEN\nx := 1"), `3:16: expected one comparison at a time, as in (a < b) AND (b < c), found "<"`},
		{pll("a := 1;\nx := f"), "3:3: expected \"[\", found \":=\"\n4:6: expected a value, but \"f\" is a file"},
		{pll("FOR k := 1 TO 2 DO;\nFOR x := 1 UPTO 2 DO\nx := 1"), "3:5: expected a variable, but \"k\" is a constant\n4:12: expected TO or DOWNTO, found \"UPTO\""},
		{pll("CASE x OF\n1: x := 1;\nk: x := 2\nEND"), "5:1: the case 1 occurs twice"},
		{pll("CASE x OF\n1: x := 1\n2: x := 2\nEND"), `5:1: expected ";", ELSE or END, found "2"`},
		{pll("REPEAT\nx := 1"), `5:1: expected ";" or UNTIL, found "END"`},
		{pll("Write(x:3);\nRead(f, x#);\nRESET(x)"), "3:8: expected \",\" or \")\", found \":\"\n" +
			"4:10: only characters can be read from a file: leave out the \"#\"\n5:7: expected a file, but \"x\" is a variable"},
		{pll("SYSTEM(SHR_READ, 1);\nSYSTEM(SEM_OPEN, x)"), "3:8: wrong number of values: SHR_READ takes 2, not 1\n4:18: expected a string, found \"x\""},
		{pll("SYSTEM(CHOUT, 1)"), `3:8: expected EXEC, FORK, a SEM_ or SHR_ service, or the number of a CSP from 28 up, found "CHOUT"`},
		{head + "FUNCTION G(p : INTEGER) : INTEGER; BEGIN END;\nBEGIN\nx := G;\nG := 1\nEND.",
			"4:6: wrong number of arguments: \"G\" takes 1, not 0\n5:1: expected a variable, but \"G\" is a function"},
		{head + "r : REAL;\nb : ARRAY [1..3] OF INTEGER;\nc : ARRAY [0] OF INTEGER;\nBEGIN\nr := b[1]\nEND.", "2:5: expected INTEGER, TEXT or ARRAY, found \"REAL\"\n" +
			"3:13: expected \"]\", since ARRAY [n] is always indexed from 1 to n, found \".\"\n4:12: an array has at least 1 element, not 0"},
		{head + "PROCEDURE P(VAR v : INTEGER);\nBEGIN v := 1 END;\nBEGIN P(x) END.", "2:13: expected a name: PLL/2 has no VAR parameters"},
		{head + "CONST c = 1;\ny : INTEGER;\nz : INTEGER;\nBEGIN y := z END.", `3:1: expected VAR, found "y"`},
		{head + "x := 1;\nx := 2\nEND.", `2:1: expected BEGIN, found "x"`},
	}
	for _, test := range tests {
		if diff := cmp.Diff(strings.Split(test.want, "\n"), mistakes(t, test.source)); diff != "" {
			t.Errorf("%s\nmistakes (-want +got):\n%s", test.source, diff)
		}
	}
}

// TestOneSlipIsFewMistakes leaves each token out of the example programs in turn.
func TestOneSlipIsFewMistakes(t *testing.T) {
	token := regexp.MustCompile(`\w+|:=|<>|<=|\S`)
	comment := regexp.MustCompile(`\{[^}]*\}`)
	slips, cascades := 0, 0
	for _, source := range exampleSources(t) {
		source = comment.ReplaceAllString(source, "")
		for _, at := range token.FindAllStringIndex(source, -1) {
			if slips++; len(mistakes(t, source[:at[0]]+source[at[1]:])) > 2 {
				cascades++
			}
		}
	}
	if cascades*50 > slips {
		t.Errorf("%d of %d slips are reported as more than two mistakes, want at most 2%%", cascades, slips)
	}
}

func TestLimits(t *testing.T) {
	names := func(n int) string {
		var list []string
		for i := range n {
			list = append(list, fmt.Sprint("v", i))
		}
		return strings.Join(list, ",")
	}
	tests := []struct {
		limit  int
		source func(n int) string
		want   string
	}{
		{255, func(n int) string { return "var " + strings.Repeat("é", n) + ";." }, "want at most 255"},
		{255, func(n int) string { return "PROGRAM T; PROCEDURE P(" + names(n) + " : INTEGER); BEGIN END; BEGIN END." }, "more than 255 parameters"},
		{100, func(n int) string { return strings.Repeat("procedure p;", n) + strings.Repeat(";", n) + "." }, "nested more than 100 deep"},
		{1000, func(n int) string { return strings.Repeat("begin ", n-1) + strings.Repeat("end ", n-1) + "." }, "nested more than 1000 deep"},
		{1000, func(n int) string { return "!0+" + strings.Repeat("(", n-2) + "1" + strings.Repeat(")", n-2) + "." }, "nested more than 1000 deep"},
		{32764, func(n int) string { return fmt.Sprintf("PROGRAM T; VAR a : ARRAY [%d] OF INTEGER; BEGIN END.", n) }, "at most 32764 words"},
		{32768, func(n int) string { return "PROGRAM T; BEGIN Write('" + strings.Repeat("x", n-5) + "') END." }, "at most 32768 instructions"},
		{16 << 20, func(n int) string { return "." + strings.Repeat(" ", n-1) }, "at most 16 MiB"},
	}
	for _, test := range tests {
		if got := mistakes(t, test.source(test.limit)); got != nil {
			t.Errorf("at the limit %q: %v", test.want, got)
		}
		if got := mistakes(t, test.source(test.limit+1)); len(got) != 1 || !strings.Contains(got[0], test.want) {
			t.Errorf("past the limit %q: %v", test.want, got)
		}
	}
	got := mistakes(t, "begin\n"+strings.Repeat("! );\n", 30)+"end.")
	if len(got) != 21 || !strings.Contains(got[20], "too many mistakes") {
		t.Errorf("30 mistakes are reported as %q", got)
	}
}

func exampleSources(t testing.TB) (sources []string) {
	files, err := filepath.Glob(machinetest.Path(t, "examples", "programs", "*.pl[l0]"))
	if err != nil || len(files) == 0 {
		t.Fatalf("no example programs: %v", err)
	}
	for _, name := range files {
		sources = append(sources, string(machinetest.ReadFile(t, name)))
	}
	return sources
}

// FuzzCompile wants any text to be refused with places, or to become code that is all legal.
func FuzzCompile(f *testing.F) {
	for _, source := range exampleSources(f) {
		f.Add(source)
	}
	f.Add("PROGRAM T; VAR f : TEXT; c : INTEGER; BEGIN ASSIGN(f, 'x'); Read(f, c); Write(f, EOF(f)#, SYSTEM(40, 'a')%) END.")
	f.Fuzz(func(t *testing.T, source string) {
		if mistakes(t, source) != nil {
			return
		}
		m, err := pl0.Format.Start(vm.Launch{Image: compile(t, "t", source)}, vm.Env{MaxSteps: 2000})
		if err != nil {
			t.Fatal(err)
		}
		defer m.Close()
		fault, _ := errors.AsType[*vm.Fault](m.Run(t.Context()))
		if fault != nil && fault.Kind == vm.IllegalInstruction && !strings.HasPrefix(fault.Instruction, "CSP") {
			t.Fatal(fault)
		}
	})
}
