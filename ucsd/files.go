package ucsd

import (
	"errors"
	"fmt"
)

// What FINIT is told in place of a record's size in words.
const (
	interactiveFile = 0
	untypedFile     = -1
)

// How FCLOSE disposes of a file.
const (
	closeNormal = iota
	closeLock
	closePurge
	closeCrunch
)

func (h *host) initFile() {
	words, window, addr := h.popInt(), h.popAddress(), h.popAddress()
	h.discard(addr) // one that was left open in a frame that has gone
	f := fib{addr: addr, window: window, eoln: true, eof: true, recordSize: 1}
	switch {
	case words > 0:
		f.recordSize = 2 * words
	case words == interactiveFile:
		f.state = stale
	case words == untypedFile:
		f.window, f.recordSize = nilPointer, 0
	}
	h.setIOResult(ioOK)
	h.storeFIB(&f)
}

func (h *host) openFile() {
	h.stack.Drop(1) // a word that only the system's own calls use
	old, title, f := h.popBool(), string(h.stringAt(h.popAddress())), h.popFIB()
	if f.file != nil {
		h.fail(ioAlreadyOpen, title)
		return
	}
	file, err := h.open(parseTitle(title), old, f.recordSize)
	if err != nil {
		h.failWith(err, title)
		return
	}
	f.file, f.eof, f.eoln = file, false, false
	if old {
		h.rewind(&f)
	}
	h.storeFIB(&f)
}

func (h *host) resetFile() {
	if f := h.popFIB(); f.file != nil {
		h.rewind(&f)
		h.storeFIB(&f)
	}
}

func (h *host) rewind(f *fib) {
	f.file.position, f.file.blanks, f.eof, f.eoln = 0, 0, false, false
	switch {
	case f.recordSize == 0:
	case f.state == ahead:
		h.get(f)
	default:
		f.state = stale
	}
}

func (h *host) closeFile() {
	how, f := h.popInt(), h.popFIB()
	file := f.file
	if file == nil || f.addr >= h.syscom && f.addr < h.syscom+outerSize-outerSyscom {
		return // INPUT, OUTPUT and KEYBOARD stay open
	}
	f.file, f.eof, f.eoln = nil, true, true
	h.storeFIB(&f)
	delete(h.files, f.addr)
	if err := h.dispose(file, how); err != nil {
		h.failWith(err, file.name)
		if how == closeNormal { // as in a procedure's exit code, which checks nothing
			h.noteUnsaved(file, err)
		} else {
			h.cpu.Env().Warn(closeError(file, err).Error())
		}
	}
}

// discard closes the file of a FIB, if it has one, without the program's asking.
func (h *host) discard(addr int) {
	if file := h.files[addr]; file != nil {
		delete(h.files, addr)
		if err := h.dispose(file, closeNormal); err != nil {
			h.noteUnsaved(file, err)
		}
	}
}

// noteUnsaved keeps the first such failure for the end of the run.
func (h *host) noteUnsaved(file *file, err error) {
	if h.unsaved == nil {
		h.unsaved = closeError(file, err)
	}
}

func closeError(file *file, err error) error { return fmt.Errorf("closing %q: %w", file.name, err) }

func (h *host) getRecord() {
	f := h.popFIB()
	h.get(&f)
	h.storeFIB(&f)
}

// get moves the next record into the window.
func (h *host) get(f *fib) {
	switch {
	case !h.isOpen(f):
	case f.recordSize == 1:
		h.getCharacter(f)
	case f.file.unit != 0:
		record := h.buffer(f.recordSize)
		if h.deviceDone(f, h.units[f.file.unit].Read(record, 0, 0)) {
			h.memory.Write(f.window, record)
		}
	case f.file.position+f.recordSize > len(f.file.data):
		f.eof, f.eoln = true, true
	default:
		h.memory.Write(f.window, f.file.data[f.file.position:][:f.recordSize])
		f.file.position += f.recordSize
	}
}

func (h *host) putRecord() {
	f := h.popFIB()
	if f.recordSize > 1 && f.file != nil && f.file.unit == 0 && !f.file.created && f.file.position == len(f.file.data) {
		f.eof, f.eoln = false, false // as the system does when it makes an old file longer
		h.storeFIB(&f)
	}
	h.write(&f, h.memory.Bytes(f.window, f.recordSize))
}

