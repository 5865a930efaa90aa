package cornerstone

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

const twoModules = ".global G=4|main:end:.module N|.modglobal K=5|.export F, 0|.proc F|RET|.endproc"

func TestParse(t *testing.T) {
	image := mustAssemble(t, program(twoModules))
	got, err := Parse(image.Data, image.Companion)
	if err != nil {
		t.Fatal(err)
	}
	want := &Program{Entry: 0x0100, Globals: []word{4}, RAM: []byte{0, 0}, Modules: []Module{
		{Size: 256, Exports: []word{0}},
		{Offset: 256, Size: 256, Globals: []word{5}, Exports: []word{0}},
	}}
	if diff := cmp.Diff(want, got, cmpopts.IgnoreUnexported(Program{}), cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("program (-want +got):\n%s", diff)
	}
}

func TestParseErrors(t *testing.T) {
	good := mustAssemble(t, program(twoModules))
	with := func(offset int, v word) []byte {
		mme := slices.Clone(good.Data)
		copy(mme[offset:], wordBytes(v))
		return mme
	}
	for _, test := range []struct {
		mme, obj []byte
		offset   int
		want     string
	}{
		{nil, good.Companion, 0, "for the header"},
		{good.Data[:0x64], good.Companion, 0x64, "a module's first block"},
		{good.Data[:0x201], good.Companion, 0x201, "the initial RAM"},
		{with(0x60, 0), good.Companion, 0x60, "modules is 0: want 1 to 24"},
		{with(0x60, 25), good.Companion, 0x60, "modules is 25"},
		{with(0x62, 2), good.Companion, 0x64, "first block is 1: want 2 to 2"},
		{with(0x66, 257), good.Companion, 0x66, "program globals is 257"},
		{with(0x68, 193), good.Companion, 0x68, "module's globals is 193"},
		{with(0x100, 9), good.Companion, 0x100, "exports is 9"},
		{with(0x102, 256), good.Companion, 0x102, "outside its 256 bytes"},
		{with(headerExportWords, 2), good.Companion, headerExportWords, "too short for 2 modules"},
		{with(headerExportBlock, 9), good.Companion, len(good.Data), "the file ends"},
		{with(headerEntry, 0x0101), good.Companion, headerEntry, "export 1 of module 1"},
		{with(headerRAMWords, 0xFE01), good.Companion, headerRAMWords, "at most 65024"},
		{good.Data, good.Companion[:511], 511, ".OBJ file: at byte 511: the file ends"},
		{good.Data, append([]byte{0x81}, make([]byte, 511)...), 0, "header has no end"},
	} {
		t.Run(test.want, func(t *testing.T) {
			_, err := Parse(test.mme, test.obj)
			if e, ok := errors.AsType[*vm.FormatError](err); !ok || e.Offset != test.offset || !strings.Contains(e.Error(), test.want) {
				t.Errorf("got %v, want a *vm.FormatError at byte %d with %q", err, test.offset, test.want)
			}
		})
	}
}

func TestUnusualImages(t *testing.T) {
	padded := machinetest.Case(t, Format, "hello")
	padding := bytes.Repeat([]byte{0x1A}, 100)
	padded.Image.Data, padded.Image.Companion = slices.Concat(padded.Image.Data, padding), slices.Concat(padded.Image.Companion, padding)
	// With 127 exports the table fills a block, and an empty one follows it.
	exports := "S:: .word 77|main:PUSH S|VLOADW_ 0|end:" + strings.Replace(numbered(".export Start, %d", 127), ".export Start, 0|", "", 1)
	if got := len(mustAssemble(t, program(exports)).Data); got != 3*blockSize+4 {
		t.Errorf("the .MME file has %d bytes, want %d", got, 3*blockSize+4)
	}
	vmtest.Run(t, Format, padded, leaves("a full block of exports", exports, 77),
		leaves("RAM in both halves", ".ramorg 0xFDFE|S:: .word 77|main:PUSH S|VLOADW_ 0|PUSH1|VALLOC", 77, 0xFDFF))
}

func TestNewRefusesAnUnparsedProgram(t *testing.T) {
	if _, err := New(&Program{}, vm.Env{}); err == nil {
		t.Error("New accepted an empty Program")
	}
}

func TestOpenEitherFile(t *testing.T) {
	image := mustAssemble(t, program(""))
	folder := fstest.MapFS{"GAME.MME": {Data: image.Data}, "game.obj": {Data: image.Companion}, "ALONE.MME": {Data: image.Data}}
	for _, name := range []string{"GAME.MME", "game.obj"} {
		if got, err := Format.Open(folder, name); err != nil || !bytes.Equal(got.Data, image.Data) || !bytes.Equal(got.Companion, image.Companion) {
			t.Errorf("Open(%s) gave other files, or %v", name, err)
		}
	}
	if _, err := Format.Open(folder, "ALONE.MME"); err == nil || !strings.Contains(err.Error(), "ALONE.OBJ") {
		t.Errorf("got %v, want an error that names ALONE.OBJ", err)
	}
}

func TestSniff(t *testing.T) {
	mme := mustAssemble(t, program("")).Data
	if got := sniff(mme); got != vm.Certain {
		t.Errorf("with the signature: got %v, want Certain", got)
	}
	if clear(mme[:len(signature)]); sniff(mme) != vm.Plausible {
		t.Errorf("without the signature: got %v, want Plausible", sniff(mme))
	}
	corpora := os.DirFS(machinetest.Path(t, "testdata", "corpus"))
	others, err := fs.Glob(corpora, "[^c]*/*/prog.*")
	if err != nil || len(others) == 0 {
		t.Fatalf("no images of other machines: %v", err)
	}
	for _, name := range others {
		if data, err := fs.ReadFile(corpora, name); err != nil || sniff(data) != vm.NoMatch {
			t.Errorf("%s is claimed, or %v", name, err)
		}
	}
}

func TestInfo(t *testing.T) {
	got, err := describe(mustAssemble(t, program(twoModules)))
	if err != nil {
		t.Fatal(err)
	}
	const want = `entry: M1.P0 code bytes: 512 data bytes: 2 ram words: 1 globals: 1 modules: 2
		name offset bytes exports procedures globals M1 0 256 1 1 0 M2 256 256 1 1 1`
	if diff := cmp.Diff(strings.Fields(want), strings.Fields(got.String())); diff != "" {
		t.Errorf("description (-want +got):\n%s", diff)
	}
}

func TestSurveyEndsWhereJumpsDo(t *testing.T) {
	image := mustAssemble(t, program(""))
	dup := mustAssemble(t, program("DUP")).Companion[1]
	copy(image.Data[headerLastSector:], wordBytes(2*maxModuleSize/sectorSize-1))
	p, err := Parse(image.Data, append([]byte{0}, slices.Repeat([]byte{dup}, 2*maxModuleSize)...))
	if err != nil {
		t.Fatal(err)
	}
	if got := p.survey(&p.Modules[0]).end; got != maxModuleSize {
		t.Errorf("the survey of endless code ends at %d, want %d", got, maxModuleSize)
	}
}
