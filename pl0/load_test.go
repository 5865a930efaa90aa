package pl0_test

import (
	"bytes"
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// INT 0,-1 and JPC 1,300 in each layout.
var layouts = map[pl0.Layout]string{
	pl0.Narrow: "\x05\x00\xff\xff" + "\x07\x01\x2c\x01",
	pl0.WideLE: "\x05\x00\x00\x00\x00\x00\xff\xff" + "\x07\x00\x00\x00\x01\x00\x2c\x01",
	pl0.WideBE: "\x05\x00\x00\x00\x00\xff\xff\x00" + "\x07\x00\x00\x00\x01\x01\x2c\x00",
}

func TestLayouts(t *testing.T) {
	for from, image := range layouts {
		for _, padding := range []string{"", "\x1a", strings.Repeat("\x1a", 112), "\x00", "\x00\x00\x00", "\x1a" + strings.Repeat("\x00", 110)} {
			prog := parse(t, []byte(image+padding))
			if prog.Layout != from || prog.Len() != 2 {
				t.Errorf("%v with padding %q: read as %d instructions in layout %v", from, padding, prog.Len(), prog.Layout)
			}
			for to, want := range layouts {
				if got := string(prog.Image(to)); got != want {
					t.Errorf("%v to %v = %q, want %q", from, to, got, want)
				}
			}
			vmtest.RoundTrip(t, pl0.Format, vm.Image{Data: []byte(image + padding)})
		}
		for _, zeros := range []int{4, 7, 8, 13, 112} {
			padded := append([]byte(image), make([]byte, zeros)...)
			if got := parse(t, padded).Layout; got != from {
				t.Errorf("%v padded with %d zeros is read as %v", from, zeros, got)
			}
			vmtest.RoundTrip(t, pl0.Format, vm.Image{Data: padded})
		}
		if got := string(assemble(t, ".layout "+from.String()+"\nINT 0,-1\nJPC 1,300").Data); got != image {
			t.Errorf("assembled in layout %v = %q, want %q", from, got, image)
		}
	}
}

func TestOperandEndingInControlZ(t *testing.T) {
	const image = "\x00\x00\x1a\x1a"
	if got := string(parse(t, []byte(image+"\x1a")).Image(pl0.Narrow)); got != image {
		t.Errorf("code = %q, want %q", got, image)
	}
}

func TestNarrowCodeThatLooksWide(t *testing.T) {
	vmtest.Run(t, pl0.Format, leaves("LIT 0 and RET", "0", 0),
		vmtest.Case{Name: "ending like padding", Asm: "LIT 0,0\nOPR 0,RET\nLIT 0,0", Want: vmtest.Want{Steps: 2}})
}

func TestParseErrors(t *testing.T) {
	const jump = "\x06\x00\x01\x00"
	tests := []struct {
		name, image string
		offset      int
		words       string
	}{
		{"empty", "", 0, "empty"},
		{"only padding", "\x1a\x1a\x1a\x1a", 0, "empty"},
		{"cut short", jump + "\x01\x00\x00", 4, "multiple of 4"},
		{"too long", strings.Repeat(jump, 32769), 4 * 32768, "at most 32768"},
		{"too long and wide", strings.Repeat("\x00", 8*32769), 8 * 32768, "at most 32768"},
		{"both byte orders", layouts[pl0.WideLE] + layouts[pl0.WideBE], 21, "both byte orders"},
		{"Tiny Pascal", jump + "\xff\xff\x00\x00", 4, "Tiny Pascal"},
		{"padded Tiny Pascal", jump + "\xff\xff\x00\x00" + "\x00\x00\x00\x00\x1a", 4, "Tiny Pascal"},
	}
	for _, test := range tests {
		_, err := pl0.Parse([]byte(test.image))
		e, ok := errors.AsType[*vm.FormatError](err)
		if !ok || e.Offset != test.offset || !strings.Contains(e.Message, test.words) {
			t.Errorf("%s: error = %v, want %q at byte %d", test.name, err, test.words, test.offset)
		}
	}
	if got := parse(t, []byte(strings.Repeat(jump, 32768))).Len(); got != 32768 {
		t.Errorf("the longest image has %d instructions", got)
	}
}

func TestSniff(t *testing.T) {
	files, err := filepath.Glob(machinetest.Path(t, "testdata", "corpus", "*", "*", "prog.*"))
	if err != nil || len(files) == 0 {
		t.Fatalf("no files in the corpus: %v", err)
	}
	for _, name := range files {
		data := machinetest.ReadFile(t, name)
		// Code that is written by hand may begin with any instruction.
		if filepath.Ext(name) == ".pcd" && data[0] != 5 && data[0] != 6 {
			continue
		}
		if got, want := pl0.Format.Sniff(data) == vm.Plausible, filepath.Ext(name) == ".pcd"; got != want {
			t.Errorf("%s: plausible = %t, want %t", name, got, want)
		}
	}
}

func TestCorpusListingsAssemble(t *testing.T) {
	listings, err := filepath.Glob(machinetest.CorpusDir(t, pl0.Format, "*", "prog.lst"))
	if err != nil || len(listings) == 0 {
		t.Fatalf("no listings in the corpus: %v", err)
	}
	for _, name := range listings {
		shipped := machinetest.ReadFile(t, strings.TrimSuffix(name, ".lst")+".pcd")
		got := parse(t, assemble(t, string(machinetest.ReadFile(t, name))).Data).Image(parse(t, shipped).Layout)
		if !bytes.Equal(got, shipped) {
			t.Errorf("%s does not assemble to its image", name)
		}
	}
}

func TestAssemblyErrors(t *testing.T) {
	tests := []struct{ source, want string }{
		{".layout tall\nINT 0,0", `t.lst:1:9: unknown layout "tall"`},
		{"; nothing", "0 instructions: want 1 to 32768"},
		{".fill 4*32769, 0", "32769 instructions: want 1 to 32768"},
		{"INT 0,0\n.byte 1", "cut short"},
		{"OPR 0, _PLUS", "_PLUS"},
	}
	for _, test := range tests {
		_, err := asm.Assemble(pl0.Format, vm.Source{Name: "t.lst", Text: []byte(test.source)})
		if _, ok := errors.AsType[*vm.SourceError](err); !ok || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%q: error = %v, want %q", test.source, err, test.want)
		}
	}
}

