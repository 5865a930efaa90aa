package cornerstone

import (
	"slices"
	"time"

	"golang.org/x/text/encoding/charmap"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/screen"
)

const screenWidth, screenHeight = 80, 25

// The operands of DISP.
const (
	cursorRight = iota
	cursorLeft
	cursorDown
	cursorUp
	eraseLine
	eraseBelow
)

// The operands of XDISP. The PC ignores 2 and 3.
const (
	scrollUpFromCursor   = 0
	scrollDownFromCursor = 1
	scrollUpArea         = 4
	scrollDownArea       = 5
	drawRule             = 6
)

// The bits of sysAttributes.
const (
	attributeReverse = 1 << 0
	attributeBright  = 1 << 3
	attributeBlink   = 1 << 5
)

// A display is the PC's text screen.
type display struct {
	screen       *screen.Screen
	scrollBottom int
	drawn        int       // cells drawn since the clock was last read
	nextFrame    time.Time // see paceAnimation
}

func (d *display) open(host *screen.Screen) {
	if d.screen = host; host == nil {
		d.screen = new(screen.Screen)
	}
	d.scrollBottom = screenHeight - 1
	d.screen.Resize(screenWidth, screenHeight)
	d.screen.Open(pcKeyboard)
}

// controlGlyphs is what the PC shows for the codes below a blank.
var controlGlyphs = []rune(" ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼")

func glyph(c byte) rune {
	switch {
	case c < ' ':
		return controlGlyphs[c]
	case c == 0x7F:
		return '⌂'
	}
	return charmap.CodePage437.DecodeByte(c)
}

func (m *Machine) attributes() screen.Attr {
	var attr screen.Attr
	bits := m.system(sysAttributes)
	if bits&attributeReverse != 0 {
		attr |= screen.Reverse
	}
	if bits&attributeBright != 0 {
		attr |= screen.Bright
	}
	if bits&attributeBlink != 0 {
		attr |= screen.Blink
	}
	return attr
}

// draw prints text at the cursor, showing each byte as the given character.
func (m *Machine) draw(text []byte, show func(byte) rune) {
	var cells [screenWidth]screen.Cell
	attr := m.attributes()
	for chunk := range slices.Chunk(text, len(cells)) {
		for i, c := range chunk {
			cells[i] = screen.Cell{Rune: show(c), Attr: attr}
		}
		m.display.screen.Put(cells[:len(chunk)]...)
	}
	m.display.drawn += len(text)
	m.idle.drew = true
}

func asciiOnly(c byte) rune { return rune(printable(word(c))) }

func (m *Machine) printCharacter(*vm.Inst) { m.draw([]byte{byte(m.pop())}, glyph) }

func (m *Machine) printVector(*vm.Inst) {
	h, n, offset := m.pop3()
	m.draw(m.bytesAt(h, payload+int(offset), int(n)), asciiOnly)
}

// steerDisplay acts on a write to a system variable.
func (m *Machine) steerDisplay(v systemVariable) {
	if v == sysScrollBottom {
		m.display.scrollBottom = int(m.system(v))
		return
	}
	m.display.screen.Move(int(m.system(sysColumn)), int(m.system(sysRow)))
}

func (m *Machine) controlDisplay(in *vm.Inst) {
	s := m.display.screen
	switch x, y := s.Cursor(); in.Args[0] {
	case cursorRight:
		s.Move(x+1, y)
	case cursorLeft:
		s.Move(x-1, y)
	case cursorDown:
		s.Move(x, y+1)
	case cursorUp:
		s.Move(x, y-1)
	case eraseLine:
		s.EraseLine()
	case eraseBelow:
		s.EraseBelow()
	default:
		vm.Raise(vm.IllegalInstruction, "illegal opcode: DISP has no operation %d", in.Args[0])
	}
	m.idle.drew = true
}

func (m *Machine) controlArea(in *vm.Inst) {
	n := int(m.stack.Peek(0))
	x, y := m.display.screen.Cursor()
	top := min(int(m.system(sysScrollTop)), screenHeight-1)
	switch operation := in.Args[0]; {
	case operation == scrollUpFromCursor:
		m.display.scroll(y, n)
	case operation == scrollDownFromCursor:
		m.display.scroll(y, -n)
	case operation == scrollUpArea:
		m.display.scroll(top, n)
	case operation == scrollDownArea:
		m.display.scroll(top, -n)
	case operation == drawRule && n > 0:
		m.draw(m.buffer(min(n, screenWidth-x)), func(byte) rune { return '─' })
		m.display.screen.Move(x+n-1, y)
	case operation > drawRule:
		vm.Raise(vm.IllegalInstruction, "illegal opcode: XDISP has no operation %d", operation)
	}
	m.idle.drew = true
}

// scroll moves the rows from top on up by n, or blanks them if n is 0.
func (d *display) scroll(top, n int) {
	if n == 0 {
		n = screenHeight
	}
	d.screen.Scroll(top, d.scrollBottom, n)
}

// paceAnimation is called when the program reads the clock. One that has
// repainted the screen since it last did so is timing an animation, with delay
// loops made for a far slower machine. While a person watches, it gets a frame
// for each tick of the PC's timer.
func (m *Machine) paceAnimation() {
	const tick = time.Hour / (1 << 16)
	d, env := &m.display, m.cpu.Env()
	repainted := d.drawn >= screenWidth*screenHeight/2
	d.drawn = 0
	if !repainted || !env.Interactive || env.NoWait {
		return
	}
	select {
	case <-time.After(time.Until(d.nextFrame)):
	case <-m.cpu.Context().Done():
	}
	d.nextFrame = time.Now().Add(tick)
}
