package ucsd

// Characters with a meaning to text files and the console.
const (
	acceptKey    = 3
	eraseKey     = 8
	formFeed     = 12
	endOfLine    = 13
	indentCode   = 16 // DLE: the next byte, less indentBias, counts blanks
	eraseLineKey = 24
	escapeKey    = 27
	cursorRight  = 28
	indentBias   = 32
)

// maxRead bounds what one instruction reads. A device need never end a line, and
// indentation codes can make a file's line a hundred times as long as the file.
const maxRead = 16 << 20

// getCharacter is GET on a text file.
func (h *host) getCharacter(f *fib) {
	c, ok := h.nextCharacter(f)
	if f.state != ahead {
		f.state = fresh
	}
	f.eoln = c == endOfLine || c == 0
	f.eof = f.eof || c == 0
	switch {
	case ok && f.eoln:
		f.char = ' '
	case ok, f.file.form == linesForm: // past its end, the NULs of a .TEXT file's last page
		f.char = c
	}
}

// nextCharacter returns 0 and false where there is none.
func (h *host) nextCharacter(f *fib) (c byte, ok bool) {
	file := f.file
	if f.reads++; f.reads > maxRead {
		systemIOError.raisef("one READ has taken %d characters from %s", maxRead, file.name)
	}
	if file.unit != 0 {
		if p := h.buffer(1); h.deviceDone(f, h.units[file.unit].Read(p, 0, 0)) {
			return p[0], true
		}
		return 0, false
	}
	for file.blanks <= 0 && file.position < len(file.data) {
		c := file.data[file.position]
		file.position++
		switch {
		case c == indentCode && file.position < len(file.data):
			file.blanks = int(file.data[file.position]) - indentBias
			file.position++
		case c != 0 || file.form != linesForm: // NULs fill the pages of a .TEXT file
			return c, true
		}
	}
	if file.blanks > 0 {
		file.blanks--
		return ' ', true
	}
	return 0, false
}

// popTextFIB begins a service that reads text: the window then holds the next
// character.
func (h *host) popTextFIB() fib {
	f := h.popFIB()
	h.editor.begin(h.Steps())
	if h.isOpen(&f) && (f.state == stale || h.pastEndOfInput(&f)) {
		h.advance(&f)
	}
	return f
}

// pastEndOfInput reports whether a file is the console, and has met the end of the
// host's input. READ of a number or a string takes nothing more then, but it must
// count as a read, or a loop of them would never be stopped.
func (h *host) pastEndOfInput(f *fib) bool {
	_, isConsole := h.units[f.file.unit].(*consoleDevice)
	return isConsole && f.eof && h.cpu.In.Ended()
}

// advance is GET for the services that read text, whatever the FIB claims to hold.
func (h *host) advance(f *fib) {
	if h.isOpen(f) {
		h.getCharacter(f)
	}
}

// consume is done with the character in the window.
func (h *host) consume(f *fib) {
	if f.state == ahead {
		h.advance(f)
	} else {
		f.state = stale
	}
}

func (h *host) readCharacter() {
	addr, f := h.popAddress(), h.popTextFIB()
	c := f.char
	h.consume(&f)
	h.setWord(addr, int(c))
	h.storeFIB(&f)
}

// readLine does not begin with a GET: after READ has taken a line's end from an
// interactive file, that line is the one to finish.
func (h *host) readLine() {
	f := h.popFIB()
	for h.isOpen(&f) && !f.eoln {
		h.advance(&f)
	}
	if h.consume(&f); f.state != ahead {
		f.eoln = false
	}
	h.storeFIB(&f)
}

func (h *host) readString() {
	size, addr, f := h.popInt(), h.popAddress(), h.popTextFIB()
	s := h.scan(&f, func([]byte, byte) bool { return true })
	h.setString(addr, s[:min(len(s), max(size, 0), maxString)])
	h.storeFIB(&f)
}

// scan takes characters from the line for as long as each continues the text.
// On the console, what has been typed can be erased.
func (h *host) scan(f *fib, continues func(text []byte, c byte) bool) []byte {
	text := h.scratch[:0]
	for ; !f.eoln && !f.eof; h.advance(f) {
		if f.file.unit == consoleUnit && (f.char == eraseKey || f.char == eraseLineKey) {
			text = h.erase(text, f.char)
		} else if continues(text, f.char) {
			text = append(text, f.char)
		} else {
			break
		}
	}
	h.scratch = text
	return text
}

// A lineEditor keeps an instruction that is started again from erasing on the
// screen a second time.
type lineEditor struct {
	step        int64
	seen, shown int // erasures
}

func (e *lineEditor) begin(step int64) {
	if e.seen = 0; e.step != step {
		*e = lineEditor{step: step}
	}
}

// erase carries out an erasing key, which the console has already echoed.
func (h *host) erase(text []byte, key byte) []byte {
	var codes []byte
	switch {
	case key == eraseLineKey:
		for range text {
			codes = append(codes, eraseKey, ' ', eraseKey)
		}
		text = text[:0]
	case len(text) == 0:
		codes = []byte{cursorRight}
	default:
		codes, text = []byte{' ', eraseKey}, text[:len(text)-1]
	}
	if h.editor.seen++; h.editor.seen > h.editor.shown {
		h.editor.shown++
		if screen := h.cpu.Env().Screen; screen != nil && screen.IsOpen() {
			h.sendToConsole(codes...)
		}
	}
	return text
}

// scanNumeral skips blanks and line ends, and takes what may be a number.
func (h *host) scanNumeral(f *fib, continues func(text []byte, c byte) bool) (text []byte) {
	for len(text) == 0 && !f.eof {
		if text = h.scan(f, continues); len(text) == 0 {
			if f.char != ' ' || f.eof {
				break
			}
			h.advance(f)
		}
	}
	return text
}

// endNumeral ends the reading of a number. At the end of a file there is no
// error, and the number is 0.
func (h *host) endNumeral(f *fib, valid bool) {
	if !valid && !f.eof {
		h.fail(ioBadFormat, "a number is expected in "+f.file.name)
	}
	h.storeFIB(f)
}

func (h *host) readInteger() {
	addr, f := h.popAddress(), h.popTextFIB()
	n, valid := parseInteger(h.scanNumeral(&f, continuesInteger))
	h.setWord(addr, int(n))
	h.endNumeral(&f, valid)
}

func (h *host) readReal() {
	addr, f := h.popAddress(), h.popTextFIB()
	x, valid := parseReal(h.scanNumeral(&f, continuesReal))
	h.PushReal(x)
	h.memory.Write(addr, h.stack.PopBytes(4))
	h.endNumeral(&f, valid)
}

func (h *host) readLong() {
	words, addr, f := h.popInt(), h.popAddress(), h.popTextFIB()
	n, valid := parseLong(h.scanNumeral(&f, continuesInteger))
	h.pushLongWords(n, words)
	h.memory.Write(addr, h.stack.PopBytes(2*words))
	h.endNumeral(&f, valid)
}
