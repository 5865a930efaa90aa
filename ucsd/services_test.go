package ucsd_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// Pieces of program. A string variable is at 3.
const (
	input       = "LOD 1, 2|"
	output      = "LOD 1, 3|"
	printString = output + "LAO 3|SLDC 0|CXP 0, 19|"
	result      = "CSP IORESULT|"
	noResult    = "SLDC 0|SLDC 0|" // the words that a function's caller pushes
)

func assign(s string) string { return fmt.Sprintf("LAO 3|LSA %q|SAS 255|", s) }

func readString(file string) string { return file + "LAO 3|SLDC 80|CXP 0, 18|" }

func TestWriting(t *testing.T) {
	vmtest.Run(t, ucsd.Format,
		prints("integers", output+"LDCI -32768|SLDC 2|CXP 0, 13|"+output+"SLDC 7|SLDC 3|CXP 0, 13|"+output+"CXP 0, 22", "-32768  7\n"),
		prints("a character", output+"SLDC 'x'|SLDC 3|CXP 0, 17", "  x"),
		prints("strings are cut", output+`LSA "abc"|SLDC 2|CXP 0, 19|`+output+`LSA "abc"|SLDC 4|CXP 0, 19`, "ab abc"),
		prints("packed arrays", output+`LPA "abc"|SLDC 2|SLDC 3|CXP 0, 20|`+output+`LPA "abc"|SLDC 3|SLDC 2|CXP 0, 20`, "ab ab"),
		prints("a packed array in no width", output+`LPA "abc"|SLDC 0|SLDC 3|CXP 0, 20|`+output+`LPA "abc"|LDCI -1|SLDC 3|CXP 0, 20`, ""),
		prints("the widest field", output+"SLDC 1|LDCI 32767|CXP 0, 13", strings.Repeat(" ", 32766)+"1"),
		prints("a real", output+reals(123.456)+"SLDC 12|SLDC 6|CXP 31, 4", "  123.456   "),
		prints("a real, unlinked", output+reals(0.1)+noResult+"CGP 2||.external 2, FWRITEREAL", " 1.00000E-1"),
		prints("a long integer", output+"LDCI -123|SLDC 18|CXP 30, 4|SLDC 10|SLDC 0|CXP 30, 4|SLDC 6|CXP 30, 3", "  -123"),
		leaves("DECOPS as the cross compiler links it", `SLDC 5|SLDC 18|CGP 2|SLDC 20|CGP 2||.native 2|.byte "decops:"`, 5),
		prints("OUTPUT stays open", output+"SLDC 0|CXP 0, 6|"+assign("on")+printString+"NOP", "on"),
		prints("cursor codes vanish from plain lines", "CXP 0, 37|SLDC 5|SLDC 5|CXP 0, 29|"+assign("x")+printString+"CXP 0, 38", "x"),
		vmtest.Case{
			Name: "the screen",
			Asm: mainProgram(assign("gone") + printString + "CXP 0, 37|SLDC 2|SLDC 1|CXP 0, 29|" + assign("abcd") + printString +
				"SLDC 4|SLDC 1|CXP 0, 29|CXP 0, 38|LDCI -5|SLDC 2|CXP 0, 29|" + assign("left") + printString + "CXP 0, 36|" + assign("home") + printString + "NOP"),
			Want: vmtest.Want{Screen: "home\n  ab\nleft\n"},
		},
		faults("a service of the booted system", "CXP 0, 33", 11, "SCANTITLE is not available"),
		faults("no such service", "CXP 0, 99", 2, "segment PASCALSY has no procedure 99"),
	)
}

