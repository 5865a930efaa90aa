package ucsd_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// listing is what the disassembler makes of its own assembly.
const listing = `.machine ucsd

; UCSD II.0

.segment "MAIN", 1

.proc 1, level=0, params=4          ; MAIN.1
        .jumps L0, L0
L0:
00000:  LSA "hi"
00004:  CXP 0, 19                   ; FWRITESTRING
00007:  CXP 31, 4                   ; PASCALIO FWRITEREAL
00010:  FJP L0
00012:  FJP L0, -12
00014:  XJP 1, 2
00020:  UJP exit, -4
        .cases L0, exit
exit:
00026:  RBP 0
.end

.native 2                           ; MAIN.2
        .byte 0xea, 0x60
.end
.external 3
.remote 4, 0
`

func TestListing(t *testing.T) {
	want := strings.Replace(listing, ".remote 4, 0", ".external 4", 1)
	got, err := ucsd.Format.Disassemble(vm.Image{Data: assembled(t, listing)})
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("error %v; listing (-want +got):\n%s", err, diff)
	}
}

func TestEncoding(t *testing.T) {
	got := assembled(t, ".segment A, 1|.proc 1, params=4, locals=6|top: LDL 300|LDC 0x0102|UJP top|RBP 0")[512:][:28]
	want := []byte{
		202, 0x81, 0x2C, 179, 1, 0, 2, 1, 185, 0xF6, 193, 0,
		12, 0, // the jump table
		6, 0, 4, 0, 8, 0, 20, 0, 1, 0, // data, parameters, exit, entry, number and level
		2, 0, 1, 1,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestOddCodefilesRoundTrip(t *testing.T) {
	for name, statements := range map[string]string{
		"junk in the padding":      ".segment A, 1|.proc 1|.byte 179, 1, 0, 5, 0|.byte 179, 1, 9, 5, 0|RBP 0|.byte 7|.end|.byte 1, 2|.padding|.byte 3|.header 400, 1",
		"a wide small operand":     ".segment A, 1|.proc 1|.byte 202, 0x80, 1|RBP 0",
		"jumps to anywhere":        ".segment A, 1|.proc 1|.jumps -5, 3000, 1|UJP -10|UJP 3000|UJP -2|UJP -3|UJP -100|UJP 100|RBP 0",
		"a case table cut short":   ".segment A, 1|.proc 1|XJP 0, 100|UJP 0|RBP 0",
		"a jump into a case table": ".segment A, 1|.proc 1|UJP 10|XJP 0, 1|UJP 11|.cases 10, 12|RBP 0",
		"shared blocks":            smallest + ".header 8, 1, 0, 16, 0",
		"one procedure twice":      smallest + ".remote 2, 2",
		"an exit outside":          smallest + ".proc 2|exit = 0|RNP 0",
		"a split segment 0":        `.segment OS, 0|.proc 1|RBP 0|.remote 2, 9000|.segment "", 15|.proc 2|RBP 0|.proc 3|RBP 0`,
		"a short last block":       smallest + ".length 530",
		"an absent unit":           smallest + ".data STACKS, 7, kind=unit",
	} {
		t.Run(name, func(t *testing.T) { vmtest.RoundTrip(t, ucsd.Format, vm.Image{Data: assembled(t, statements)}) })
	}
}

func TestAssemblyErrors(t *testing.T) {
	const procedure = ".segment A, 1|.proc 1|"
	backwardJumps := func(n int) (statements string) {
		for i := range n {
			statements += fmt.Sprintf("l%[1]d: UJP l%[1]d|", i)
		}
		return procedure + statements
	}
	assembled(t, backwardJumps(60))
	assembled(t, procedure+".fill 65520")
	for statements, want := range map[string]string{
		"NOP":                             "1:1: NOP needs a .segment and a .proc",
		".proc 1":                         "1:1: .proc needs a .segment",
		".segment LONGNAMES, 1":           "1:10: the text has 9 characters",
		".segment A, 1, size=3":           "1:16: unknown setting",
		smallest + ".data B, 2, slot=1":   "slot 1 of the segment dictionary is already taken",
		smallest + ".proc 1":              "already has a procedure 1",
		procedure + "UJP nowhere":         "nowhere",
		procedure + "here: UJP here, -10": "the entry at -10 from JTAB does not lead to here",
		procedure + "LDL 32768":           "out of range",
		procedure + ".fill 65522":         "the segment has 65536 bytes",
		backwardJumps(61):                 "jump table is full",
		".segment A, 1|.proc 256":         "out of range",
		".header 511, 1, 2":               "out of range",
		procedure + "LSA " + strings.Repeat("1, ", 255) + "1": "out of range",
	} {
		_, err := ucsd.Format.Assemble(vm.Source{Name: "test.s", Text: []byte(lines(statements))})
		if _, ok := errors.AsType[*vm.SourceError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%.50s: got %v, want a SourceError with %q", statements, err, want)
		}
	}
}

func FuzzAssemble(f *testing.F) { machinetest.FuzzAssemble(f, ucsd.Format, listing) }
