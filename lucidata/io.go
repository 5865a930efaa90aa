package lucidata

import (
	"strconv"

	"github.com/retrovm/retrovm/vm"
)

// width is the columns of a text field, or with its top bit set says that the
// transfer is binary.
var width = vm.Uint8("width").Named(map[int]string{0xFF: "binary"})

func isBinary(in *vm.Inst) bool { return in.Args[1] >= 0x80 }

// isText is for the instructions that version 1.2 makes binary with a last byte of 0.
func isText(in *vm.Inst) bool { return !isBinary(in) && in.Args[2] != 0 }

func fileOps() []op {
	record, length, text := vm.Uint8("record").Unused(), vm.Uint8("length"), vm.Uint8("text")
	return []op{
		{Code: 0x0C, Name: "eoln", Operands: fields(fileNumber, ifFalse), Effect: "-- t", Doc: "did the last read meet a line end?", Exec: (*Machine).atLineEnd},
		{Code: 0x0D, Name: "eof", Operands: fields(fileNumber, ifFalse), Effect: "-- t", Doc: "has a read met the end?", Exec: (*Machine).atFileEnd},
		{Code: 0x0E, Name: "rewrite", Operands: fields(fileNumber, anyByte, record), Doc: "open for writing", Exec: (*Machine).rewrite},
		{Code: 0x0F, Name: "reset", Operands: fields(fileNumber, anyByte, record), Doc: "open for reading", Exec: (*Machine).reset},
		positionOp(),
		{Code: 0x1C, Name: "writeln", Operands: fields(fileNumber, unused), Exec: (*Machine).writeLine},
		{Code: 0x1D, Name: "readln", Operands: fields(fileNumber, unused), Exec: (*Machine).readLine},
		{Code: 0x1E, Name: "write.s", Operands: fields(fileNumber, width, length), Effect: "bytes --", Exec: (*Machine).writeString},
		{Code: 0x1F, Name: "read.s", Operands: fields(fileNumber, width, length), Effect: "-- bytes", Doc: "length 0 is one binary byte", Exec: (*Machine).readString},
		{Code: 0x2E, Name: "write.i", Operands: fields(fileNumber, width, text), Effect: "i --", Doc: "binary if text is 0", Exec: (*Machine).writeInteger},
		{Code: 0x2F, Name: "read.i", Operands: fields(fileNumber, width, text), Effect: "-- i", Doc: "binary if text is 0", Exec: (*Machine).readInteger},
	}
}

func positionOp() op {
	return op{Code: opPosition, Name: "position", Operands: fields(fileNumber.In(1, maxFiles), unused), Effect: "i --", Doc: "go to a record of a random file, from 0", Exec: (*Machine).position}
}

func (m *Machine) atLineEnd(in *vm.Inst) { m.conclude(in, m.file(in).eoln) }
func (m *Machine) atFileEnd(in *vm.Inst) { m.conclude(in, m.file(in).eof) }

func (m *Machine) rewrite(in *vm.Inst) {
	f := m.file(in)
	f.eoln, f.eof = false, f.disk == nil || !f.disk.rewrite(in.Args[1])
}

func (m *Machine) reset(in *vm.Inst) {
	f := m.file(in)
	if f.disk != nil {
		f.disk.reset(in.Args[1])
	}
	f.eoln, f.eof = false, false
}

func (m *Machine) position(in *vm.Inst) {
	if f, record := m.file(in), m.popInteger(); f.disk != nil {
		f.disk.position(record)
	}
}

func (m *Machine) writeLine(in *vm.Inst) {
	m.buffer = append(m.buffer[:0], '\n')
	m.file(in).write(m.buffer, true)
}

func (m *Machine) readLine(in *vm.Inst) {
	f := m.file(in)
	for !f.eoln {
		f.readText()
	}
	f.eoln = false
}

func (m *Machine) writeString(in *vm.Inst) {
	f, columns, s := m.file(in), in.Args[1], m.stack.PopBytes(in.Args[2])
	switch {
	case len(s) == 0:
	case isBinary(in):
		f.write(s, false)
	case columns == 0:
		f.write(s, true)
	default:
		m.writeField(f, s[:min(len(s), columns)], ' ', columns)
	}
}

// writeField writes text at the right of a field.
func (m *Machine) writeField(f *file, text []byte, filler byte, columns int) {
	m.buffer = m.buffer[:0]
	for range columns - len(text) {
		m.buffer = append(m.buffer, filler)
	}
	m.buffer = append(m.buffer, text...)
	f.write(m.buffer, true)
}

// writeNumber fills the field with asterisks if the number does not fit.
func (m *Machine) writeNumber(f *file, number []byte, columns int) {
	if columns != 0 && len(number) > columns {
		m.writeField(f, nil, '*', columns)
	} else {
		m.writeField(f, number, ' ', columns)
	}
}

func (m *Machine) writeInteger(in *vm.Inst) {
	f := m.file(in)
	if !isText(in) {
		f.write(m.stack.PopBytes(integerSize), false)
		return
	}
	i := m.popInteger()
	magnitude(i)
	var room [len("-32767")]byte
	m.writeNumber(f, strconv.AppendInt(room[:0], int64(i), 10), in.Args[1])
}

func (m *Machine) readString(in *vm.Inst) { m.readBytes(m.file(in), max(in.Args[2], 1), isText(in)) }

// readBytes pushes n bytes of a file, once it has them all.
func (m *Machine) readBytes(f *file, n int, text bool) {
	m.buffer = m.buffer[:0]
	for range n {
		m.buffer = append(m.buffer, f.read(text))
	}
	m.stack.PushBytes(m.buffer)
}

func (m *Machine) readInteger(in *vm.Inst) {
	if isText(in) {
		m.readNumber(in, integerSize, 0, numberScanner.integer)
	} else {
		m.readBytes(m.file(in), integerSize, false)
	}
}
