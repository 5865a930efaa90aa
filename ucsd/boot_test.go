package ucsd_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// The statements of these small systems are separated by bars. Variable 1 of the
// outermost procedure is SYSCOM, and 100 on is a buffer.
const (
	// bootHandler keeps words 1 and 5 to 11 of SYSCOM in variables 2 to 9, says
	// "error", and abandons the main program.
	bootHandler = ".proc 2, level=0|LOD 1, 1|SIND 1|STR 1, 2|LDA 1, 3|LOD 1, 1|INC 5|MOV 7|" +
		`SLDC 1|LPA "error"|SLDC 0|SLDC 5|SLDC 0|SLDC 0|CSP UNITWRITE|SLDC 1|SLDC 1|CSP EXIT|RBP 0|`
	// bootFileProcedures are FGET from unit 2, and FWRITESTRING to unit 1 with no width.
	bootFileProcedures = ".proc 7, level=0, params=2|SLDC 2|SLDO 1|SIND 0|SLDC 0|SLDC 1|SLDC 0|SLDC 0|CSP UNITREAD|RBP 0|" +
		".proc 19, level=0, params=6|SLDC 1|SLDO 2|SLDC 1|SLDO 2|SLDC 0|LDB|SLDC 0|SLDC 0|CSP UNITWRITE|RBP 0|"
	// bootFIB makes an interactive file at variable 10, with its window at 9.
	bootFIB = "LAO 9|SRO 10|SLDC 1|SRO 13|"
)

// bootSystem returns a system with the given body, and more segments after it.
func bootSystem(body, segments string) string {
	return ".segment SYSTEM, 0|.proc 1, level=-1, locals=2000|" + body + "|XIT|" + bootHandler + bootFileProcedures + ".end|" + segments
}

// bootProgram returns a system that runs a main program, and then leaves the
// number of the last execution error on the stack.
func bootProgram(body string) string {
	return bootSystem("CXP 1, 1|SLDO 2", ".segment USER, 1|.proc 1, locals=20|"+body+"|exit:|RBP 0|.end")
}

func bootAssemble(t testing.TB, source string) []byte {
	t.Helper()
	image, err := asm.Assemble(ucsd.Format, vm.Source{Name: "system", Text: []byte(strings.ReplaceAll(source, "|", "\n") + "\n")})
	if err != nil {
		t.Fatal(err)
	}
	return image.Data
}

