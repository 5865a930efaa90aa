package cornerstone

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
)

// maxTransfer is the most bytes that the result of READREC or WRITEREC can count.
const maxTransfer = 0xFFFF

// openFlags is indexed by the low two bits of OPEN's mode. The others choose
// among DOS search paths, and there is only one folder.
var openFlags = [4]int{os.O_RDONLY, os.O_RDWR | os.O_CREATE | os.O_TRUNC, os.O_RDWR, os.O_RDWR | os.O_CREATE | os.O_TRUNC}

// fileName returns the name in a string. Every drive is the program's folder.
func (m *Machine) fileName(h word) string {
	m.idle.reset()
	name := bytes.TrimSpace(beforeNUL(m.stringAt(h)))
	if len(name) > 2 && name[1] == ':' && text.Upper(name[0])-'A' < 26 {
		name = name[2:]
	}
	name, _ = charmap.CodePage437.NewDecoder().Bytes(name) // every byte is a character
	return string(name)
}

func isPrinter(name string) bool {
	switch strings.ToUpper(strings.TrimSuffix(name, ":")) {
	case "PRN", "LPT1", "LPT2", "LPT3":
		return true
	}
	return false
}

func (m *Machine) openChannel(in *vm.Inst) {
	h, _ := m.pop2()
	if name := m.fileName(h); isPrinter(name) {
		m.push(m.openPrinter(name))
	} else {
		m.push(m.openFile(name, openFlags[in.Args[0]&3]))
	}
}

func (m *Machine) openPrinter(name string) word {
	if m.printer == nil {
		return falseWord
	}
	m.channels.open[printerChannel] = &channel{name: name, writer: printer{m.printer}, size: func() (int64, error) { return 0, nil }}
	return printerChannel
}

func (m *Machine) openFile(name string, flag int) word {
	number, ok := m.channels.vacancy()
	if !ok || name == "" {
		return falseWord
	}
	file, err := m.cpu.Env().Files.OpenFile(name, flag)
	if err != nil {
		m.warnUnlessMissing(err)
		return falseWord
	}
	m.warnOfMark(file)
	c := &channel{name: file.Name(), reader: file, size: file.Size, closer: file}
	if flag != os.O_RDONLY {
		c.writer = file
	}
	m.channels.open[number] = c
	return number
}

// warnOfMark tells the user of a byte-order mark. It stays, since programs read
// at offsets and most files are not text.
func (m *Machine) warnOfMark(file *vm.File) {
	var head [4]byte
	n, _ := file.ReadAt(head[:], 0) // the program's own read will report a failure
	utf8 := bytes.HasPrefix(head[:n], []byte("\uFEFF"))
	utf16 := n == len(head) && head[0] == 0xFF && head[1] == 0xFE && head[2] != 0 && head[3] == 0
	if utf8 || utf16 {
		m.warn(file.Name() + " begins with a byte-order mark, but the program reads bytes; save it in code page 437")
	}
}

// warnUnlessMissing tells the user why a file operation failed, since the
// program learns only that it did.
func (m *Machine) warnUnlessMissing(err error) {
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		m.warn(err.Error())
	}
}

func (m *Machine) warn(message string) {
	if message != m.channels.lastWarning {
		m.channels.lastWarning = message
		m.cpu.Env().Warn(text.Escape(message))
	}
}

func (m *Machine) closeChannel(*vm.Inst) {
	if err := m.channels.close(m.pop()); err != nil {
		vm.Raise(vm.IOError, "I/O error: %w", err)
	}
	m.push(0)
}

func (m *Machine) channel(number word) *channel {
	m.idle.reset()
	return m.channels.named(number)
}

// transferFailed warns of a channel's first failure.
func (m *Machine) transferFailed(c *channel, verb string, err error) {
	if !c.warned {
		c.warned = true
		m.cpu.Env().Warn(text.Escape(fmt.Sprintf("cannot %s %s: %v", verb, c.name, err)))
	}
}

