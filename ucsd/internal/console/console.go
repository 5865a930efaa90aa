// Package console is units 1 and 2: the Datamedia terminal for which both UCSD
// II.0 and Apple Pascal are set up, on a [screen.Screen] or as plain lines.
//
// Its methods are for handlers.
package console

import (
	"sync/atomic"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/screen"
)

// Bits of the mode of UNITREAD and UNITWRITE.
const (
	NoSpecial  = 4 // DLE and the end-of-file key are characters like any other
	NoLineFeed = 8 // a carriage return stays on its line
)

// A Role says whom a console serves.
type Role int

const (
	// Hosted is a single program, which should make a good Unix filter: on plain
	// lines there is no echo, and cursor codes vanish.
	Hosted Role = iota
	// System is a booted operating system. Plain lines are then a transcript, with
	// what is typed, and a new line wherever the cursor jumps. The BREAK, STOP and
	// FLUSH keys work.
	System
)

// Settings are what SYSTEM.MISCINFO says about the terminal.
type Settings struct {
	Width, Height         int
	Up, Down, Left, Right byte
	Erase, EndOfFile      byte
	Flush, Break, Stop    byte
	NoBreak               bool
}

// Defaults returns the settings of Apple Pascal, or else of the II.0 volume.
func Defaults(apple bool) Settings {
	s := Settings{Width: 80, Height: 24, Up: 15, Down: 12, Left: 8, Right: 21, Erase: 8, EndOfFile: 3, Flush: 6, Break: 0, Stop: 19}
	if apple {
		s.Up, s.Down = 11, 10
	}
	return s
}

// A Console is a display and a keyboard.
type Console struct {
	cpu      *vm.CPU
	role     Role
	settings atomic.Pointer[Settings] // the keymap reads them on the host's goroutine

	display *display // nil if there is no screen
	open    bool     // the screen has replaced plain lines
	pending func(*Console, byte)
	column  int  // of a position whose row is still to come
	midLine bool // the last plain line is not yet ended

	keyboard
	attempt   attempt
	lastPoll  int64 // the step of the last poll that found no key
	idlePolls int   // how many have since the program last did anything else
}

// New returns the console of a machine.
func New(cpu *vm.CPU, role Role, settings Settings) *Console {
	c := &Console{cpu: cpu, role: role, attempt: attempt{step: -1}}
	env := cpu.Env()
	// A system is either scripted, as plain lines, or has the screen from the start.
	if s := env.Screen; s != nil && (role == Hosted || env.Interactive || !s.OnDemand) {
		c.display = &display{Screen: s}
	}
	c.Configure(settings)
	if c.display != nil && !env.Screen.OnDemand {
		c.openScreen()
	}
	return c
}

// Configure changes the keys. The screen is never smaller than 80 by 24.
func (c *Console) Configure(s Settings) {
	const largest = 255 - positionBias + 1
	c.settings.Store(&s)
	if c.display != nil {
		c.display.resize(min(max(s.Width, 80), largest), min(max(s.Height, 24), largest))
	}
}

// Clear is UNITCLEAR. Unlike the original it keeps what was typed ahead, which
// may be a script or a paste.
func (c *Console) Clear() { c.pending, c.flushing = nil, false }

// Close ends the last line of a transcript.
func (c *Console) Close() {
	if c.role == System {
		c.endLine()
	}
}

func (c *Console) openScreen() {
	if c.display != nil && !c.open {
		c.cpu.Out.Flush()
		c.open, c.midLine = true, false
		c.display.Open(c.encodeKey)
	}
}

// encodeKey is the console's [screen.Keymap].
func (c *Console) encodeKey(key screen.Key, held screen.Modifier) []byte {
	switch s := c.settings.Load(); key {
	case screen.KeyUp:
		return []byte{s.Up}
	case screen.KeyDown:
		return []byte{s.Down}
	case screen.KeyLeft:
		return []byte{s.Left}
	case screen.KeyRight:
		return []byte{s.Right}
	case screen.KeyBackspace, screen.KeyDelete:
		return []byte{s.Erase}
	}
	return screen.ASCII(key, held)
}
