package ucsd_test

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// smallest has its code at 512 and its procedure's dictionary word at 524.
const smallest = ".segment MAIN, 1|.proc 1|RBP 0|.end|"

func TestParseErrors(t *testing.T) {
	for _, c := range []struct {
		name   string
		image  []byte
		offset int
		want   string
	}{
		{"empty", nil, 0, "ends inside its segment dictionary"},
		{"zeros", make([]byte, 1024), 0, "lists no code"},
		{"too large", make([]byte, 32767*512+1), 32767 * 512, "larger than any volume"},
		{"cut short", assembled(t, smallest)[:520], 4, "segment MAIN takes bytes 512 to 527, but the file has only 520"},
		{"odd length", assembled(t, smallest+".header 6, 15"), 6, "want whole words"},
		{"kind", assembled(t, smallest+".header 194, 8"), 194, "segment kind 8"},
		{"count", assembled(t, ".blocks|.byte 1, 9|.header 4, 1, 0, 2, 0"), 513, "too few for its 9 procedures"},
		{"procedure outside", assembled(t, smallest+".remote 2, 600"), 524, "procedure 2 of segment MAIN does not lie inside"},
		{"no link information", assembled(t, ".segment MAIN, 1, kind=host|.proc 1|RBP 0|.external 2"), 1024, "link information of segment MAIN"},
		{"III", assembled(t, smallest+".header 259, 0x62"), 258, "version III"},
		{"IV", assembled(t, smallest+".header 259, 0x82"), 258, "version IV"},
		{"7", assembled(t, smallest+".header 259, 0xE2"), 258, "unknown version number 7"},
		{"big-endian code", assembled(t, smallest+".header 259, 0x41"), 258, "big-endian"},
		{"big-endian dictionary", assembled(t, smallest+".header 4, 0, 1, 0, 16"), 4, "big-endian"},
		{"I.5", assembled(t, ".segment MAIN, 1|.proc 1|NOP|.byte 167, 3, 0|RBP 0"), 513, "version I.5"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := ucsd.Parse(c.image)
			if e, ok := errors.AsType[*vm.FormatError](err); !ok || e.Offset != c.offset || !strings.Contains(e.Message, c.want) {
				t.Errorf("got %v, want a FormatError at byte %d with %q", err, c.offset, c.want)
			}
		})
	}
}

func TestLoading(t *testing.T) {
	// Nine places refer to a global, and then procedure 2 is FWRITERE.
	const links = `.blocks|.byte "DEPTH   "|.word 3, 1, 9, 0|.fill 32, 7|.byte "FWRITERE"|.word 9, 2, 5, 0|.fill 16`
	refused := func(name, statements, words string) vmtest.Case {
		return vmtest.Case{Name: name, Asm: lines(statements), Want: vmtest.Want{Fault: words}}
	}
	padded := machinetest.Case(t, ucsd.Format, "hello")
	padded.Image.Data = append(slices.Clone(padded.Image.Data), bytes.Repeat([]byte{0x1A}, 100)...)
	vmtest.Run(t, ucsd.Format,
		padded,
		vmtest.Case{Name: "the II.0 compiler's comment", Asm: lines(smallest + ".header 256, 'C', 'o', 'p', 'y'|.header 288, 'x'")},
		vmtest.Case{Name: "no padding", Asm: lines(smallest + ".length 528")},
		vmtest.Case{Name: "I.5's opcodes in a string or a case table", Asm: lines(`.segment MAIN, 1|.proc 1|LSA "\xA7"|XJP 0, 0|UJP exit|.word 0xA7A7|exit: RBP 0`)},
		vmtest.Case{
			Name: "references in the link information",
			Asm:  lines(".segment MAIN, 1, kind=host|.proc 1|" + output + reals(2) + noResult + "CGP 2|RBP 0|.external 2|" + links),
			Want: vmtest.Want{Output: " 2.00000"},
		},
		refused("a library", ".segment UNIT, 25, kind=intrinsic|.proc 1|RNP 0", "no main program"),
		refused("a native program", ".segment MAIN, 1|.native 1|.byte 0x60", "not p-code but native"),
		refused("an unlinked unit", smallest+".data STACKS, 7, kind=unit", `uses the unit "STACKS", which has not been linked in`),
		refused("too many globals", ".segment MAIN, 1|.proc 1, locals=65000|RBP 0", "cannot start the program: stack overflow"),
	)
}

func TestDialect(t *testing.T) {
	for settings, want := range map[string]ucsd.Dialect{
		"": ucsd.UCSD, ", version=2": ucsd.UCSD, ", slot=0, version=2": ucsd.Apple, ", version=6": ucsd.Apple,
	} {
		prog, err := ucsd.Parse(assembled(t, ".segment MAIN, 1"+settings+"|.proc 1|RBP 0"))
		if err != nil || prog.Dialect != want {
			t.Errorf("with %q: got %+v, %v; want dialect %s", settings, prog, err, want)
		}
	}
}

func TestInfo(t *testing.T) {
	image := assembled(t, `.comment "mine\x1b"|.intrinsics 25, 31|.segment MAIN, 1, slot=0, version=6|.proc 1, params=4, locals=6|RBP 0|.external 2, PLOT|.data VARS, 26, bytes=8`)
	info, err := ucsd.Format.Info(vm.Image{Data: image})
	if err != nil {
		t.Fatal(err)
	}
	const want = `format:        codefile
flavour:       Apple Pascal 1.3
dialect:       apple
version:       6
comment:       mine\x1b
needed units:  segment 25, PASCALIO (segment 31)
externals:     PLOT
segments:      2
  number  name  kind  slot  bytes  procedures
  1       MAIN  host  0     18     2
  26      VARS  data  1     8      0
procedures:  2
  segment  number  kind      level  parameter bytes  local bytes  code bytes  name
  MAIN     1       p-code    0      4                6            10
  MAIN     2       external  0      0                0            0           PLOT
`
	if diff := cmp.Diff(want, info.String()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func FuzzParse(f *testing.F) { machinetest.FuzzImage(f, ucsd.Format) }

func FuzzDamaged(f *testing.F) { machinetest.FuzzDamaged(f, ucsd.Format) }
