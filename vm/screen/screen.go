// Package screen is a character-cell screen and a keyboard, with no terminal
// behind them. A machine draws on a [Screen]; the host shows it as it likes, and
// asks it which bytes the machine expects for a [Key].
package screen

import (
	"bytes"
	"slices"
	"sync"
	"unicode"
	"unicode/utf8"
)

// An Attr is a set of display attributes.
type Attr uint8

// The attributes.
const (
	Reverse Attr = 1 << iota
	Bright
	Blink
)

// A Cell is one character position.
type Cell struct {
	Rune rune
	Attr Attr
}

var blank = Cell{Rune: ' '}

// A Screen is a grid of cells and a cursor. Columns (x) and rows (y) count from 0.
// The zero value has no cells until a machine calls [Screen.Resize]. A host may
// read a Screen from one goroutine while the machine draws in another.
type Screen struct {
	// OnDemand says that the host would rather show plain lines. A machine that
	// can do both then also writes to its ordinary output, until the program first
	// addresses the screen; only then does it call Open.
	OnDemand bool
	// OnOpen, if set, is called once by Open, on the machine's goroutine.
	OnOpen func()

	mu            sync.Mutex
	width, height int
	cells         []Cell
	x, y          int
	open          bool
	keymap        Keymap
	bells         int
	changed       chan struct{}
}

// Resize gives the screen its size, and clears it.
func (s *Screen) Resize(width, height int) {
	s.mu.Lock()
	defer s.unlockChanged()
	s.width, s.height, s.x, s.y = max(width, 1), max(height, 1), 0, 0
	s.cells = slices.Repeat([]Cell{blank}, s.width*s.height)
}

// Open says that from now on the screen is the program's display, and how its
// keyboard is wired. A machine flushes its ordinary output first. Calling Open
// again changes only the keymap.
func (s *Screen) Open(keymap Keymap) {
	s.mu.Lock()
	first := !s.open
	s.open, s.keymap = true, keymap
	s.unlockChanged()
	if first && s.OnOpen != nil {
		s.OnOpen()
	}
}

// IsOpen reports whether a machine has called Open.
func (s *Screen) IsOpen() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.open
}

// Cursor returns the cursor's position.
func (s *Screen) Cursor() (x, y int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.x, s.y
}

// Move puts the cursor at a position, or as near to it as the screen allows.
func (s *Screen) Move(x, y int) {
	s.mu.Lock()
	defer s.unlockChanged()
	s.x, s.y = max(min(x, s.width-1), 0), max(min(y, s.height-1), 0)
}

// Put stores cells from the cursor on, moving it right. In the last column the
// cursor stays, so wrapping is the machine's to do. A control character is stored
// as U+FFFD, and so never reaches the host's terminal.
func (s *Screen) Put(cells ...Cell) {
	s.mu.Lock()
	defer s.unlockChanged()
	if s.cells == nil {
		return
	}
	for _, cell := range cells {
		if unicode.IsControl(cell.Rune) {
			cell.Rune = unicode.ReplacementChar
		}
		s.cells[s.y*s.width+s.x] = cell
		s.x = min(s.x+1, s.width-1)
	}
}

// EraseLine blanks from the cursor to the end of its row.
func (s *Screen) EraseLine() {
	s.mu.Lock()
	defer s.unlockChanged()
	s.erase(s.y*s.width+s.x, (s.y+1)*s.width)
}

// EraseBelow blanks from the cursor to the end of the screen.
func (s *Screen) EraseBelow() {
	s.mu.Lock()
	defer s.unlockChanged()
	s.erase(s.y*s.width+s.x, len(s.cells))
}

// Scroll moves the text of the rows from top to bottom, inclusive, up by n rows,
// or down if n is negative. Blank rows come in, and the cursor stays.
func (s *Screen) Scroll(top, bottom, n int) {
	s.mu.Lock()
	defer s.unlockChanged()
	top, bottom = max(top, 0), min(bottom, s.height-1)
	if top > bottom {
		return
	}
	rows := bottom - top + 1
	from, to := top*s.width, (bottom+1)*s.width
	shift := max(min(n, rows), -rows) * s.width
	if shift >= 0 {
		copy(s.cells[from:to], s.cells[from+shift:to])
		s.erase(to-shift, to)
	} else {
		copy(s.cells[from-shift:to], s.cells[from:to])
		s.erase(from, from-shift)
	}
}

func (s *Screen) erase(from, to int) {
	for i := from; i < to; i++ {
		s.cells[i] = blank
	}
}

// Bell rings the bell.
func (s *Screen) Bell() {
	s.mu.Lock()
	defer s.unlockChanged()
	s.bells++
}

// A Picture is a copy of a screen at one moment.
type Picture struct {
	Rows  [][]Cell
	X, Y  int // the cursor
	Bells int // how often the bell has rung so far
}

// Picture returns a copy of the screen.
func (s *Screen) Picture() Picture {
	s.mu.Lock()
	defer s.mu.Unlock()
	return Picture{Rows: slices.Collect(slices.Chunk(slices.Clone(s.cells), max(s.width, 1))), X: s.x, Y: s.y, Bells: s.bells}
}

// String returns the screen's text without trailing blanks or trailing empty
// lines. Each line ends in a newline.
func (s *Screen) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	var out []byte
	for row := range slices.Chunk(s.cells, max(s.width, 1)) {
		for _, cell := range row {
			out = utf8.AppendRune(out, cell.Rune)
		}
		out = append(bytes.TrimRight(out, " "), '\n')
	}
	if out = bytes.TrimRight(out, "\n"); len(out) == 0 {
		return ""
	}
	return string(out) + "\n"
}

// Changed returns a channel that is closed at the next change. A host takes it
// before it takes a Picture, and then waits on it.
func (s *Screen) Changed() <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.changed == nil {
		s.changed = make(chan struct{})
	}
	return s.changed
}

func (s *Screen) unlockChanged() {
	if s.changed != nil {
		close(s.changed)
		s.changed = nil
	}
	s.mu.Unlock()
}
