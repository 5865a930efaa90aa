package ucsd

import (
	"strconv"

	"github.com/retrovm/retrovm/ucsd/internal/long"
	"github.com/retrovm/retrovm/ucsd/internal/real"
)

// writeField ends a service that writes text: it pops the file, and writes the
// text at the right of a field.
func (h *host) writeField(text []byte, width int) {
	field := h.scratch[:0]
	for range width - len(text) {
		field = append(field, ' ')
	}
	h.scratch = append(field, text...)
	f := h.popFIB()
	h.write(&f, h.scratch)
}

// cut returns as much of a string as a field holds.
func cut(text []byte, width int) []byte {
	if width > 0 && width < len(text) {
		return text[:width]
	}
	return text
}

func (h *host) writeLine() { h.writeField([]byte{endOfLine}, 0) }

func (h *host) writeCharacter() {
	width := h.popInt()
	h.writeField([]byte{byte(h.Pop())}, width)
}

func (h *host) writeInteger() {
	var room [len("-32768")]byte
	width := h.popInt()
	h.writeField(strconv.AppendInt(room[:0], int64(h.Pop()), 10), width)
}

func (h *host) writeString() {
	width := h.popInt()
	h.writeField(cut(h.stringAt(h.popAddress()), width), width)
}

// writeBytes writes nothing in a field of no width: the compiler's default is the
// array's length, and not 0 as for a string.
func (h *host) writeBytes() {
	length, width := h.popInt(), h.popInt()
	h.writeField(h.memory.Bytes(h.popAddress(), max(min(length, width), 0)), width)
}

func (h *host) writeReal() {
	decimals, width := h.popInt(), h.popInt()
	h.writeField([]byte(real.Format(h.PopReal(), width, decimals)), 0)
}

func (h *host) writeLong() {
	width := h.popInt()
	h.writeField(cut([]byte(h.popLongWords(long.MaxWords).String()), width), width)
}
