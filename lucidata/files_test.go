package lucidata_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/lucidata"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

func consoleCases() []vmtest.Case {
	const echoInteger = "read.i 1, 0, 1 | write.i 2, 7, 1 |"
	badNumber := func(input string) vmtest.Case {
		return vmtest.Case{Name: "bad number " + input, Asm: program(echoInteger), Input: input, Want: vmtest.Want{Fault: "bad number"}}
	}
	loops := func(read string) vmtest.Case {
		return vmtest.Case{Name: "for ever " + read, Asm: program("again: " + read + " | jump again"), Input: "1\n", Want: vmtest.Want{Err: vm.ErrInputEnded}}
	}
	return []vmtest.Case{
		prints("fields", `const "ABC" | write.s 2, 5, 3 | const "ABC" | write.s 2, 2, 3 | const "ABC" | write.s 2, 0, 3 | write.s 2, 4, 0 | writeln 2`, "", "  ABCABABC\n"),
		prints("integers", "const.i -123 | write.i 2, 4, 1 | const.i -123 | write.i 2, 3, 1 | const.i 45 | write.i 2, 0, 1", "", "-123***45"),
		prints("binary integers", "const.i 0x410D | write.i 2, 6, 0 | const.i 0x4243 | write.i 2, binary, 2", "", "A\rBC"),
		prints("CR is a line end in text", "const.b 13 | write.s 2, 1, 1", "", "\n"),
		prints("numbers", strings.Repeat(echoInteger, 6), "  32767,-12\r\n\n- 7", "  32767    -12      0      0      7      0"),
		prints("readln", "read.s 1, 0, 1 | readln 1 | read.s 1, 0, 2 | readln 1 | read.s 1, 0, 1 | write.s 2, 0, 4", "AB\nC\nD", "AC D"),
		prints("flags", "read.s 1, 0, 2 | eoln 1, end | eof 1 | not end | read.s 1, 0, 1 | eof 1, end | write.s 2, 0, 3 | end:", "A\n\x1aB", "A  "),
		badNumber("32768"), badNumber("+1"), badNumber(",1"), badNumber("1.5"),
		loops("read.s 1, 0, 1 | drop 1"), loops("readln 1"), loops("read.i 3, 0, 1 | drop 2"), loops("read.r 1, 0 | drop 5"), loops("writeln 3"),
		prints("1000 reads past the end", strings.Repeat("read.s 1, 0, 250 |", 4), "", ""),
		{Name: "1001 reads past the end", Asm: program(strings.Repeat("read.s 1, 0, 250 |", 4) + "readln 2 | read.s 1, 0, 1"), Want: vmtest.Want{Err: vm.ErrInputEnded}},

		// The original does all of these.
		prints("an unnamed odd file shows nothing", `rewrite 3 | const "AB" | write.s 3, 2, 2 | reset 3 | read.s 3, 0, 1 | write.s 2, 0, 1`, "", " "),
		prints("writing to it takes keys", `const "AB" | write.s 3, 2, 2 | writeln 3 | read.s 1, 0, 1 | write.s 2, 0, 1`, "uvwxyz", "y"),
		prints("an unnamed even file is the screen", `rewrite 16 | const "AB" | write.s 16, 2, 2`, "", "AB"),
		prints("a negative REAL costs the next a digit",
			"const.i -1 | float | write.r 2, 0, 12 |"+strings.Repeat("const.i 10 | float | write.r 2, 0, 12 |", 2),
			"", "-1.00000E+00 1.00000E+011.000000E+01"),
	}
}

func TestConsole(t *testing.T) { vmtest.Run(t, lucidata.Format, consoleCases()...) }

// copyText shows file 3 with "/" for each line end.
const copyText = `reset 3 | next: read.s 3, 0, 1 | eof 3 | not end | eoln 3, show | drop 1 | const.b '/' | show: write.s 2, 1, 1 | jump next | end:`

