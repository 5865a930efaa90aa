package cornerstone

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/vm"
)

func TestBacktrace(t *testing.T) {
	image := mustAssemble(t, program("PUSH7|STOREL b|CALLF1 F|end:.module N|.export F, 0|.proc F|.local n|CALL0 G|.endproc|.proc G|.local k=3|BREAK|.endproc"))
	for _, test := range []struct {
		name    string
		symbols *vm.Symbols
		want    []string
	}{
		{"from source", image.Symbols, []string{"N.G+0 k=[3]", "N.F+3 n=[7]", "Main.Start+5 a=[32769] b=[7] c=[32769]"}},
		{"from the image", nil, []string{"M2.P4+0 local0=[3]", "M2.P0+3 local0=[7]", "M1.P0+5 local0=[32769] local1=[7] local2=[32769]"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			m, err := Load(image.Data, image.Companion, vm.Env{}, withSymbols(test.symbols))
			if err != nil {
				t.Fatal(err)
			}
			if err := m.Run(t.Context()); err == nil {
				t.Fatal("BREAK did not fault")
			}
			var got []string
			for _, frame := range m.Backtrace() {
				line := fmt.Sprintf("%s+%d", frame.Procedure, frame.Offset)
				for _, v := range m.Locals(frame) {
					line += fmt.Sprintf(" %s=%v", v.Name, v.Values)
				}
				got = append(got, line)
			}
			if diff := cmp.Diff(test.want, got); diff != "" {
				t.Errorf("backtrace (-want +got):\n%s", diff)
			}
		})
	}
}

func TestViews(t *testing.T) {
	m := load(t, ".global G=-2|"+opening("LOG", "1", writeText+"PUSH5|VALLOC|PUSH3|VALLOC|POP|PUSH5|VFREE|PUSH2|TALLOC|end:.modglobal K=0x8001"), vm.Env{})
	if err := m.Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	got := map[string]string{}
	for _, view := range m.Views() {
		got[view.Name] = strings.Join(strings.Fields(view.Show().String()), " ")
	}
	want := map[string]string{
		"heap": "static words: 7 used words: 3 free words: 65014 largest free: 32753 tuple words: 2 " +
			"free runs: 3 handle words 0x0007 5 0x000F 32753 0x8000 32256",
		"globals": "globals: 7 owner index address hex value program 0x00 128 0xFFFE -2 M1 0x00 130 0x8001 FALSE " +
			"system 0xC7 14 0x004F 79 system 0xC8 16 0x0018 24 system 0xD4 40 0x8001 FALSE system 0xD7 46 0x1832 6194 system 0xDA 52 0x0001 1",
		"channels": "channels: 2 channel name writable position last named 1 (the .OBJ file) no 0 no 2 LOG yes 2 yes",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("views (-want +got):\n%s", diff)
	}
}
