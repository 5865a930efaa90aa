package ucsd_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// Pieces of program for a file whose FIB is at variable 200, with its window at
// 500. Blocks go to 600.
const (
	aFile       = "LAO 200|"
	textFile    = aFile + "LAO 500|LDCI -2|CXP 0, 3|"
	wordFile    = aFile + "LAO 500|SLDC 1|CXP 0, 3|"
	untypedFile = aFile + "LAO 500|LDCI -1|CXP 0, 3|"
	get         = aFile + "CXP 0, 7|"
	window      = "LDO 500|"
	atEnd       = aFile + noResult + "CXP 0, 10|"

	closeNormal = aFile + "SLDC 0|CXP 0, 6|"
	closeLock   = aFile + "SLDC 1|CXP 0, 6|"
	closePurge  = aFile + "SLDC 2|CXP 0, 6|"
	closeCrunch = aFile + "SLDC 3|CXP 0, 6|"

	// printLines prints each line of the file in brackets.
	printLines = "next:|" + atEnd + "LNOT|FJP done|" + output + "SLDC '['|SLDC 0|CXP 0, 17|" + aFile + "LAO 3|SLDC 80|CXP 0, 18|" +
		printString + output + "SLDC ']'|SLDC 0|CXP 0, 17|" + aFile + "CXP 0, 21|UJP next|done:"
)

type folder = map[string]string

func reset(title string) string { return fmt.Sprintf("%sLSA %q|SLDC 1|SLDC 0|CXP 0, 5|", aFile, title) }
func rewrite(title string) string {
	return fmt.Sprintf("%sLSA %q|SLDC 0|SLDC 0|CXP 0, 5|", aFile, title)
}
func put(word int) string    { return fmt.Sprintf("LDCI %d|SRO 500|%sCXP 0, 8|", word, aFile) }
func seek(record int) string { return fmt.Sprintf("%sLDCI %d|CXP 31, 2|", aFile, record) }

func writeLine(s string) string {
	return fmt.Sprintf("%[1]sLSA %[2]q|SLDC 0|CXP 0, 19|%[1]sCXP 0, 22|", aFile, s)
}

func blockIO(count, block, isRead int) string {
	return fmt.Sprintf("%sLAO 600|SLDC 0|SLDC %d|LDCI %d|SLDC %d|%sCXP 0, 28|", aFile, count, block, isRead, noResult)
}

func TestTextAsUsersSaveIt(t *testing.T) {
	const plain = "one\n    two\n\n"
	paged, err := volume.EncodeText([]byte(plain))
	if err != nil {
		t.Fatal(err)
	}
	utf16 := "\xFF\xFE" + strings.Join(strings.Split(plain, ""), "\x00") + "\x00"
	var cases []vmtest.Case
	for form, content := range map[string]string{
		"LF": plain, "CR LF": strings.ReplaceAll(plain, "\n", "\r\n"), "CR": strings.ReplaceAll(plain, "\n", "\r"),
		"byte-order mark": "\uFEFF" + plain, "UTF-16": utf16, "Ctrl-Z": plain + "\x1A\x1A", "NUL": plain + "\x00\x00", "paged": string(paged),
	} {
		for _, name := range []string{"DATA.TEXT", "data.txt"} {
			if form != "paged" || name == "DATA.TEXT" {
				cases = append(cases, inFolder(folder{name: content}, nil, prints(form+" "+name, textFile+reset(strings.ToLower(name))+printLines, "[one][    two][]")))
			}
		}
	}
	vmtest.Run(t, ucsd.Format, cases...)
}

