package k1bus

import (
	"bytes"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/retrovm/retrovm/vm"
)

func TestParse(t *testing.T) {
	source, err := os.ReadFile("testdata/directives.asm")
	if err != nil {
		t.Fatal(err)
	}
	image, err := assemble(vm.Source{Text: source})
	if err != nil {
		t.Fatal(err)
	}
	got, err := Parse(image.Data)
	if err != nil {
		t.Fatal(err)
	}
	clear(image.Data) // the program has its own copy
	want := &Program{
		Board: "TEST", Class: VideoDevice | KeyboardDevice, NeedsA4A5: true, BurstOutput: true,
		CycleTime: 64, Priority: 12, Subdevices: 1,
		DeviceName: "tty", CardName: "Café", Version: "2.0", Copyright: "none",
		License: []string{"MIT"}, Help: []string{"one", "two"},
		structs: [][]dataType{{int8Type, firstStruct}},
		globals: []dataType{firstStruct, int16ArrayType},
		procedures: []*procedure{
			{id: 32, name: "proc32", result: int16Type, args: []dataType{firstStruct}, code: []byte{0x3C, 0, 0x25, 7, 0, 0x5F}, offset: 73, disposable: true},
			{id: 0, name: "init", code: []byte{0x5F}, offset: 86, disposable: true},
		},
		commands: []*procedure{
			{id: -1, name: "a b", locals: []dataType{int8Type}, code: []byte{0x60, 1, 0x60, 0, 0x58, 1, 0x5F}, offset: 98},
		},
	}
	opts := cmp.Options{
		cmp.AllowUnexported(Program{}, procedure{}),
		cmpopts.IgnoreFields(Program{}, "chunks", "image", "byID", "byName", "routines", "targets", "switches"),
		cmpopts.IgnoreFields(procedure{}, "header", "variables", "entry", "labels", "references", "stackCells"),
		cmpopts.EquateEmpty(),
	}
	if diff := cmp.Diff(want, got, opts); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	if c := got.chunks[len(got.chunks)-2]; c.id != 'z' || c.offset != 105 || !bytes.Equal(c.data, []byte{1, 2}) {
		t.Errorf("got private chunk %+v", c)
	}
}
