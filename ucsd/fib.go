package ucsd

import (
	"maps"
	"slices"
)

// The fields of a file information block that compiled code reads, in bytes.
const (
	fibWindow     = 0
	fibEOLN       = 2
	fibEOF        = 4
	fibState      = 6
	fibRecordSize = 8
	fibOpen       = 10

	untypedFIBWords = 40
)

// A windowState says how the window stands to the file.
type windowState int

const (
	ahead windowState = iota // it always holds the next record, as in standard Pascal
	stale                    // interactive: the next character is yet to be read
	fresh                    // interactive: it holds the next character
)

// A fib is a working copy of a file information block. A service stores it back
// only when it has done all its reading, so it can be started again.
type fib struct {
	addr, window int
	eoln, eof    bool
	state        windowState
	recordSize   int   // in bytes: 1 for text, 0 if untyped
	char         byte  // the window of a text file
	file         *file // nil if it is closed
	reads        int   // characters taken by this service
}

// popFIB begins a file service.
func (h *host) popFIB() fib {
	addr := h.popAddress()
	f := fib{
		addr: addr, window: h.word(addr + fibWindow),
		eoln: h.word(addr+fibEOLN)&1 != 0, eof: h.word(addr+fibEOF)&1 != 0,
		state: windowState(h.word(addr + fibState)), recordSize: h.word(addr + fibRecordSize),
	}
	if f.char = h.memory.Byte(f.window); h.word(addr+fibOpen)&1 != 0 {
		f.file = h.files[addr]
	}
	h.setIOResult(ioOK)
	return f
}

func (h *host) storeFIB(f *fib) {
	h.setWord(f.addr+fibWindow, f.window)
	h.setWord(f.addr+fibEOLN, boolWord(f.eoln))
	h.setWord(f.addr+fibEOF, boolWord(f.eof))
	h.setWord(f.addr+fibState, int(f.state))
	h.setWord(f.addr+fibRecordSize, f.recordSize)
	h.setWord(f.addr+fibOpen, boolWord(f.file != nil))
	if f.recordSize == 1 {
		h.setWord(f.window, int(f.char))
	}
	if f.file != nil {
		h.files[f.addr] = f.file
	}
}

// testFIB returns the function that reports one of a file's flags.
func testFIB(field int) routine {
	return func(m *Machine) {
		m.dropResultWords()
		m.push(m.word(m.popAddress()+field) & 1)
	}
}

func (h *host) fileAddresses() []int { return slices.Sorted(maps.Keys(h.files)) }

// fail sets the I/O result, and what IOCHECK's message says that it is about.
func (h *host) fail(result IOResult, subject string) {
	h.setIOResult(result)
	h.ioSubject = subject
}

// isOpen reports whether a file is open, and otherwise fails.
func (h *host) isOpen(f *fib) bool {
	if f.file == nil {
		h.setIOResult(ioNotOpen)
		f.eof, f.eoln = true, true
	}
	return f.file != nil
}
