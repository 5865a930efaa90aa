package pl0

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/pl0/internal/pcode"
	"github.com/retrovm/retrovm/vm"
)

// maxHandles is the number of file handles of a process. They count from 1.
const maxHandles = 8

// A file is what a handle stands for: a name and, once it is open, a reader or a writer.
type file struct {
	name   string
	open   *vm.File
	reader *bufio.Reader
	writer *bufio.Writer
}

// close flushes and closes the file, if it is open.
func (f *file) close() error {
	if f == nil || f.open == nil {
		return nil
	}
	var err error
	if f.writer != nil {
		err = f.writer.Flush()
	}
	if closeErr := f.open.Close(); err == nil {
		err = closeErr
	}
	*f = file{name: f.name}
	if err != nil {
		return fmt.Errorf("closing file %s: %w", quoteName(f.name), err)
	}
	return nil
}

func (p *process) closeFiles() (err error) {
	for i, f := range p.files {
		err, p.files[i] = errors.Join(err, f.close()), nil
	}
	return err
}

func (m *Machine) closeAllFiles() (err error) {
	for _, p := range m.processes {
		err = errors.Join(err, p.closeFiles())
	}
	return err
}

// checkFile raises the fault for an operation on the named file, if it failed.
func checkFile(name string, err error) {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		vm.Raise(vm.IOError, "file %s not found: %w", quoteName(name), fs.ErrNotExist)
	case err != nil:
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err // without the name, which may run to pages
		}
		vm.Raise(vm.IOError, "file %s: %w", quoteName(name), err)
	}
}

func checkClosed(err error) {
	if err != nil {
		vm.Raise(vm.IOError, "%w", err)
	}
}

// popFileName removes a CP/M file name, and returns it without its drive.
func (m *Machine) popFileName() string {
	name := m.popString()
	if len(name) >= 2 && name[1] == ':' {
		name = name[2:]
	}
	return string(name)
}

func (m *Machine) file(handle word) *file {
	if handle < 1 || handle > maxHandles || m.running.files[handle-1] == nil {
		vm.Raise(vm.BadOperand, "bad file handle %d", handle)
	}
	return m.running.files[handle-1]
}

func (f *file) require(ok bool, otherwise string) {
	if !ok {
		vm.Raise(vm.BadOperand, "bad file mode: %s %s", quoteName(f.name), otherwise)
	}
}

func (m *Machine) allocateFile(*vm.Inst) {
	name := m.popFileName()
	i := slices.Index(m.running.files[:], nil)
	if i < 0 {
		vm.Raise(vm.OutOfMemory, "bad file handle: none is left for %s, since a process has %d", quoteName(name), maxHandles)
	}
	m.running.files[i] = &file{name: name}
	m.stack.Push(word(i + 1))
}

// reopen opens the file of the handle on top of the stack from its start, even if
// it is open already.
func (m *Machine) reopen(open func(name string) (*vm.File, error)) *file {
	f := m.file(m.stack.Peek(0))
	checkClosed(f.close())
	var err error
	f.open, err = open(f.name)
	checkFile(f.name, err)
	return f
}

func (m *Machine) openFile(*vm.Inst) {
	f := m.reopen(m.cpu.Env().Files.Open)
	if m.created[strings.ToUpper(f.name)] {
		f.reader = bufio.NewReader(f.open) // what looks like a byte-order mark is data
	} else {
		f.reader = bufio.NewReader(text.NewReader(f.open))
	}
}

func (m *Machine) createFile(*vm.Inst) {
	f := m.reopen(m.cpu.Env().Files.Create)
	f.writer = bufio.NewWriter(f.open)
	if m.created == nil {
		m.created = map[string]bool{}
	}
	m.created[strings.ToUpper(f.name)] = true
}

func (m *Machine) closeFile(*vm.Inst) {
	handle := m.stack.Peek(0)
	checkClosed(m.file(handle).close())
	m.running.files[handle-1] = nil
}

func (m *Machine) deleteFile(*vm.Inst) {
	f := m.file(m.stack.Peek(0))
	checkClosed(f.close())
	delete(m.created, strings.ToUpper(f.name))
	if err := m.cpu.Env().Files.Remove(f.name); !errors.Is(err, fs.ErrNotExist) {
		checkFile(f.name, err)
	}
}

// peek returns the next byte, unread. As on CP/M, Ctrl-Z and the end are one thing.
func (f *file) peek() byte {
	f.require(f.reader != nil, "is not open for reading")
	next, err := f.reader.Peek(1)
	if err == io.EOF {
		return text.ControlZ
	}
	checkFile(f.name, err)
	return next[0]
}

func (m *Machine) endOfFile(*vm.Inst) {
	m.stack.Push(-truth(m.file(m.stack.Pop()).peek() == text.ControlZ))
}

func (m *Machine) readFile(*vm.Inst) {
	f := m.file(m.stack.Pop())
	c := f.peek()
	if c != text.ControlZ {
		f.reader.Discard(1) // cannot fail after a peek
	}
	m.stack.Push(word(c))
}

func (m *Machine) writeFile(in *vm.Inst) {
	if level(in) > pcode.WriteString {
		vm.Raise(vm.IllegalInstruction, "illegal instruction: F_WRITE has no format %d", level(in))
	}
	f := m.file(m.stack.Pop())
	f.require(f.writer != nil, "is not open for writing")
	switch level(in) {
	case pcode.WriteChar:
		m.scratch = append(m.scratch[:0], byte(m.stack.Pop()))
	case pcode.WriteDecimal:
		m.scratch = strconv.AppendInt(m.scratch[:0], int64(m.stack.Pop()), 10)
	case pcode.WriteHex:
		const digits = "0123456789ABCDEF"
		x := uint16(m.stack.Pop())
		m.scratch = append(m.scratch[:0], digits[x>>12], digits[x>>8&15], digits[x>>4&15], digits[x&15])
	case pcode.WriteString:
		m.popString()
	}
	_, err := f.writer.Write(m.scratch)
	checkFile(f.name, err)
}
