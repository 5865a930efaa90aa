package main

import (
	"github.com/gdamore/tcell/v2"

	"github.com/retrovm/retrovm/vm/screen"
)

// leaveKey is Ctrl-], the one key that a full-screen guest does not get.
const leaveKey screen.Key = ']' & controlBits

// controlBits are those that Ctrl leaves of a character.
const controlBits = 0x1F

var namedKeys = map[tcell.Key]screen.Key{
	tcell.KeyEnter:     screen.KeyEnter,
	tcell.KeyEscape:    screen.KeyEscape,
	tcell.KeyTab:       screen.KeyTab,
	tcell.KeyBackspace: screen.KeyBackspace,
	tcell.KeyUp:        screen.KeyUp,
	tcell.KeyDown:      screen.KeyDown,
	tcell.KeyLeft:      screen.KeyLeft,
	tcell.KeyRight:     screen.KeyRight,
	tcell.KeyHome:      screen.KeyHome,
	tcell.KeyEnd:       screen.KeyEnd,
	tcell.KeyPgUp:      screen.KeyPageUp,
	tcell.KeyPgDn:      screen.KeyPageDown,
	tcell.KeyInsert:    screen.KeyInsert,
	tcell.KeyDelete:    screen.KeyDelete,
}

// translateKey returns the key of an event, or false for one that no guest has.
// Terminals report Ctrl with a character in three ways, and all become its
// control character.
func translateKey(event *tcell.EventKey) (key screen.Key, held screen.Modifier, ok bool) {
	if event.Modifiers()&tcell.ModShift != 0 {
		held |= screen.Shift
	}
	if event.Modifiers()&tcell.ModCtrl != 0 {
		held |= screen.Ctrl
	}
	if event.Modifiers()&(tcell.ModAlt|tcell.ModMeta) != 0 {
		held |= screen.Alt
	}
	code, char := event.Key(), event.Rune()
	if key, ok := namedKeys[code]; ok {
		return key, held, true
	}
	switch {
	case code == tcell.KeyBacktab:
		return screen.KeyTab, held | screen.Shift, true
	case code >= tcell.KeyF1 && code <= tcell.KeyF12:
		return screen.KeyF1 - screen.Key(code-tcell.KeyF1), held, true
	case code <= tcell.KeyUS, code >= tcell.KeyCtrlSpace && code <= tcell.KeyCtrlUnderscore:
		return screen.Key(code & controlBits), held &^ screen.Ctrl, true
	case code != tcell.KeyRune:
		return 0, 0, false
	case held&(screen.Ctrl|screen.Alt) == screen.Ctrl && (char == ' ' || char >= '@' && char <= '~'):
		return screen.Key(char & controlBits), held &^ screen.Ctrl, true
	}
	return screen.Key(char), held &^ screen.Shift, true
}
