package lucidata

import (
	"errors"
	"fmt"

	"github.com/retrovm/retrovm/vm"
)

const (
	maxFiles   = 16
	firstNamed = 3 // 1 is INPUT and 2 is OUTPUT

	// maxReadsPastEnd is how often a program may ask the console or a device for
	// input that has ended. Some reads there are normal; this many are a loop.
	maxReadsPastEnd = 1000
	// maxRun bounds what one instruction reads, should a line never end.
	maxRun = maxFileSize
)

// A stream is what a file number stands for: the console, a device or a disk file.
// Its methods raise faults.
type stream interface {
	fmt.Stringer
	// next returns the next byte, or false at the end. In text, any line end is '\n'.
	next(asText bool) (byte, bool)
	write(p []byte, asText bool)
}

// A file is a stream with the two flags that tell what the last read met.
type file struct {
	stream
	disk      *diskFile // the stream, if it is one
	eoln, eof bool
	run       int // bytes that the current instruction has read
}

// bindFiles gives each file number its stream.
func (m *Machine) bindFiles() error {
	names := m.options.names
	if most := maxFiles - firstNamed + 1; len(names) > most {
		return fmt.Errorf("%d file names: a lucidata program takes at most %d", len(names), most)
	}
	for i := range m.files {
		m.files[i].stream = &console{machine: m, number: i + 1}
	}
	for i, name := range names {
		if name != "" {
			number := firstNamed + i
			d := &diskFile{folder: m.cpu.Env().Files, name: name, random: m.prog.positions(number)}
			m.files[number-1] = file{stream: d, disk: d, eof: true}
		}
	}
	for number, d := range m.options.devices {
		if number < 1 || number > maxFiles {
			return fmt.Errorf("device for file %d: want a number from 1 to %d", number, maxFiles)
		}
		d.number, d.console = number, m.cpu.In
		m.files[number-1] = file{stream: d}
	}
	return nil
}

// positions reports whether the program treats a file as a random one.
func (p *Program) positions(number int) bool {
	for _, w := range p.words() {
		if w.opcode == opPosition && int(w.mode) == number {
			return true
		}
	}
	return false
}

// closeFiles saves what the program has written, however it has ended.
func (m *Machine) closeFiles() error {
	var errs []error
	for i := range m.files {
		if d := m.files[i].disk; d != nil {
			if err := d.close(); err != nil {
				errs = append(errs, fmt.Errorf("%s: %w", cannotClose.name, err))
			}
		}
	}
	return errors.Join(errs...)
}

// file returns the file that an instruction's first argument names.
func (m *Machine) file(in *vm.Inst) *file { return m.numberedFile(in.Args[0]) }

func (m *Machine) numberedFile(number int) *file {
	if number < 1 || number > maxFiles {
		badFileNumber.raisef("%d is not in 1..%d", number, maxFiles)
	}
	f := &m.files[number-1]
	f.run = 0
	return f
}

func (f *file) readText() byte { return f.read(true) }

// read gives a space for a line end in text, and for the end of the file.
func (f *file) read(asText bool) byte {
	if f.run++; f.run > maxRun {
		readError.raisef("a line of more than %d MiB in %s", maxRun>>20, f)
	}
	c, ok := f.next(asText)
	switch {
	case !ok && f.eof && f.disk != nil:
		readError.raisef("past the end of %s", f)
	case !ok:
		f.eoln, f.eof = true, true
		return ' '
	case asText:
		if f.eoln = c == '\n'; f.eoln {
			return ' '
		}
	}
	return c
}
