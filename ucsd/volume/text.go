package volume

import (
	"bytes"
	"fmt"
	"iter"
	"strings"

	"github.com/retrovm/retrovm/internal/text"
)

// A .TEXT file is a page that belongs to the Editor, then pages of whole lines.
const (
	pageSize = 2 * BlockSize
	// maxLine leaves room for the line's end, and for the NUL by which the
	// compiler knows that a page is over.
	maxLine = pageSize - 2

	dle        = 0x10 // followed by indentBias plus a number of blanks
	indentBias = 32
	maxIndent  = 127 - indentBias // the Editor takes a count for a character
)

// maxTextSize bounds decoded text, in which two bytes can stand for 223 blanks.
const maxTextSize = 64 << 20

// IsText reports whether data is in the paged form of a .TEXT file, as opposed
// to plain text.
func IsText(data []byte) bool {
	return len(data) >= pageSize && len(data)%BlockSize == 0 &&
		bytes.IndexByte(data[:2], 0) >= 0 && bytes.Contains(data[:pageSize/2], make([]byte, 8))
}

// DecodeText returns the lines of a .TEXT file, with LF line ends. It refuses to
// make more than 64 MiB; a whole volume holds at most 16.
func DecodeText(paged []byte) ([]byte, error) {
	size := 0
	for _, count := range runs(paged) {
		if size += count; size > maxTextSize {
			return nil, fmt.Errorf("the text expands to more than %d MiB", maxTextSize>>20)
		}
	}
	plain := make([]byte, 0, size)
	for c, count := range runs(paged) {
		for range count {
			plain = append(plain, c)
		}
	}
	return plain, nil
}

// runs yields the characters of a .TEXT file, each with the number of times that
// it is repeated.
func runs(paged []byte) iter.Seq2[byte, int] {
	return func(yield func(c byte, count int) bool) {
		for i := pageSize; i < len(paged); i++ {
			c, count := paged[i], 1
			switch {
			case c == 0, c == dle && i+1 == len(paged):
				continue
			case c == '\r':
				c = '\n'
			case c == dle:
				i++
				c, count = ' ', max(int(paged[i])-indentBias, 0)
			}
			if !yield(c, count) {
				return
			}
		}
	}
}

// EncodeText returns plain text as a .TEXT file. The text may have any line ends
// and any usual encoding; what is not ASCII is stored as UTF-8. A line holds up
// to 1,022 bytes, and neither NUL nor DLE.
func EncodeText(plain []byte) ([]byte, error) {
	paged := make([]byte, pageSize, 2*pageSize+len(plain))
	endPage := func() { paged = append(paged, make([]byte, pageSize-len(paged)%pageSize)...) }
	number := 0
	for line := range strings.Lines(text.Decode(plain)) {
		number++
		line = strings.TrimSuffix(line, "\n")
		if i := strings.IndexAny(line, "\x00\x10"); i >= 0 {
			return nil, fmt.Errorf("line %d holds character %d, which a .TEXT file cannot", number, line[i])
		}
		if len(line) > maxLine {
			return nil, fmt.Errorf("line %d has %d bytes, and a .TEXT file takes at most %d", number, len(line), maxLine)
		}
		if indent := min(len(line)-len(strings.TrimLeft(line, " ")), maxIndent); indent > 2 {
			line = string([]byte{dle, byte(indentBias + indent)}) + line[indent:]
		}
		if len(paged)%pageSize+len(line) > maxLine {
			endPage()
		}
		paged = append(append(paged, line...), '\r')
	}
	endPage()
	return paged, nil
}