func TestReading(t *testing.T) {
	const (
		integer = input + "LAO 3|CXP 0, 12|SLDO 3|" + result
		aReal   = input + "LAO 3|CXP 31, 3|LAO 3|LDM 2|" + result
		char    = input + "LAO 3|CXP 0, 16|SLDO 3|"
		line    = input + "CXP 0, 21|"
		flags   = input + noResult + "CXP 0, 11|" + input + noResult + "CXP 0, 10|"
	)
	cases := []vmtest.Case{
		typing("\n  -12x", leaves("an integer leaves what ends it", integer+char+"NOP", -12, 0, 'x')),
		typing("65537 ", leaves("an integer wraps", integer+"NOP", 1, 0)),
		typing("-x", leaves("no digit", integer+"NOP", 0, 14)),
		typing(" \n", leaves("no integer before the end", integer+flags+"NOP", 0, 0, 1, 1)),
		typing("19\b2 ", leaves("an erased digit", integer+"NOP", 12, 0)),
		typing("\nx", leaves("READLN after a line's end has been read", char+flags+line+char+"NOP", ' ', 1, 0, 'x')),
		typing("no\x18yez\bs\n", prints("erasing keys", readString(input)+printString+"NOP", "yes")),
		typing("abcdef\nx", prints("a string drops the excess", input+"LAO 3|SLDC 2|CXP 0, 18|"+printString+line+readString(input)+printString+"NOP", "abx")),
		typing("\uFEFFa\r\nb", prints("a byte-order mark and CR LF", readString(input)+printString+line+readString(input)+printString+"NOP", "ab")),
		typing("1e+", leaves("an exponent without digits", input+"LAO 3|CXP 31, 3|"+result+"NOP", 0)),
		typing("1ex", leaves("a letter for an exponent", input+"LAO 3|CXP 31, 3|"+result+"NOP", 14)),
		typing("1e39 ", faults("a real too large", aReal+"NOP", 12, "floating point error")),
		typing(" -1234567 ", leaves("a long integer", input+"LAO 3|SLDC 3|CXP 30, 2|SLDO 3|SLDO 4|SLDO 5", 255, 0x2301, 0x6745)),
		typing("123456789 ", faults("a long integer too large", input+"LAO 3|SLDC 3|CXP 31, 5", 5, "integer overflow")),
		{Name: "reading on after the end", Asm: mainProgram("again:|" + input + "CXP 0, 7|UJP again"), Want: vmtest.Want{Err: vm.ErrInputEnded, Steps: 3001}},
		{Name: "integers after the end", Asm: mainProgram("again:|" + input + "LAO 3|CXP 0, 12|UJP again"), Input: "1 2", Want: vmtest.Want{Err: vm.ErrInputEnded}},
		{Name: "reals after the end", Asm: mainProgram("again:|" + input + "LAO 3|CXP 31, 3|UJP again"), Want: vmtest.Want{Err: vm.ErrInputEnded}},
		{Name: "strings after the end", Asm: mainProgram("again:|" + readString(input) + "UJP again"), Want: vmtest.Want{Err: vm.ErrInputEnded}},
		{
			Name: "erasing on the screen", Input: "\bno\x18yez\bs\n",
			Asm:  mainProgram(assign(">") + printString + readString(input) + printString + "NOP"),
			Want: vmtest.Want{Screen: ">yes\nyes\n"},
		},
	}
	for text, want := range map[string]float32{"2.5 ": 2.5, "-.25e1,": -2.5, "+5E-1-": 0.5, "3.\n": 3, "-0 ": 0, "1." + strings.Repeat("0", 50): 1} {
		cases = append(cases, typing(text, leaves("real "+text, aReal+"NOP", append(realWords(want), 0)...)))
	}
	vmtest.Run(t, ucsd.Format, cases...)
}

func TestStrings(t *testing.T) {
	var cases []vmtest.Case
	for _, c := range []struct{ name, body, want string }{
		{"concat", `LAO 3|LSA "ef"|SLDC 6|CXP 0, 23`, "abcdef"},
		{"concat too long", `LAO 3|LSA "ef"|SLDC 5|CXP 0, 23`, "abcd"},
		{"concat itself", `LAO 3|LAO 3|SLDC 8|CXP 0, 23`, "abcdabcd"},
		{"insert", `LSA "xy"|LAO 3|SLDC 6|SLDC 2|CXP 0, 24`, "axybcd"},
		{"insert at the end", `LSA "xy"|LAO 3|SLDC 6|SLDC 5|CXP 0, 24`, "abcdxy"},
		{"insert past the end", `LSA "xy"|LAO 3|SLDC 9|SLDC 6|CXP 0, 24`, "abcd"},
		{"insert too long", `LSA "xy"|LAO 3|SLDC 5|SLDC 1|CXP 0, 24`, "abcd"},
		{"copy", `LAO 3|LAO 3|SLDC 2|SLDC 3|CXP 0, 25`, "bcd"},
		{"copy past the end", `LAO 3|LAO 3|SLDC 2|SLDC 4|CXP 0, 25`, ""},
		{"copy from 0", `LAO 3|LAO 3|SLDC 0|SLDC 1|CXP 0, 25`, ""},
		{"delete", `LAO 3|SLDC 2|SLDC 2|CXP 0, 26`, "ad"},
		{"delete past the end", `LAO 3|SLDC 2|SLDC 4|CXP 0, 26`, "abcd"},
	} {
		cases = append(cases, prints(c.name, assign("abcd")+c.body+"|"+printString+"NOP", c.want))
	}
	pos := func(pattern string) string { return fmt.Sprintf(`LSA %q|LSA "abcbc"|%sCXP 0, 27|`, pattern, noResult) }
	vmtest.Run(t, ucsd.Format, append(cases, leaves("pos", pos("bc")+pos("x")+pos("")+"NOP", 2, 0, 0))...)
}