func TestFiles(t *testing.T) {
	words := folder{"w": "\x01\x00\x02\x00\x03\x00"}
	vmtest.Run(t, ucsd.Format,
		inFolder(nil, folder{"a.text": "hi\n"}, leaves("a .TEXT file is plain", textFile+rewrite("a.text")+writeLine("hi")+closeLock+"NOP")),
		inFolder(nil, folder{"a": "hi\r"}, leaves("other files are raw", textFile+rewrite("a")+writeLine("hi")+closeLock+"NOP")),
		prints("bytes above 127 come back", textFile+rewrite("a.text")+writeLine("\xC8")+closeLock+reset("a.text")+printLines, "[\xC8]"),
		inFolder(folder{"a.text": "x", "a": "x"}, nil, leaves("the window past the end", textFile+reset("a.text")+get+window+closeNormal+reset("a")+get+window+"NOP", 0, 'x')),
		inFolder(folder{"a": "x\ry\x00z"}, nil, prints("NUL ends a raw text", textFile+reset("a")+printLines, "[x][y]")),
		inFolder(folder{"a.text": "old"}, folder{"a.text": "old"}, leaves("an unlocked REWRITE changes nothing", textFile+rewrite("a.text")+writeLine("new")+closeNormal+"NOP")),
		inFolder(folder{"a.text": "old"}, folder{"a.text": "old"}, faults("nor does a fault", textFile+rewrite("a.text")+writeLine("new")+"CSP HALT", 14, "halt")),
		inFolder(words, folder{"w": "\x01\x00\x09\x00\x03\x00"}, leaves("an update is saved at the end", wordFile+reset("w")+put(9)+"NOP")),
		inFolder(words, folder{"w": "\x01\x00\x02\x00"}, leaves("crunch", wordFile+reset("w")+get+closeCrunch+"NOP")),
		inFolder(words, folder{"w": words["w"] + "\x09\x00"}, leaves("appending clears EOF", wordFile+reset("w")+get+get+get+atEnd+put(9)+atEnd+"NOP", 1, 0)),
		inFolder(words, nil, leaves("a negative count of blocks", untypedFile+reset("w")+aFile+"LAO 600|SLDC 0|LDCI -1|SLDC 0|SLDC 1|"+noResult+"CXP 0, 28|"+result+atEnd+"NOP", 0, 13, 0)),
		inFolder(folder{"a": "xyz", "a.text": "xyz"}, nil,
			leaves("seek among characters", textFile+reset("a")+seek(2)+get+window+closeNormal+reset("a.text")+seek(2)+get+window+"NOP", 'z', 'y')),
		leaves("a raw file reads back as it was written", textFile+rewrite("a")+put(10)+put(26)+closeLock+reset("A")+window+get+window+"NOP", 10, 26),
		inFolder(words, nil, leaves("purge", wordFile+reset("w")+closePurge+reset("w")+result+"NOP", 10)),
		inFolder(words, nil, leaves("seek and RESET", wordFile+reset("w")+seek(2)+get+window+atEnd+get+atEnd+aFile+"CXP 0, 4|"+window+atEnd+"NOP", 3, 0, 1, 1, 0)),
		inFolder(words, folder{"w": words["w"] + "\x09\x00"}, leaves("seek past the end", wordFile+reset("w")+seek(4)+put(9)+"NOP")),
		inFolder(words, folder{"w": words["w"] + "\x00\x00\x09\x00"}, onApple(leaves("seek past the end", wordFile+reset("w")+seek(4)+put(9)+"NOP"))),
		inFolder(folder{"b": strings.Repeat("a", 512) + "b"}, nil,
			leaves("a short last block", untypedFile+reset("b")+blockIO(1, -1, 1)+atEnd+blockIO(2, -1, 1)+atEnd+"LDO 600|"+blockIO(1, -1, 1)+"NOP", 1, 0, 1, 1, 'b', 0)),
		inFolder(folder{"a.text": "hi\n"}, nil, leaves("BLOCKREAD sees a .TEXT file's pages", untypedFile+reset("a.text")+blockIO(1, 2, 1)+"LDO 600|LDO 601", 1, 'i'<<8|'h', 13)),
		inFolder(nil, folder{"a.text": "h\n"}, leaves("BLOCKWRITE of pages makes plain text", untypedFile+rewrite("a.text")+"LDCI 0x0D68|SRO 600|"+blockIO(1, 2, 0)+closeLock+"NOP", 1)),
		leaves("a closed file", textFile+get+result+put(1)+result+readString(aFile)+result+aFile+"LAO 3|CXP 0, 12|"+result+aFile+"CXP 0, 21|"+result+blockIO(1, 0, 1)+closeLock+result+"NOP", 13, 13, 13, 13, 13, 0, 0),
		leaves("one new file twice", textFile+rewrite("a")+"LAO 100|LAO 150|LDCI -1|CXP 0, 3|"+`LAO 100|LSA "A"|SLDC 0|SLDC 0|CXP 0, 5|`+result+"NOP", 11),
		faults("the message names the file", textFile+reset("Lost.Text")+"CSP IOCHECK", 10, "I/O error: file not found: Lost.Text"),
		inFolder(folder{"n": "x\n"}, nil, faults("and that of a bad number", textFile+reset("n")+aFile+"LAO 3|CXP 0, 12|CSP IOCHECK", 10, "bad input format: a number is expected in n")),
		leaves("SYSTEM.MISCINFO has the screen's size", untypedFile+reset("*system.miscinfo")+blockIO(1, 0, 1)+"LDO 637|LDO 638", 1, 24, 80),
		prints("CONSOLE:", textFile+rewrite("console:")+writeLine("hi")+closeLock+"NOP", "hi\n"),
		typing("hi\n", prints("#2:", textFile+reset("#2:")+printLines, "[hi]")),
	)
}

