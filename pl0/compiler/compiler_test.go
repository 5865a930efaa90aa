package compiler_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/pl0/compiler"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

func compile(t testing.TB, name, source string) vm.Image {
	t.Helper()
	image, err := compiler.Compile(vm.Source{Name: name, Text: []byte(source)})
	if err != nil {
		t.Fatal(err)
	}
	return image
}

func compileFile(t testing.TB, path string) vm.Image {
	t.Helper()
	return compile(t, filepath.Base(path), string(machinetest.ReadFile(t, path)))
}

// A program is a source that prints what is wanted.
type program struct{ name, source, input, want string }

func runPrograms(t *testing.T, programs []program) {
	for _, p := range programs {
		t.Run(p.name, func(t *testing.T) {
			c := vmtest.Case{Format: pl0.Format, Image: compile(t, "t", p.source), Input: p.input}
			c.Want.Output = p.want
			// Whatever a statement pushes, it must pop: only main's frame is left.
			c.Want.Check = func(m vm.Machine) error {
				procedures := c.Image.Symbols.Procedures
				first, _ := m.Kernel().Decode(procedures[len(procedures)-1].Addr)
				if got, want := len(m.Stack()), first.Args[1]; got != want {
					return fmt.Errorf("%d words are left on the stack, want %d", got, want)
				}
				return nil
			}
			if err := vmtest.Check(t.Context(), c, vmtest.Options{}); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestPL0(t *testing.T) {
	runPrograms(t, []program{
		{"empty", ".", "", ""},
		{"precedence", "begin ! 2+3*4; ! -2*3+10; ! 10-3-2; ! 100/7/2; ! 2*-3 end.", "", "14\n4\n5\n7\n-6\n"},
		{"least word", "const m = -32768; begin ! m; ! -32768/2; ! 1+-32768 end.", "", "-32768\n-16384\n-32767\n"},
		{"constants", "const a = 1, b := -a; c = +3; var x; const d = c; ! a+b+d.", "", "3\n"},
		{"write", "begin write 1; write(2, 3); write (4+6)/2+1; print 7; out(8) end.", "", "1\n2\n3\n6\n7\n8\n"},
		{"read", "var a, b, c, d; begin ? a; read(b, c); in d; ! a*1000+b*100+c*10+d end.", "1 2\n3\n4", "1234\n"},
		{"standard names can be declared", "var read, out, int, to, mod; begin read := 1; int := 2; write read+int end.", "", "3\n"},
		{"int", "int a, b; begin a := 4; ! a end.", "", "4\n"},
		{
			"relations",
			"begin if 1#2 then !1; if 1<>2 then !2; if 1!=2 then !3; if 1≠1 then !0; if 2≤2 then !4; if 1≥2 then !0; if 1[2 then !5; if 1]2 then !0 end.",
			"", "1\n2\n3\n4\n5\n",
		},
		{"else binds to the nearest if", "if odd -3 then if odd 2 then ! 1 else ! 2.", "", "2\n"},
		{"comments", "{ a } (* b { *) /* c */ ! // d\n 1 (**) . trailing { text", "", "1\n"},
		{"inner calls outer", "var n; procedure p; procedure q; begin n := n-1; call p end; if n > 0 then begin ! n; q end; begin n := 2; call P end.", "", "2\n1\n"},
		{"shadowing", "var x; procedure p; var x; x := 2; begin x := 1; call p; ! x end.", "", "1\n"},
	})
}

func TestPLL(t *testing.T) {
	// in wraps declarations and statements.
	in := func(declarations, statements string) string {
		return "PROGRAM T; VAR i, n : INTEGER; " + declarations + " BEGIN " + statements + " END."
	}
	runPrograms(t, []program{
		{"formats", in("", `Write(65, 65#, ' ', -1%, '0' + 7, 'it''s', "a""'", ''); WriteLn; WriteLn()`), "", "A65 ffff7it'sa\"'\n\n"},
		{"a character with a format", in("", "Write('A'#, 'é')"), "", "65é"},
		{"operators", in("", "Write(-7 DIV 2#, -7 MOD 2#, 6 AND 3 OR 8#, 5 XOR 1#, 1 SHL 4 SHR 1#, 1 + 2 = 3#, ODD(3)#, RANDOM(1)#)"), "", "-3-11048110"},
		{"NOT is logical", in("", "Write(NOT 0#, NOT 1#, NOT 2#, NOT NOT -1#)"), "", "1001"},
		{"any word but 0 is true", in("", "IF 2 THEN Write('a'); n := 2; WHILE n DO n := n - 2; REPEAT Write('b') UNTIL -4"), "", "ab"},
		{"FOR", in("", "FOR i := 1 TO 3 DO Write(i#); Write(i#); FOR i := 3 DOWNTO 2 DO Write(i#); FOR i := 1 TO 0 DO Write('x')"), "", "123432"},
		{"FOR computes its limit once", in("", "n := 3; FOR i := 1 TO n DO n := n + 1; Write(n#, i#); FOR i := 9 TO n DO Write('x')"), "", "64"},
		{"FOR to the extremes", in("", "FOR i := 32766 TO 32767 DO Write(i#); FOR i := -32767 DOWNTO -32768 DO Write(i#)"), "", "3276632767-32767-32768"},
		{"FOR to a computed extreme", in("", "n := 32767; FOR i := n TO n DO Write('x')"), "", "x"},
		{
			"CASE",
			in("CONST k = 'a';", "FOR i := -1 TO 3 DO CASE i OF -1, 2: Write('x'); 0: ; k: Write('k'); ELSE Write('e'); Write('f') END; CASE 5 OF 1: Write('n') END"),
			"", "xefxef",
		},
		{
			"arrays",
			in("a, b : ARRAY [3] OF INTEGER; z : INTEGER;", "FOR i := 1 TO 3 DO BEGIN a[i] := i; b[i] := -i END; Read(a[a[2]]#); Write(n#, a[1]#, a[2]#, a[3]#, b[1]#, b[3]#, z#)"),
			"9", "0193-1-30",
		},
		{"parameters are values", in("PROCEDURE P(a, b : INTEGER; c : INTEGER); BEGIN a := a - b; Write(a#, c) END;", "n := 5; P(n, 2, 'x'); Write(n#)"), "", "3x5"},
		{
			"a nested routine sets the result, and calls its host",
			in("FUNCTION F(k : INTEGER) : INTEGER; PROCEDURE Step; BEGIN F := k * F(k - 1) END; BEGIN IF k = 0 THEN F := 1 ELSE Step END;", "Write(F(5)#)"),
			"", "120",
		},
		{"a function as a statement", in("FUNCTION F() : INTEGER; BEGIN Write('f'); F := 1 END;", "F; F(); SYSTEM(SEM_OPEN, 'x')"), "", "ff"},
		{"standard names can be declared", in("text, close, random : INTEGER; PROCEDURE Reset; BEGIN close := 4 END;", "Reset; Write(close#)"), "", "4"},
		{"a semaphore's count is 1", in("", "Write(SYSTEM(SEM_WAIT, SYSTEM(sem_create, 's'))#)"), "", "0"},
		{
			"files",
			in("f : TEXT;", "ASSIGN(f, 'x'); REWRITE(f); Write(f, 'old'); REWRITE(f); WriteLn(f, 10#, 10%); WriteLn(f); RESET(f); "+
				"WHILE NOT EOF(f) DO BEGIN Read(f, n); Write(n%, ' ') END; CLOSE(f)"),
			"", "31 30 30 30 30 41 d a d a ",
		},
	})
}

func TestSourcesAsSaved(t *testing.T) {
	const source = "program T;\n{ café }\n\tBegin // one\nWriteLn('é')\nEND.\n"
	wide := "\xff\xfe"
	for _, unit := range utf16.Encode([]rune(source)) {
		wide += string([]byte{byte(unit), byte(unit >> 8)})
	}
	want := compile(t, "t", source)
	for name, text := range map[string]string{
		"CR LF":   strings.ReplaceAll(source, "\n", "\r\n"),
		"CR":      strings.ReplaceAll(source, "\n", "\r"),
		"BOM":     "\ufeff" + source,
		"UTF-16":  wide,
		"Latin-1": strings.ReplaceAll(source, "é", "\xe9"),
		"Ctrl-Z":  source + "\x1a\x1a\x00",
	} {
		if diff := cmp.Diff(want, compile(t, "t", text)); diff != "" {
			t.Errorf("%s (-plain +saved):\n%s", name, diff)
		}
	}
}

func TestSymbols(t *testing.T) {
	const source = "var x;\nprocedure p;\n  var y;\nbegin\n  y := 1\nend;\n\ncall p\n."
	line := func(addr, n int) vm.Line { return vm.Line{Addr: addr, File: "t.pl0", Line: n} }
	want := &vm.Symbols{
		Files: map[string]string{"t.pl0": source},
		Lines: []vm.Line{line(0, 1), line(1, 3), line(2, 4), line(3, 5), line(5, 6), line(6, 8)},
		Procedures: []vm.Procedure{
			{Addr: 2, End: 6, Name: "p", Locals: []vm.Local{{Name: "y", Offset: 3}}},
			{Addr: 6, End: 9, Name: "main", Locals: []vm.Local{{Name: "x", Offset: 3}}},
		},
	}
	if diff := cmp.Diff(want, compile(t, "t.pl0", source).Symbols); diff != "" {
		t.Errorf("symbols (-want +got):\n%s", diff)
	}
}

// TestCorpus runs the cases of the corpus with every image replaced by what its source compiles to.
func TestCorpus(t *testing.T) {
	compiled := 0
	for _, c := range machinetest.Corpus(t, pl0.Format) {
		recompile := func(image vm.Image) vm.Image {
			name := strings.TrimSuffix(filepath.Base(image.Name), ".pcd")
			sources, _ := filepath.Glob(machinetest.CorpusDir(t, pl0.Format, c.Name, name+".pl[l0]"))
			if len(sources) == 0 {
				return image
			}
			compiled++
			return compileFile(t, sources[0])
		}
		c.Image, c.More = recompile(c.Image), slices.Clone(c.More)
		for i, image := range c.More {
			c.More[i] = recompile(image)
		}
		for name, data := range c.Files {
			c.Files[name] = string(recompile(vm.Image{Name: name, Data: []byte(data)}).Data)
		}
		if c.Image.Symbols != nil {
			vmtest.Run(t, pl0.Format, c)
		}
	}
	if all, _ := filepath.Glob(machinetest.CorpusDir(t, pl0.Format, "*", "*.pl[l0]")); compiled != len(all) {
		t.Errorf("compiled %d of the corpus's %d sources", compiled, len(all))
	}
}

func BenchmarkCompile(b *testing.B) {
	src := vm.Source{Text: machinetest.ReadFile(b, machinetest.Path(b, "examples", "programs", "mandelbrot.pll"))}
	b.SetBytes(int64(len(src.Text)))
	for b.Loop() {
		if _, err := compiler.Compile(src); err != nil {
			b.Fatal(err)
		}
	}
}
