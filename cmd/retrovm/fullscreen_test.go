package main

import (
	"testing"

	"github.com/gdamore/tcell/v2"
	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/vm/screen"
)

func TestDraw(t *testing.T) {
	type shown struct {
		Cells string
		X, Y  int
		Attrs tcell.AttrMask // at the cursor
	}
	picture := screen.Picture{X: 2, Y: 1, Rows: [][]screen.Cell{
		{{Rune: 'a'}, {Rune: 'b'}, {Rune: 'c'}},
		{{Rune: 'd'}, {Rune: '─'}, {Rune: 'f', Attr: screen.Reverse | screen.Bright | screen.Blink}},
	}}
	const all = tcell.AttrReverse | tcell.AttrBold | tcell.AttrBlink
	for _, tt := range []struct {
		width, height int
		want          shown
	}{
		{3, 2, shown{"abcd─f", 2, 1, all}},
		{4, 3, shown{"abc d─f     ", 2, 1, all}},
		{2, 1, shown{"─f", 1, 0, all}},
	} {
		terminal := tcell.NewSimulationScreen("UTF-8")
		if err := terminal.Init(); err != nil {
			t.Fatal(err)
		}
		terminal.SetSize(tt.width, tt.height)
		draw(terminal, picture)
		var got shown
		cells, _, _ := terminal.GetContents()
		for _, cell := range cells {
			got.Cells += string(cell.Runes)
		}
		got.X, got.Y, _ = terminal.GetCursor()
		_, _, got.Attrs = cells[got.Y*tt.width+got.X].Style.Decompose()
		if diff := cmp.Diff(tt.want, got); diff != "" {
			t.Errorf("on %d by %d (-want +got):\n%s", tt.width, tt.height, diff)
		}
		terminal.Fini()
	}
}