func diskCases() []vmtest.Case {
	on := func(name, statements string, before map[string]string, want vmtest.Want) vmtest.Case {
		return vmtest.Case{Name: name, Asm: program(statements), Names: []string{"F"}, Files: before, Want: want}
	}
	holding := func(content string) map[string]string { return map[string]string{"F": content} }
	reads := func(name, content, output string) vmtest.Case {
		return on(name, copyText, holding(content), vmtest.Want{Output: output})
	}
	const records = `const "aabbcc" | write.s 3, binary, 6 |`
	return []vmtest.Case{
		reads("LF", "A   B\n\nC", "A   B//C"),
		reads("CR LF", "A   B\r\n\r\nC\r\n", "A   B//C/"),
		reads("CR", "A   B\r\rC\r", "A   B//C/"),
		reads("as FLEX stores it", "A\t\x0aB\r\t\x0dC\r\x00\x00", "A          B/             C/"),
		reads("a tab in plain text", "A\tB\n", "A\tB/"),
		reads("byte-order mark", "\uFEFFA\r\n", "A/"),
		reads("UTF-16", "\xff\xfeA\x00\r\x00\n\x00", "A/"),
		reads("control-Z padding", "A\r\n\x1a\x1a", "A/"),
		reads("other bytes", "\xe9\x1a", "\xe9\x1a"),
		on("a program's own end mark", `rewrite 3 | const "A\n\x1a" | write.s 3, 0, 3 |`+copyText, nil, vmtest.Want{Output: "A/\x1a"}),
		on("names in any case", copyText, map[string]string{"f": "A"}, vmtest.Want{Output: "A"}),
		on("binary reads change nothing", "reset 3 | read.s 3, binary, 3 | read.s 3, 0, 0 | read.i 3, 0, 0", holding("\r\n\t\x03\r\x00"), vmtest.Want{Stack: []int{13, 10, 9, 3, 13, 0}}),
		on("a REAL in binary", "rewrite 3 | const.i 1 | float | write.r 3, binary, 5 | reset 3 | read.r 3, binary | trunc", nil,
			vmtest.Want{Stack: []int{0, 1}, Files: holding("\x40\x00\x00\x00\x81")}),
		on("rewrite empties", `rewrite 3 | eof 3 | const.b 'N' | write.s 3, 1, 1 | writeln 3`, holding("old text"), vmtest.Want{Stack: []int{255}, Files: holding("N\n")}),
		on("a fault saves the file", "rewrite 3 | writeln 3 | case.error", nil, vmtest.Want{Fault: "no case label", Files: holding("\n")}),
		on("an empty file is deleted", "rewrite 3 | reset 3", holding("old"), vmtest.Want{Fault: "cannot open file"}),

		on("a new random file", "rewrite 3, 2 | eof 3 | const.i 2 | position 3 |"+records+`rewrite 3, 2 | eof 3 | const.i 1 | position 3 | const "XY" | write.s 3, binary, 2`, nil,
			vmtest.Want{Stack: []int{255, 0}, Files: holding("aaXYcc")}),
		on("an old random file", `rewrite 3, 2 | eof 3 | const.i 2 | position 3 | read.s 3, binary, 2 | const.i 0 | position 3 | write.s 3, binary, 2`, holding("aabbcc"),
			vmtest.Want{Stack: []int{0}, Files: holding("ccbbcc")}),
		on("a random file grows", `rewrite 3, 2 | const.i 2 | position 3 | const "XY" | write.s 3, binary, 2`, holding("aa"), vmtest.Want{Files: holding("aa\x00\x00XY")}),
		on("reading at random", "reset 3, 2 | const.i 2 | position 3 | read.s 3, binary, 2 | const.i 0 | position 3 | read.s 3, binary, 1", holding("aabbcc"), vmtest.Want{Stack: []int{'c', 'c', 'a'}}),
		on("a file made in sequence is emptied", "rewrite 3, 2 |"+records+"rewrite 3, 2 | eof 3 | const.i 0 | position 3 | writeln 3", nil, vmtest.Want{Stack: []int{255}, Files: holding("\n")}),
	}
}