func TestIntrinsicUnits(t *testing.T) {
	library := func(statements string) map[string]string {
		return map[string]string{"system.library": string(assembled(t, statements))}
	}
	const (
		keyPress = noResult + "CXP 22, 5|"
		random   = noResult + "CXP 22, 6|"
		constant = "|.proc 1|RNP 0|.proc 2, params=8|LLA 1|LDC 1, 2|STM 2|RNP 2"
	)
	cases := []vmtest.Case{
		leaves("loading a unit in Go", "SLDC 31|CSP LOADSEGMENT|CXP 31, 1|SLDC 31|CSP UNLOADSEGMENT"),
		leaves("APPLESTUFF's hardware", "CXP 22, 1|SLDC 0|"+noResult+"CXP 22, 2|SLDC 0|"+noResult+"CXP 22, 3|SLDC 0|SLDC 1|CXP 22, 4|SLDC 20|SLDC 9|CXP 22, 8|CXP 22, 7", 127, 0),
		typing("k", leaves("KEYPRESS", keyPress+keyPress+"LOD 1, 4|LAO 3|CXP 0, 16|"+keyPress+"NOP", 1, 1, 0)),
		leaves("RANDOM", random+"SLDC 0|GEQI|"+random+random+"NEQI", 1, 1),
		prints("the chain value", `LSA "kept"|CXP 28, 3|CXP 28, 5|CXP 28, 6|CXP 28, 7|LAO 3|CXP 28, 4|`+printString+"NOP", "kept"),
		{
			Name:  "chaining",
			Asm:   mainProgram(`LSA "*Next"|CXP 28, 2|LSA "handed on"|CXP 28, 3|UJP exit`),
			Files: map[string]string{"next.code": string(assembled(t, mainProgram("LAO 3|CXP 28, 4|"+printString+"UJP exit")))},
			Want:  vmtest.Want{Output: "handed on"},
		},
		faults("chaining to no file", `LSA "next"|CXP 28, 2|UJP exit`, 9, "next.CODE"),
		faults("TURTLEGRAPHICS", "SLDC 21|CSP LOADSEGMENT|SLDC 20|CSP LOADSEGMENT|CXP 20, 1", 2, "needs the unit TURTLEGRAPHICS"),
		faults("a unit that the II.0 compiler names", "CXP 10, 1||.data TRANSCEN, 10, kind=intrinsic", 2, "TRANSCEN (segment 10) is not in the codefile"),
		faults("no library", "CXP 25, 1", 2, "segment 25 is not in the codefile, and the program's folder has no SYSTEM.LIBRARY"),
		inFolder(library(".segment OTHER, 24|.proc 1|RNP 0"), nil, faults("not in the library", "CXP 25, 1", 2, "neither in the codefile nor in SYSTEM.LIBRARY")),
		inFolder(map[string]string{"SYSTEM.LIBRARY": "junk"}, nil, faults("a damaged library", "CXP 25, 1", 9, "SYSTEM.LIBRARY: UCSD codefile: at byte 4")),
		inFolder(library(".segment MINE, 22"+constant), nil, leaves("a user's unit in APPLESTUFF's segment", reals(0)+noResult+"CXP 22, 2", 1, 2)),
		inFolder(library(".segment APPLESTU, 22|.native 2|.byte 0x60"), nil, leaves("Go in place of the library's APPLESTUFF", "SLDC 0|"+noResult+"CXP 22, 2", 127)),
		inFolder(library(".segment TRANSCEN, 29"+constant), nil, leaves("the library's TRANSCEND", reals(0)+noResult+"CXP 29, 2", 1, 2)),
		faults("TRANSCEND's domain", reals(-1)+noResult+"CXP 29, 8", 12, "square root"),
		onApple(leaves("release bytes", "LDCI 0xBF21|SIND 0", 1<<8|2)),
	}
	for procedure, want := range map[int]float32{2: 0.90929743, 3: -0.41614684, 4: 7.3890561, 5: 1.1071487177940904, 6: math.Ln2, 7: 0.30103, 8: math.Sqrt2} {
		cases = append(cases, leaves(fmt.Sprint("TRANSCEND ", procedure), fmt.Sprintf("%s%sCXP 29, %d", reals(2), noResult, procedure), realWords(want)...))
	}
	vmtest.Run(t, ucsd.Format, cases...)
}