func TestListingAndInfo(t *testing.T) {
	image := vm.Image{Data: assemble(t, code(`JMP 0,start|p: INT 0,3|"a"|CSP 0,STROUT|OPR 0,RET|start: INT 0,3|CAL 0,p|OPR 7,24`)).Data}
	listing, err := asm.Disassemble(pl0.Format, image)
	if err != nil {
		t.Fatal(err)
	}
	wantListing := `.machine pl0 .layout narrow
		00000: JMP 0, main
		proc1: 00001: INT 0, 3 00002: LIT 0, 97 00003: LIT 0, 1 00004: CSP 0, STROUT ; "a" 00005: OPR 0, RET
		main: 00006: INT 0, 3 00007: CAL 0, proc1 00008: OPR 7, 24 00009: OPR 0, RET`
	if diff := cmp.Diff(strings.Fields(wantListing), strings.Fields(listing)); diff != "" {
		t.Errorf("listing (-want +got):\n%s", diff)
	}
	info, err := pl0.Format.Info(image)
	if err != nil {
		t.Fatal(err)
	}
	wantInfo := `layout: narrow instructions: 10 illegal instructions: 1 services: STROUT
		procedures: 2 name address instructions proc1 1 5 main 6 4`
	if diff := cmp.Diff(strings.Fields(wantInfo), strings.Fields(info.String())); diff != "" {
		t.Errorf("info (-want +got):\n%s", diff)
	}
}