// readInto reads n bytes at a position of c, which may be nil, to a raw offset
// from h. What the file lacks is zeroed. It returns how many bytes the file had.
func (m *Machine) readInto(h word, offset, n int, c *channel, position int64) int {
	data, count := m.buffer(n), 0
	if c != nil && c.reader != nil {
		var err error
		if count, err = c.reader.ReadAt(data, position); err != nil && err != io.EOF {
			m.transferFailed(c, "read", err)
		}
	}
	clear(data[count:])
	m.setBytesAt(h, offset, data)
	return count
}

// writeFrom writes data at a position of c, which may be nil, and returns how
// many bytes were written.
func (m *Machine) writeFrom(data []byte, c *channel, position int64) int {
	if c == nil {
		return 0
	}
	if c.writer == nil {
		m.transferFailed(c, "write", errors.New("it is open only for reading"))
		return 0
	}
	count, err := c.writer.WriteAt(data, position)
	if err != nil || count < len(data) {
		m.transferFailed(c, "write", cmp.Or(err, io.ErrShortWrite))
	}
	return count
}

// advance moves the position on after a READ or WRITE, and returns its status.
func (c *channel) advance(count, wanted int) word {
	if c.position += int64(count); count < wanted {
		return minusOne
	}
	return 0
}

func (m *Machine) readStream(*vm.Inst) {
	h, number, words := m.pop3()
	c, n := m.channel(number), 2*int(words)
	if c == nil {
		m.readInto(h, payload, n, nil, 0)
		m.push(minusOne)
		return
	}
	m.push(c.advance(m.readInto(h, payload, n, c, c.position), n))
}

// writeStream writes a byte for each word, unlike readStream.
func (m *Machine) writeStream(*vm.Inst) {
	h, number, n := m.pop3()
	c := m.channel(number)
	if c == nil {
		m.push(minusOne)
		return
	}
	data := m.buffer(int(n))
	for i := range data {
		data[i] = byte(m.wordAt(h, 1+i))
	}
	m.push(c.advance(m.writeFrom(data, c, c.position), len(data)))
}

// recordSpan returns the position and size in bytes of a run of records.
func (m *Machine) recordSpan(first, count word) (position int64, n int) {
	const defaultSize, smallestInBytes = 256, 128
	size := int64(m.system(sysRecordSize))
	if size == 0 {
		size = defaultSize
	} else if size < smallestInBytes {
		size *= 2
	}
	if int64(count)*size > maxTransfer {
		vm.Raise(vm.OutOfRange, "transfer too long: %d records of %d bytes are more than %d bytes", count, size, maxTransfer)
	}
	return int64(first) * size, int(count) * int(size)
}

func (m *Machine) readRecords(*vm.Inst) {
	h, number, first, count := m.pop4()
	position, n := m.recordSpan(first, count)
	m.push(word(m.readInto(h, 0, n, m.channel(number), position)))
}

func (m *Machine) writeRecords(*vm.Inst) {
	h, number, first, count := m.pop4()
	position, n := m.recordSpan(first, count)
	m.push(word(m.writeFrom(m.bytesAt(h, 0, n), m.channel(number), position)))
}

func (m *Machine) channelSize(*vm.Inst) {
	var size int64
	if c := m.channel(m.pop()); c != nil {
		var err error
		if size, err = c.size(); err != nil {
			m.transferFailed(c, "measure", err)
		}
	}
	m.push(word(min(size/blockSize, 0xFFFF)))
}

func (m *Machine) removeFile(*vm.Inst) {
	m.pushOutcome(m.cpu.Env().Files.Remove(m.fileName(m.pop())))
}

func (m *Machine) renameFile(*vm.Inst) {
	old, replacement := m.pop2()
	files, from, to := m.cpu.Env().Files, m.fileName(old), m.fileName(replacement)
	if _, err := files.Stat(to); err == nil {
		m.push(falseWord)
		return
	}
	m.pushOutcome(files.Rename(from, to))
}

func (m *Machine) pushOutcome(err error) {
	if m.warnUnlessMissing(err); err != nil {
		m.push(falseWord)
	} else {
		m.push(0)
	}
}
