package flex

import (
	"bytes"
	"iter"
)

// Control characters of a FLEX text file.
const (
	padding  = 0x00 // fills the last sector
	spaces   = 0x09 // the next byte is a count of spaces
	lineEnd  = 0x0D
	cancel   = 0x18 // skipped, like padding
	maxCount = 127
)

// IsText reports whether data is a text file as FLEX stores it: whole sectors
// of ASCII, with CR line ends and runs of spaces compressed.
func IsText(data []byte) bool {
	if len(data)%dataSize != 0 || bytes.IndexByte(data, lineEnd) < 0 {
		return false
	}
	data = bytes.TrimRight(data, "\x00")
	for i := 0; i < len(data); i++ {
		switch c := data[i]; {
		case c == spaces:
			if i++; i == len(data) || data[i] > maxCount {
				return false
			}
		case c == lineEnd, c == cancel, c == '\f', c == '\a':
		case c < ' ' || c > '~':
			return false
		}
	}
	return true
}

// runs yields the characters of a stored text, each with the number of times
// that it is repeated.
func runs(data []byte) iter.Seq2[byte, int] {
	return func(yield func(c byte, count int) bool) {
		for i := 0; i < len(data); i++ {
			c, count := data[i], 1
			switch {
			case c == padding, c == cancel, c == '\n' && i > 0 && data[i-1] == lineEnd:
				continue
			case c == lineEnd:
				c = '\n'
			case c == spaces && i+1 < len(data):
				i++
				c, count = ' ', int(data[i]&maxCount)
			}
			if !yield(c, count) {
				return
			}
		}
	}
}

func textSize(data []byte) (size int) {
	for _, count := range runs(data) {
		size += count
	}
	return size
}

func plainText(data []byte) []byte {
	text := make([]byte, 0, textSize(data))
	for c, count := range runs(data) {
		for range count {
			text = append(text, c)
		}
	}
	return text
}