// bootVolume returns a volume with files, given as a name and its content in turn.
func bootVolume(t testing.TB, name string, files ...string) *volume.Volume {
	t.Helper()
	v, err := volume.New(name, 400, volume.Layout{})
	for i := 0; i < len(files) && err == nil; i += 2 {
		data := []byte(files[i+1])
		if volume.KindOf(files[i]) == volume.Text {
			if data, err = volume.EncodeText(data); err != nil {
				break
			}
		}
		err = v.WriteFile(files[i], data, time.Time{})
	}
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func bootImage(t testing.TB, source string) vm.Image {
	t.Helper()
	return vm.Image{Data: bootVolume(t, "OURS", "SYSTEM.PASCAL", string(bootAssemble(t, source))).Image()}
}

// bootLeaves wants the words on the stack above the BASE that the first call saves.
func bootLeaves(output string, want ...int) vmtest.Want {
	return vmtest.Want{Output: output, Check: func(m vm.Machine) error {
		if diff := cmp.Diff(append([]int{}, want...), m.Stack()[1:]); diff != "" {
			return fmt.Errorf("stack (-want +got):\n%s", diff)
		}
		return nil
	}}
}

func bootTransfer(operation string, unit, length, block int) string {
	return fmt.Sprintf("SLDC %d|LAO 100|SLDC 0|LDCI %d|LDCI %d|SLDC 0|CSP %s|", unit, length, block, operation)
}

// bootShowName writes the first four letters of the name of the volume in a unit.
func bootShowName(unit int) string {
	return bootTransfer("UNITREAD", unit, 26, 2) + "SLDC 1|LAO 100|SLDC 7|SLDC 4|SLDC 0|SLDC 0|CSP UNITWRITE|"
}

func TestBootUnits(t *testing.T) {
	var more []vm.Image
	for _, name := range []string{"FIVE", "NINE", "TENS", "LAST"} {
		more = append(more, vm.Image{Data: bootVolume(t, name).Image()})
	}
	system := func(body string) vm.Image { return bootImage(t, bootSystem(body, "")) }
	const result = "CSP IORESULT|"
	locked, err := volume.New("LOCK", 8, volume.Layout{TwoMG: true})
	if err != nil {
		t.Fatal(err)
	}
	lockedImage := locked.Image()
	lockedImage[19] = 0x80
	vmtest.Run(t, ucsd.Format,
		vmtest.Case{
			Name: "in order", More: more, Files: map[string]string{"a": ""},
			Image: system(bootShowName(4) + bootShowName(5) + bootShowName(9) + bootShowName(10) + bootShowName(11) + bootShowName(12)),
			Want:  bootLeaves("OURSFIVENINETENSLASTHOST\n"),
		},
		vmtest.Case{Name: "too many", Image: system(""), More: append(more, more[0]), Want: vmtest.Want{Fault: "1 to 5 volumes, not 6"}},
		vmtest.Case{Name: "empty drive", Image: system(bootTransfer("UNITREAD", 5, 1, 0) + result), Want: bootLeaves("", 9)},
		vmtest.Case{
			Name: "edges of the disk",
			Image: system(bootTransfer("UNITREAD", 4, 512, 399) + result + bootTransfer("UNITREAD", 4, 513, 399) + result +
				bootTransfer("UNITWRITE", 4, 1, 400) + result + bootTransfer("UNITWRITE", 4, 1, -1) + result),
			Want: bootLeaves("", 0, 64, 64, 64),
		},
		vmtest.Case{Name: "locked", More: []vm.Image{{Data: lockedImage}}, Image: system(bootTransfer("UNITWRITE", 5, 1, 7) + result), Want: bootLeaves("", 16)},
		vmtest.Case{
			Name:  "today's date until the system sets one",
			Image: system(bootTransfer("UNITREAD", 4, 26, 2) + "LDO 110|SLDC 0|SRO 110|" + bootTransfer("UNITWRITE", 4, 26, 2) + bootTransfer("UNITREAD", 4, 26, 2) + "LDO 110"),
			Want:  bootLeaves("", (85<<9|1<<4|1)-1<<16, 0),
		},
		vmtest.Case{Name: "end of input", Image: system(bootTransfer("UNITREAD", 1, 2, 0) + "CSP HALT"), Input: "a", Want: vmtest.Want{Output: "a\n", Err: vm.ErrInputEnded}},
	)
}

func TestBootRefusals(t *testing.T) {
	holding := func(content string) vm.Image {
		return vm.Image{Data: bootVolume(t, "BAD", "SYSTEM.PASCAL", content).Image()}
	}
	program := bootAssemble(t, ".segment USER, 1|.proc 1|RBP 0|.end")
	empty := vm.Image{Data: bootVolume(t, "WORK").Image()}
	for _, test := range []struct {
		launch vm.Launch
		want   string
	}{
		{vm.Launch{Image: empty}, "volume WORK: has no SYSTEM.PASCAL"},
		{vm.Launch{Image: holding("short")}, "BAD:SYSTEM.PASCAL: UCSD codefile: at byte 5"},
		{vm.Launch{Image: holding(string(program))}, "no segment 0"},
		{vm.Launch{Image: holding(string(bootAssemble(t, ".segment BIG, 0|.proc 1, locals=65000|XIT|.end")))}, "starting SYSTEM.PASCAL: stack overflow"},
		{vm.Launch{Image: vm.Image{Name: "dos.DSK", Data: make([]byte, 143360)}}, "dos.DSK: UCSD volume: at byte 1024: no UCSD directory"},
		{vm.Launch{Image: empty, More: []vm.Image{{Name: "p.code", Data: program}}}, "p.code: UCSD volume"},
		{vm.Launch{Image: vm.Image{Data: program}, More: []vm.Image{empty}}, "only a system volume takes more volumes"},
	} {
		if _, err := ucsd.Format.Start(test.launch, vm.Env{}); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
	}
}

func TestBootErrors(t *testing.T) {
	handled := func(name, body, input string, number int) vmtest.Case {
		return vmtest.Case{Name: name, Image: bootImage(t, bootProgram(body)), Input: input, Want: bootLeaves("error\n", number)}
	}
	user := ".segment USER, 1|.proc 1|%s|exit:|RBP 0|.end"
	vmtest.Run(t, ucsd.Format,
		handled("divide", "SLDC 1|SLDC 0|DVI", "", 6),
		handled("no segment", "CXP 9, 1", "", 2),
		handled("junk in the table", "CXP 16, 1", "", 2),
		handled("segment off the disk", "LOD 1, 1|INC 75|LDC 9, 999, 4|STM 3|CXP 9, 1", "", 9),
		handled("evaluation stack", "again:|SLDC 1|UJP again", "", 4),
		handled("heap", "again:|LAO 1|SLDC 50|CSP NEW|UJP again", "", 4),
		handled("BREAK in a script", bootTransfer("UNITREAD", 2, 1, 0)+"again:|UJP again", "\x00", 8),
		vmtest.Case{
			Name:  "recursion twice",
			Image: bootImage(t, bootSystem("CXP 1, 1|CXP 1, 1|SLDO 2", ".segment USER, 1|.proc 1|CGP 2|exit:|RBP 0|.proc 2, locals=20|CGP 2|exit:|RNP 0|.end")),
			Want:  bootLeaves("errorerror\n", 4),
		},
		vmtest.Case{
			// BOMBP is LASTMP and STKBASE, SEG and JTAB are the handler's, and BOMBIPC is at the DVI.
			Name: "registers in SYSCOM",
			Image: bootImage(t, bootSystem("CXP 1, 1|SLDO 3|SLDO 4|EQUI|SLDO 3|SLDO 5|EQUI|SLDO 6|SLDC 0|LDB|SLDO 7|SLDC 0|LDB|SLDO 9|SLDC 0|LDB",
				fmt.Sprintf(user, "SLDC 1|SLDC 0|DVI"))),
			Want: bootLeaves("error\n", 1, 1, 2, 0, 134),
		},
		vmtest.Case{Name: "error in the handler", Image: bootImage(t, bootSystem("CSP HALT", "")), Want: vmtest.Want{Output: "error\n", Fault: "exit from uncalled procedure"}},
		vmtest.Case{Name: "no handler", Image: bootImage(t, ".segment SYSTEM, 0|.proc 1, locals=2|CSP HALT|XIT|.end"), Want: vmtest.Want{Fault: "halt (error 14)"}},
		vmtest.Case{Name: "the body returns", Image: bootImage(t, ".segment SYSTEM, 0|.proc 1, level=-1, locals=2|RBP 0|.end"), Want: vmtest.Want{Steps: 2}},
		vmtest.Case{Name: "NEW(GDIRP)", Image: bootImage(t, bootSystem("SLDO 1|INC 4|SLDC 9|CSP NEW|SLDO 1|SIND 4", "")), Want: bootLeaves("", 0x200)},
	)
}

func TestBootLibrary(t *testing.T) {
	const (
		readReal  = "LAO 10|LAO 100|CXP 31, 3|"
		writeReal = "LAO 10|LAO 100|LDM 2|SLDC 0|SLDC 2|CXP 31, 4|"
		readLong  = "LAO 10|LAO 100|SLDC 10|CXP 30, 2|"
		writeLong = "LAO 10|LAO 100|LDM 10|SLDC 0|CXP 30, 3|"
		window    = "SLDO 9|"
	)
	system := func(body string) vm.Image { return bootImage(t, bootSystem(bootFIB+body, "")) }
	vmtest.Run(t, ucsd.Format,
		vmtest.Case{Name: "real", Image: system(readReal + writeReal + window), Input: "  -1.25e1;", Want: bootLeaves("-12.50\n", ';')},
		vmtest.Case{Name: "long", Image: system(readLong + writeLong + window), Input: "-123456789012345678901234567890.", Want: bootLeaves("-123456789012345678901234567890\n", '.')},
		vmtest.Case{Name: "no number", Image: system(readReal + "CSP IORESULT"), Input: "x", Want: bootLeaves("", 14)},
		vmtest.Case{Name: "longest number", Image: system(readLong + "CSP IORESULT"), Input: strings.Repeat("0", 254) + ";", Want: bootLeaves("", 0)},
		vmtest.Case{Name: "longer number", Image: system(readLong + "CSP IORESULT"), Input: strings.Repeat("0", 255) + ";", Want: bootLeaves("", 14)},
		vmtest.Case{Name: "endless number", Image: system(readLong + "CSP IORESULT"), Input: strings.Repeat("0", 256), Want: bootLeaves("", 14)},
		vmtest.Case{Name: "TRANSCEND", Image: system("SLDC 49|FLT|SLDC 0|SLDC 0|CXP 29, 8|CSP TRUNC"), Want: bootLeaves("", 7)},
		vmtest.Case{Name: "too large", Image: bootImage(t, bootProgram("LAO 9|SRO 1|SLDC 1|SRO 4|LAO 1|LAO 7|CXP 31, 3")), Input: "1e39 ", Want: bootLeaves("error\n", 12)},
	)
}

// A record that is put before a seek reaches the disk, and the buffer follows the place.
func TestBootSeek(t *testing.T) {
	// A file of 4-byte records in blocks 300 and 301, whose buffer holds the first.
	const open = "SLDC 4|SRO 104|SLDC 1|SRO 105|SLDC 4|SRO 107|SLDC 2|SRO 112|SLDC 1|SRO 113|LDCI 300|SRO 116|LDCI 302|SRO 117|" +
		"SLDC 100|SRO 127|SLDC 1|SRO 129|SLDC 100|SRO 130|SLDC 1|SRO 132|SLDC 77|SRO 133|"
	seek := func(record int) string {
		return fmt.Sprintf("LAO 100|LDCI %d|CXP 31, 2|LDO 113|LDO 131|LDO 133|", record)
	}
	vmtest.Run(t, ucsd.Format,
		vmtest.Case{
			Name:  "back and forth",
			Image: bootImage(t, bootSystem(open+seek(130)+seek(128)+seek(9999)+"LDO 115", "")),
			Want:  bootLeaves("", 2, 8, 0, 1, 512, 77, 2, 100, 0, 1),
		},
		vmtest.Case{Name: "closed", Image: bootImage(t, bootSystem("LAO 100|SLDC 0|CXP 31, 2|CSP IORESULT", "")), Want: bootLeaves("", 13)},
	)
}

func TestBootApple(t *testing.T) {
	// The handler keeps S#, P# and I#, and loops as Apple's does.
	const system = `.segment SYSTEM, 0, version=6|.proc 1, level=-1, locals=400|SLDC 1|LPA "up"|SLDC 0|SLDC 2|SLDC 0|SLDC 0|CSP UNITWRITE|CXP 1, 1|XIT|` +
		".proc 2, level=0, locals=2|LAO 1|CSP MARK|LOD 1, 1|IND 9|LOD 1, 1|IND 8|LOD 1, 1|IND 11|again:|UJP again|RBP 0|.end|"
	user := func(body string) vm.Image {
		return bootImage(t, system+".segment USER, 1, version=6|.proc 1|"+body+"|RBP 0|.end")
	}
	vmtest.Run(t, ucsd.Format,
		vmtest.Case{Name: "release byte", Image: user("LDCI -16607|SLDC 0|LDB|XIT"), Want: vmtest.Want{Output: "up\n", Check: func(m vm.Machine) error {
			if s := m.Stack(); s[len(s)-1] != 4 {
				return fmt.Errorf("stack %v, want 4 on top", s)
			}
			return nil
		}}},
		vmtest.Case{Name: "a key is CONTROL-RESET", Image: user("SLDC 1|SLDC 0|DVI"), Input: "xx", Want: vmtest.Want{Output: "upupup\n", Err: vm.ErrInputEnded, Check: func(m vm.Machine) error {
			if s := m.Stack(); !cmp.Equal(s[len(s)-3:], []int{1, 1, 2}) {
				return fmt.Errorf("stack %v, want S# 1, P# 1 and I# 2 on top", s)
			}
			return nil
		}}},
	)
}

// Apple's segment 0 has a second piece, at a distance that no file records.
func TestBootSplitSystem(t *testing.T) {
	const system = ".segment SYSTEM, 0, version=6|.proc 1, level=-1, locals=2|CXP 0, 2|XIT|.remote 2, 0x3000|.end|" +
		`.segment "", 15|.proc 2, level=0|SLDC 42|XIT|.end`
	vmtest.Run(t, ucsd.Format, vmtest.Case{Image: bootImage(t, system), Want: vmtest.Want{Check: func(m vm.Machine) error {
		if s := m.Stack(); s[len(s)-1] != 42 {
			return fmt.Errorf("stack %v, want 42 on top", s)
		}
		return nil
	}}})
}

func TestBootBreakKey(t *testing.T) {
	for _, engine := range vm.Engines() {
		keys := new(vm.Queue)
		env := vm.Env{Input: keys, Interactive: true, MaxSteps: 200_000, Engine: engine}
		m, err := ucsd.Format.Start(vm.Launch{Image: bootImage(t, bootProgram("again:|UJP again"))}, env)
		if err != nil {
			t.Fatal(err)
		}
		if err := m.Run(t.Context()); !errors.Is(err, vm.ErrStepLimit) {
			t.Fatalf("%v: before BREAK: %v", engine, err)
		}
		keys.Write([]byte("help\x00"))
		if err := errors.Join(m.Run(t.Context()), bootLeaves("", 8).Check(m)); err != nil {
			t.Errorf("%v: %v", engine, err)
		}
	}
}
