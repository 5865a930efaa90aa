package screen

// A Key is a key of the host's keyboard: a character, a control character for
// Ctrl with a letter, or one of the negative constants below.
type Key rune

// Keys that are not characters.
const (
	KeyEnter Key = -1 - iota
	KeyEscape
	KeyTab
	KeyBackspace
	KeyUp
	KeyDown
	KeyLeft
	KeyRight
	KeyHome
	KeyEnd
	KeyPageUp
	KeyPageDown
	KeyInsert
	KeyDelete
	KeyF1 // the other function keys count down from here
	KeyF2
	KeyF3
	KeyF4
	KeyF5
	KeyF6
	KeyF7
	KeyF8
	KeyF9
	KeyF10
	KeyF11
	KeyF12
)

// A Modifier is a set of keys held down with another, beyond what the [Key]
// itself shows.
type Modifier uint8

// The modifiers.
const (
	Shift Modifier = 1 << iota
	Ctrl
	Alt
)

// A Keymap returns the bytes that a machine's own keyboard sends for a key, or
// none if it has no such key. It is called on the host's goroutine.
type Keymap func(Key, Modifier) []byte

// Encode returns the bytes to feed to the machine's input for a key. Until a
// machine has given a keymap, those are ASCII.
func (s *Screen) Encode(key Key, held Modifier) []byte {
	s.mu.Lock()
	keymap := s.keymap
	s.mu.Unlock()
	if keymap == nil {
		keymap = ASCII
	}
	return keymap(key, held)
}

// ASCII is the keymap of a plain terminal, on which others can fall back. Alt
// puts an escape before the key, which is also how a terminal reports the two
// typed in quick succession.
func ASCII(key Key, held Modifier) []byte {
	plain := ascii(key)
	if plain != nil && held&Alt != 0 {
		return append(ascii(KeyEscape), plain...)
	}
	return plain
}

func ascii(key Key) []byte {
	switch key {
	case KeyEnter:
		return []byte{'\r'}
	case KeyEscape:
		return []byte{0x1B}
	case KeyTab:
		return []byte{'\t'}
	case KeyBackspace:
		return []byte{'\b'}
	case KeyDelete:
		return []byte{0x7F}
	}
	if key < 0 || key > 0x7F {
		return nil
	}
	return []byte{byte(key)}
}
