package cornerstone

import (
	"strings"
	"unicode"

	"golang.org/x/text/encoding/charmap"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/screen"
)

// escape announces a scan code, or stands twice for the Escape key.
const escape = 0x1B

func (m *Machine) pollKeyboard(*vm.Inst) {
	if m.stack.Len() == stackWords {
		vm.Raise(vm.StackOverflow, "stack overflow")
	}
	// Even with the keys off, only a poll tells that the input has ended.
	if !m.cpu.In.Poll() || m.system(sysKeysOff) != 0 {
		m.restIfIdle()
		m.push(falseWord)
		return
	}
	key, _ := m.cpu.In.Next()
	m.idle.reset()
	if m.lineEnds.isFirstCRLF(key) && !m.cpu.Env().Interactive {
		m.cpu.Env().Warn("the input has CR LF line ends, which the program reads as two keys each; Enter is CR alone")
	}
	m.push(word(key))
}

// A lineEndWatch looks for the line ends that an editor gives a file of keys. The
// program must get them unchanged, since any byte is a key, so the user is only told.
type lineEndWatch struct{ afterCR, found bool }

func (w *lineEndWatch) isFirstCRLF(key byte) bool {
	first := !w.found && w.afterCR && key == '\n'
	w.afterCR, w.found = key == '\r', w.found || first
	return first
}

// pcKeyboard is the [screen.Keymap] of an IBM PC as MME reads it.
func pcKeyboard(key screen.Key, held screen.Modifier) []byte {
	if code := scanCode(key, held); code != 0 {
		return []byte{escape, code}
	}
	if key < 0 {
		return screen.ASCII(key, 0)
	}
	if c, ok := charmap.CodePage437.EncodeRune(rune(key)); ok {
		return []byte{c}
	}
	return nil
}

// keypad lists the cursor keys' scan codes, alone and with Ctrl.
var keypad = []struct {
	key         screen.Key
	alone, ctrl byte
}{
	{screen.KeyHome, 0x47, 0x77}, {screen.KeyUp, 0x48, 0x8D}, {screen.KeyPageUp, 0x49, 0x84},
	{screen.KeyLeft, 0x4B, 0x73}, {screen.KeyRight, 0x4D, 0x74},
	{screen.KeyEnd, 0x4F, 0x75}, {screen.KeyDown, 0x50, 0x91}, {screen.KeyPageDown, 0x51, 0x76},
	{screen.KeyInsert, 0x52, 0x92}, {screen.KeyDelete, 0x53, 0x93},
}

// altRows lists the rows of keys that give a scan code with Alt, and the first of each.
var altRows = []struct {
	keys  string
	first byte
}{{"1234567890-=", 0x78}, {"qwertyuiop", 0x10}, {"asdfghjkl", 0x1E}, {"zxcvbnm", 0x2C}}

// scanCode returns the byte that follows escape for a key, or 0 if it has none.
func scanCode(key screen.Key, held screen.Modifier) byte {
	const backTab = 0x0F
	switch {
	case key == screen.KeyEscape, key == escape:
		return escape
	case key == screen.KeyTab && held&screen.Shift != 0:
		return backTab
	case key <= screen.KeyF1 && key >= screen.KeyF12:
		return functionKey(byte(screen.KeyF1-key), held)
	}
	for _, k := range keypad {
		if k.key == key && held&screen.Ctrl != 0 {
			return k.ctrl
		} else if k.key == key {
			return k.alone
		}
	}
	for _, row := range altRows {
		if i := strings.IndexRune(row.keys, unicode.ToLower(rune(key))); i >= 0 && held&screen.Alt != 0 {
			return row.first + byte(i)
		}
	}
	return 0
}

// functionKey returns the scan code of function key n, counted from 0.
func functionKey(n byte, held screen.Modifier) byte {
	var f1, f11 byte = 0x3B, 0x85
	switch {
	case held&screen.Alt != 0:
		f1, f11 = 0x68, 0x8B
	case held&screen.Ctrl != 0:
		f1, f11 = 0x5E, 0x89
	case held&screen.Shift != 0:
		f1, f11 = 0x54, 0x87
	}
	if n >= 10 {
		return f11 + n - 10
	}
	return f1 + n
}
