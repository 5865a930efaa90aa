package pl0_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

const (
	handle  = `"B:Data.TXT"|CSP 0,F_ALLOC|`
	reading = handle + "CSP 0,F_OPEN|"
	writing = handle + "CSP 0,F_CREAT|"
)

func withData(content string, c vmtest.Case) vmtest.Case {
	c.Files = map[string]string{"data.txt": content}
	return c
}

func wantData(content string, c vmtest.Case) vmtest.Case {
	c.Want.Files = map[string]string{"data.txt": content}
	return withData("old content", c)
}

var fileCases = []vmtest.Case{
	withData("a\r", leaves("read", reading+"CSP 0,F_READ|1|CSP 0,F_EOF|1|CSP 0,F_READ|1|CSP 0,F_EOF|1|CSP 0,F_READ", 'a', 0, 13, -1, 26)),
	withData("\x1ab", leaves("Ctrl-Z ends a file", reading+"CSP 0,F_EOF|1|CSP 0,F_READ|1|CSP 0,F_READ", -1, 26, 26)),
	withData("\uFEFFa\xff", leaves("a byte-order mark", reading+"CSP 0,F_READ|1|CSP 0,F_READ", 'a', 0xFF)),
	withData("\xff\xfea\x00b\x00", leaves("UTF-16", reading+"CSP 0,F_READ|1|CSP 0,F_READ", 'a', 'b')),
	leaves("a program's own bytes are no mark", writing+"255|1|CSP 0,F_WRITE|254|1|CSP 0,F_WRITE|CSP 0,F_OPEN|CSP 0,F_READ|1|CSP 0,F_READ", 255, 254),
	withData("\xef\xbb", leaves("part of a mark", reading+"CSP 0,F_READ|1|CSP 0,F_READ", 0xEF, 0xBB)),
	withData("", leaves("empty file", reading+"CSP 0,F_EOF", -1)),
	withData("ab", leaves("open again", reading+"CSP 0,F_READ|1|CSP 0,F_OPEN|CSP 0,F_READ", 'a', 'a')),
	wantData("\r-500ABxy", leaves("write", writing+`13|1|CSP 0,F_WRITE|-5|1|CSP 1,F_WRITE|171|1|CSP 2,F_WRITE|"xy"|1|CSP 3,F_WRITE|CSP 0,F_CLOSE`, 1)),
	wantData("x", leaves("the end closes files", writing+"120|1|CSP 0,F_WRITE", 1)),
	wantData("x", faults("a fault closes files", writing+"120|1|CSP 0,F_WRITE|OPR 0,99", vm.IllegalInstruction, "illegal")),
	withData("x", faults("delete", handle+"CSP 0,F_DEL|CSP 0,F_DEL|CSP 0,F_OPEN", vm.IOError, `"Data.TXT" not found`)),
	leaves("close frees the handle", handle+handle+"1|CSP 0,F_CLOSE|"+handle, 1, 2, 1, 1),
	leaves("eight handles", strings.Repeat(handle, 8), 1, 2, 3, 4, 5, 6, 7, 8),
	faults("nine handles", strings.Repeat(handle, 9), vm.OutOfMemory, "a process has 8"),
	faults("handle 0", "0|CSP 0,F_OPEN", vm.BadOperand, "bad file handle 0"),
	faults("handle 9", "9|CSP 0,F_READ", vm.BadOperand, "bad file handle 9"),
	faults("a child has no handles", handle+fork+"|JPC 2,end|CSP 0,F_CLOSE|end:", vm.BadOperand, "bad file handle 1"),
	faults("read while writing", writing+"CSP 0,F_READ", vm.BadOperand, "bad file mode"),
	withData("x", faults("write while reading", reading+"1|CSP 0,F_WRITE", vm.BadOperand, "bad file mode")),
	faults("format 4", writing+"1|CSP 4,F_WRITE", vm.IllegalInstruction, "illegal"),
	faults("a path", `"../x"|CSP 0,F_ALLOC|CSP 0,F_CREAT`, vm.IOError, "not a plain file name"),
}

func TestFiles(t *testing.T) { vmtest.Run(t, pl0.Format, fileCases...) }

func TestFullFolderIsReported(t *testing.T) {
	files := vm.NewFiles()
	if err := files.WriteFile("ballast", make([]byte, 64<<20)); err != nil {
		t.Fatal(err)
	}
	for _, ending := range []string{"CSP 0,F_CLOSE", "OPR 0,RET", repeat(5000, "120|1|CSP 0,F_WRITE")} {
		m, err := pl0.Load(assemble(t, code(writing+"120|1|CSP 0,F_WRITE|"+ending)).Data, vm.Env{Files: files})
		if err != nil {
			t.Fatal(err)
		}
		if err := m.Run(t.Context()); !errors.Is(err, vm.ErrNoSpace) || !errors.Is(err, vm.IOError) {
			t.Errorf("%s: Run = %v, want an I/O fault for lack of space", ending, err)
		}
	}
}
