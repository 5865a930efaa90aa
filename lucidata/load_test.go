package lucidata_test

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/lucidata"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// emptyProgram is what the compiler makes of PROGRAM TEST; BEGIN END.
const emptyProgram = "\x00\x06\x00\x08\x00\x01" + "\x00\x01\x00\x06" + "\x06\x00\x00\x06\x00\x00\x00\x00"

func TestParse(t *testing.T) {
	want := &lucidata.Program{HighestOpcode: 6, Ranges: []lucidata.Range{{Low: 1, Count: 6}}, Code: []byte(emptyProgram[10:])}
	for padding, match := range map[string]vm.Match{"": vm.Plausible, "\x00\x00\x00": vm.Plausible, "\x1a": vm.Plausible, "junk": vm.NoMatch} {
		image := []byte(emptyProgram + padding)
		got, err := lucidata.Parse(image)
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Errorf("padding %q: error %v, program (-want +got):\n%s", padding, err, diff)
		}
		if got := lucidata.Format.Sniff(image); got != match {
			t.Errorf("padding %q: match %d, want %d", padding, got, match)
		}
		vmtest.RoundTrip(t, lucidata.Format, vm.Image{Data: image})
	}
}

func TestParseErrors(t *testing.T) {
	for _, test := range []struct {
		image  string
		offset int
		want   string
	}{
		{"", 0, "within the header"},
		{"\x00\x50" + emptyProgram[2:], 0, "highest opcode 0x50"},
		{"\x00\x06\x00\x00\x00\x00", 2, "code length 0"},
		{"\x00\x06\x00\x06\x00\x00123456", 2, "multiple of 4"},
		{"\x00\x06\x00\x04\x01\x00", 4, "256 range entries"},
		{emptyProgram[:8], 8, "table of 1 ranges"},
		{emptyProgram[:17], 17, "after 7 of 8 bytes"},
	} {
		_, err := lucidata.Parse([]byte(test.image))
		checkError(t, err, test.want)
		if e, ok := errors.AsType[*vm.FormatError](err); !ok || e.Offset != test.offset {
			t.Errorf("%q: error %v, want a FormatError at byte %d", test.image, err, test.offset)
		}
	}
}

func TestSniffLeavesOtherMachines(t *testing.T) {
	for _, name := range []string{"pl0", "ucsd", "cornerstone", "k1bus"} {
		for _, file := range glob(t, machinetest.Path(t, "testdata", "corpus", name, "*", "prog.*")) {
			if lucidata.Format.Sniff(machinetest.ReadFile(t, file)) != vm.NoMatch {
				t.Errorf("%s is taken for an image", file)
			}
		}
	}
}

func TestAssemble(t *testing.T) {
	if diff := cmp.Diff(emptyProgram, string(assemble(t, ".range 1, 6 | alloc 6").Data)); diff != "" {
		t.Errorf("image (-want +got):\n%s", diff)
	}
	for _, test := range []struct{ statements, want string }{
		{strings.Repeat(".range 1, 6 |", 255), ""},
		{strings.Repeat(".range 1, 6 |", 256), ":256:1: more than 255 ranges"},
		{".fill 65528, 0", ""},
		{".fill 65532, 0", "65536 bytes of code"},
		{".byte 1", "not a multiple of 4"},
		{".trailer", "0 bytes of code"},
		{".range 5, 1", "1:11"},
		{".highest 0x50", "1:10"},
		{`const "` + strings.Repeat("A", 255) + `"`, ""},
		{`const "` + strings.Repeat("A", 256) + `"`, "256 bytes: want 2 to 255"},
		{`const.padded 3, "ABCDEFG"`, "too many operands"},
		{"jump.false 0", "out of range"},
	} {
		_, err := lucidata.Format.Assemble(vm.Source{Name: "test.asm", Text: []byte(program(test.statements))})
		checkError(t, err, test.want)
	}
}

func TestListing(t *testing.T) {
	listing, err := lucidata.Format.Disassemble(assemble(t, `.range -1, 3 | call 0, f | f: mod | ne.set f | const.padded 3, "AB\nx" | return`))
	checkError(t, err, "")
	want := `.machine lucidata .highest 0x35 ; runs as version 2.2 .range -1, 3 ; entry 0 main: 00000: call 0, proc4 proc4: 00004: mod ` +
		`00008: ne.set proc4 ; in version 2.2: eq.block 1, 4 00012: const.padded 3, "AB\nx\x00\x00" 00020: return 00024: halt`
	if diff := cmp.Diff(want, strings.Join(strings.Fields(listing), " ")); diff != "" {
		t.Errorf("listing (-want +got):\n%s", diff)
	}
}

func TestInfo(t *testing.T) {
	record, err := lucidata.Format.Info(vm.Image{Data: []byte(emptyProgram + "\x00")})
	checkError(t, err, "")
	got, err := record.MarshalJSON()
	checkError(t, err, "")
	want := `{"dialect":"1.2","highest_opcode":6,"code_bytes":8,"instructions":2,"trailing_bytes":1,` +
		`"ranges":[{"entry":0,"low":1,"high":6}],"routines":[{"name":"main","entry":0,"body":0}]}`
	if diff := cmp.Diff(want, string(got)); diff != "" {
		t.Errorf("info (-want +got):\n%s", diff)
	}
}

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	names, err := filepath.Glob(pattern)
	if err != nil || len(names) == 0 {
		t.Fatalf("%s: %d files, error %v", pattern, len(names), err)
	}
	return names
}