func TestTitles(t *testing.T) {
	var cases []vmtest.Case
	for title, want := range map[string]int{
		"A.DATA": 0, " a .data[10]": 0, "*a.data": 0, "WORK:a.data": 0, "#5:a.data": 0, ":a.data": 0,
		"": 7, "../a.data": 7, "/a.data": 7, `..\a.data`: 7, "..": 7,
		"b.data": 10, "PRINTER:": 9, "WORK:": 9, "#4:": 9, "#-1:": 9, "#999:": 9,
	} {
		cases = append(cases, inFolder(folder{"a.data": ""}, nil, leaves("reset "+title, textFile+reset(title)+result+"NOP", want)))
	}
	vmtest.Run(t, ucsd.Format, append(cases, leaves("rewrite outside the folder", textFile+rewrite("../a")+result+"NOP", 7))...)
}

func TestFileLimits(t *testing.T) {
	// openMany opens the file "a" so many times, on FIBs 12 bytes apart.
	openMany := func(n int) string {
		return fmt.Sprintf("LAO 10|SRO 3|again: SLDO 3|SLDC 0|LDCI -1|CXP 0, 3|SLDO 3|LSA \"a\"|SLDC 1|SLDC 0|CXP 0, 5|"+
			"SLDO 3|INC 6|SRO 3|SLDO 3|LAO %d|EFJ again|CSP IORESULT", 10+6*n)
	}
	blanks := func(n int) string { return strings.Repeat("\x10\xa0", n/128) }
	longest := blanks(16<<20-128) + strings.Repeat("x", 127) // READLN also takes its end
	const readLine = aFile + "CXP 0, 21|"
	const largest = volume.MaxBlocks * volume.BlockSize
	for _, c := range []vmtest.Case{
		inFolder(folder{"a": ""}, nil, leaves("128 open files", openMany(128), 0)),
		inFolder(folder{"a": ""}, nil, leaves("129 open files", openMany(129), 8)),
		leaves("the largest file", untypedFile+rewrite("a")+blockIO(1, 32766, 0)+result+blockIO(1, -1, 0)+result+"NOP", 1, 0, 0, 8),
		inFolder(folder{"a": strings.Repeat("x", largest+1)}, nil, faults("a larger file", untypedFile+reset("a")+"CSP IOCHECK", 10, "larger than 32767 blocks")),
		inFolder(folder{"a": longest}, nil, leaves("the longest read", textFile+reset("a")+readLine+atEnd+"NOP", 1)),
		inFolder(folder{"a": longest + "x"}, nil, faults("a longer read", textFile+reset("a")+readLine+"NOP", 9, "16777216 characters from a")),
		inFolder(folder{"a.text": blanks(65 << 20)}, nil, leaves("text that expands too far",
			textFile+reset("a.text")+writeLine("x")+closeLock+result+"NOP", 8)),
		inFolder(folder{"a": strings.Repeat("x", largest)}, nil, leaves("64 MiB open", openMany(4), 0)),
		inFolder(folder{"a": strings.Repeat("x", largest)}, nil, leaves("more than 64 MiB open", openMany(5), 8)),
	} {
		c.Format = ucsd.Format
		if err := vmtest.Check(t.Context(), c, vmtest.Options{}); err != nil {
			t.Errorf("%s: %v", c.Name, err)
		}
	}
}

func TestFailedSave(t *testing.T) {
	for _, c := range []struct {
		name, body string
		want       error
	}{
		{"in the exit code", put(9) + closeNormal + "NOP", fs.ErrPermission},
		{"left open", put(9) + "NOP", fs.ErrPermission},
		{"checked", put(9) + closeLock + "CSP IOCHECK", ucsd.IOResult(16)},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			if err := os.WriteFile(filepath.Join(dir, "w"), []byte{1, 0}, 0o444); err != nil {
				t.Fatal(err)
			}
			root, err := os.OpenRoot(dir)
			if err != nil {
				t.Fatal(err)
			}
			defer root.Close()
			m, err := ucsd.Load(assembled(t, mainProgram(wordFile+reset("w")+c.body)), vm.Env{Files: vm.HostFiles(root)})
			if err != nil {
				t.Fatal(err)
			}
			if err := m.Run(t.Context()); !errors.Is(err, c.want) {
				t.Errorf("Run returned %v, want %v", err, c.want)
			}
		})
	}
}
