package flex

import (
	"bytes"
	"fmt"
	"iter"
)

const maxTextSize = 64 << 20

// Control characters of a FLEX text file.
const (
	padding  = 0x00 // fills the last sector
	spaces   = 0x09 // the next byte is a count of spaces
	lineEnd  = 0x0D
	cancel   = 0x18 // skipped, like padding
	maxCount = 127
)

// IsText reports whether data is a text file as FLEX stores it: ASCII with CR
// line ends, runs of spaces compressed, and perhaps zeros to fill a sector.
func IsText(data []byte) bool {
	data = bytes.TrimRight(data, "\x00")
	lines := 0
	for i := 0; i < len(data); i++ {
		switch c := data[i]; {
		case c == lineEnd:
			lines++
		case c == spaces:
			if i++; i == len(data) || data[i] > maxCount {
				return false
			}
		case c == padding: // appending one file to another leaves some between lines
			if i == 0 || data[i-1] != lineEnd && data[i-1] != padding {
				return false
			}
		case c == cancel, c == '\f', c == '\a':
		case c < ' ' || c > '~':
			return false
		}
	}
	return lines > 0
}

// DecodeText turns a text file as FLEX stores it into plain text with LF line
// ends. It refuses to make more than 64 MiB; a whole disk holds at most 16.
func DecodeText(data []byte) ([]byte, error) {
	size := textSize(data)
	if size > maxTextSize {
		return nil, fmt.Errorf("FLEX text expands to more than %d MiB", maxTextSize>>20)
	}
	text := make([]byte, 0, size)
	for c, count := range runs(data) {
		for range count {
			text = append(text, c)
		}
	}
	return text, nil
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
