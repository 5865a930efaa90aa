package console

import (
	"unicode"

	"github.com/retrovm/retrovm/vm/screen"
)

// A display obeys the terminal's one-character codes on a screen.
type display struct {
	*screen.Screen
	width, height int
	x, y          int // x is width after a character in the last column: the next one wraps
	attr          screen.Attr
}

func (d *display) resize(width, height int) {
	if width != d.width || height != d.height {
		d.width, d.height, d.x, d.y = width, height, 0, 0
		d.Resize(width, height)
	}
}

func (d *display) move(x, y int) {
	d.x, d.y = min(max(x, 0), d.width-1), min(max(y, 0), d.height-1)
	d.Move(d.x, d.y)
}

func (d *display) put(b byte) {
	const tabWidth = 8
	switch b {
	case bell:
		d.Bell()
	case cursorLeft:
		d.move(d.x-1, d.y)
	case cursorRight:
		d.move(d.x+1, d.y)
	case cursorUp:
		d.move(d.x, d.y-1)
	case tab:
		d.move(d.x+tabWidth-d.x%tabWidth, d.y)
	case endOfLine:
		d.move(0, d.y)
	case lineFeed:
		if d.y == d.height-1 {
			d.Scroll(0, d.y, 1)
		}
		d.move(d.x, d.y+1)
	case eraseLine:
		if d.x < d.width {
			d.EraseLine()
		}
	case eraseBelow:
		d.EraseBelow()
	case normalVideo:
		d.attr = 0
	case inverted:
		d.attr = screen.Reverse
	default:
		if b >= ' ' && b != rubout {
			d.print(b)
		}
	}
}

func (d *display) print(b byte) {
	if d.x == d.width {
		d.put(endOfLine)
		d.put(lineFeed)
	}
	r := rune(b)
	if r > unicode.MaxASCII { // one cell a byte, since that is how the Editor counts
		r = unicode.ReplacementChar
	}
	d.Put(screen.Cell{Rune: r, Attr: d.attr})
	d.x++
}