func TestDiskFiles(t *testing.T) { vmtest.Run(t, lucidata.Format, diskCases()...) }

func TestFileSizeLimit(t *testing.T) {
	const limit = 16 << 20
	for _, test := range []struct {
		size       int
		statements string
		want       string
	}{
		{limit, "reset 3", ""},
		{limit + 1, "reset 3", "cannot open file: F has more than 16 MiB"},
		{limit, "reset 3 | readln 3", "read error: a line of more than 16 MiB"},
	} {
		files := vm.NewFiles()
		if err := files.WriteFile("F", make([]byte, test.size)); err != nil {
			t.Fatal(err)
		}
		checkError(t, load(t, test.statements, vm.Env{Files: files}, lucidata.WithFileNames("F")).Run(t.Context()), test.want)
	}
	const block = `const.b 128 | load.block 0, 1000 | write.s 3, binary, 128`
	m := load(t, "rewrite 3 | again: "+block+" | jump again", vm.Env{}, lucidata.WithFileNames("F"))
	checkError(t, m.Run(t.Context()), "write error: F would have more than 16 MiB")
	if want := int64(1 + 4*limit/128 + 2); m.Steps() != want {
		t.Errorf("the write that failed came after %d steps, want %d", m.Steps(), want)
	}
}

// TestUnfinishedWrite checks that a host file is whole until it is closed, and
// that a failure to close it is reported.
func TestUnfinishedWrite(t *testing.T) {
	for _, test := range []struct{ end, want string }{{"reset 3", "(error 6)"}, {"halt", "cannot close file"}} {
		dir := t.TempDir()
		name := filepath.Join(dir, "F")
		if err := os.WriteFile(name, []byte("old"), 0o666); err != nil {
			t.Fatal(err)
		}
		root, err := os.OpenRoot(dir)
		if err != nil {
			t.Fatal(err)
		}
		defer root.Close()
		m := load(t, "rewrite 3 | writeln 3 |"+test.end, vm.Env{Files: vm.HostFiles(root), MaxSteps: 2}, lucidata.WithFileNames("F"))
		if err := m.Run(t.Context()); err != vm.ErrStepLimit {
			t.Fatal(err)
		}
		if err := os.Chmod(name, 0o444); err != nil {
			t.Fatal(err)
		}
		err = m.Run(t.Context())
		if checkError(t, err, test.want); !errors.Is(err, fs.ErrPermission) {
			t.Errorf("error %v does not wrap the host's", err)
		}
		if got, _ := os.ReadFile(name); string(got) != "old" {
			t.Errorf("the file holds %q, want its old content", got)
		}
	}
}

// TestKeyByKey feeds a live keyboard a byte at a time, so that each read is
// abandoned and begun again.
func TestKeyByKey(t *testing.T) {
	var out strings.Builder
	keys := new(vm.Queue)
	m := load(t, "read.i 1, 0, 1 | write.i 2, 4, 1 | read.r 1, 0 | write.r 2, 6, 2 | readln 1 | read.s 1, 0, 3 | write.s 2, 4, 3",
		vm.Env{Input: keys, Output: &out, Interactive: true, NoWait: true})
	for _, key := range "1x2\n-12 2.5 rest\r\nABC" {
		if err := m.Run(context.Background()); err != vm.ErrWaiting {
			t.Fatalf("before %q: %v, want to wait", key, err)
		}
		fmt.Fprintf(keys, "%c", key)
	}
	checkError(t, m.Run(t.Context()), "")
	want := "bad number: 'x' where a digit should be. Type it again:  -12  2.50 ABC"
	if diff := cmp.Diff(want, out.String()); diff != "" {
		t.Errorf("output (-want +got):\n%s", diff)
	}
}