// write writes at the file's position.
func (h *host) write(f *fib, p []byte) {
	switch {
	case !h.isOpen(f):
	case f.file.unit != 0:
		h.transfer = append(h.transfer[:0], p...) // a unit is free to change it
		if h.deviceDone(f, h.units[f.file.unit].Write(h.transfer, 0, 0)) {
			return
		}
	case h.extend(f, f.file.position+len(p)):
		f.file.position += copy(f.file.data[f.file.position:], p)
		f.file.changed = true
		return
	}
	h.storeFIB(f)
}

// deviceDone reports whether a transfer has succeeded, and otherwise ends the file.
func (h *host) deviceDone(f *fib, err error) bool {
	if err != nil {
		h.failed(err)
		f.eof, f.eoln = true, true
	}
	return err == nil
}

// buffer returns n zero bytes, which are valid until its next call.
func (h *host) buffer(n int) []byte {
	h.transfer = append(h.transfer[:0], make([]byte, n)...)
	return h.transfer
}

// seek goes to a record without reading it. Past the end, II.0 stops there and
// Apple makes the file longer.
func (h *host) seek() {
	record, f := h.popInt(), h.popFIB()
	if h.isOpen(&f) && f.hasRecords() && record >= 0 {
		position := record * f.recordSize
		if h.options.dialect != Apple || h.extend(&f, position) {
			f.file.position, f.file.blanks, f.eof, f.eoln = min(position, len(f.file.data)), 0, false, false
			if f.state != ahead {
				f.state = stale
			}
		}
	}
	h.storeFIB(&f)
}

// hasRecords reports whether SEEK applies to an open file. It does to characters
// too, unless they are in a .TEXT file.
func (f *fib) hasRecords() bool {
	return f.file.unit == 0 && (f.recordSize > 1 || f.recordSize == 1 && !hasSuffixFold(f.file.name, ".TEXT"))
}

// transferBlocks is BLOCKREAD and BLOCKWRITE.
func (h *host) transferBlocks() {
	h.dropResultWords()
	reading, block, count, addr, f := h.popBool(), h.popInt(), h.popInt(), h.popBytePointer(), h.popFIB()
	if count = min(count, memorySize/blockSize); count < 0 {
		h.setIOResult(ioNotOpen) // the system has one result for both
	}
	if count < 0 || !h.isOpen(&f) {
		h.push(0)
		return
	}
	file := f.file
	if block < 0 {
		block = file.position / blockSize
	}
	switch start := block * blockSize; {
	case file.unit != 0:
		count = h.transferDeviceBlocks(&f, reading, addr, block, count)
	case reading:
		left := file.data[min(start, len(file.data)):]
		count = min(count, wholeBlocks(len(left))/blockSize)
		blocks := h.buffer(count * blockSize)
		f.eof = copy(blocks, left) == len(left)
		h.memory.Write(addr, blocks)
	case h.extend(&f, start+count*blockSize):
		h.memory.Read(addr, file.data[start:][:count*blockSize])
		file.changed = true
	default:
		count = 0
	}
	file.position = (block + count) * blockSize
	h.storeFIB(&f)
	h.push(count)
}

func (h *host) transferDeviceBlocks(f *fib, reading bool, addr, block, count int) (done int) {
	unit, blocks := h.units[f.file.unit], h.buffer(count*blockSize)
	h.memory.Read(addr, blocks)
	transfer := unit.Write
	if reading {
		transfer = unit.Read
	}
	if !h.deviceDone(f, transfer(blocks, block, 0)) {
		return 0
	}
	if reading {
		h.memory.Write(addr, blocks)
	}
	return count
}

// failWith sets the I/O result that is nearest to an error of the host.
func (h *host) failWith(err error, title string) {
	result, explained := errors.AsType[IOResult](err)
	if !explained {
		result = resultFor(err)
	}
	if !explained && result != ioNoFile {
		title += " (" + err.Error() + ")"
	}
	h.fail(result, title)
}
