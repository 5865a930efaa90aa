package lucidata

import (
	"bytes"
	"math"
	"strings"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// compilerOps returns the services that only the original compiler uses.
func compilerOps() []op {
	return []op{
		{Code: 0x3E, Name: "search", Operands: fields(lowLevel, offset), Effect: "n alfa -- k", Doc: "the last of a table's first n ALFAs that matches, from 1, or 0", Exec: (*Machine).search},
		{Code: 0x3E, Name: "scan.line", Operands: fields(level.Masked(0xE0, 0x80), offset), Effect: "file max -- i", Doc: "read a line; i is 256 × its first non-blank column + its length, or 255 if too long", Exec: (*Machine).scanLine},
		{Code: 0x3E, Name: "scan.hex", Operands: fields(level.Masked(0xE0, 0xA0), offset), Effect: "p -- q value", Doc: "the number at column p; q is 1 + the column after it", Exec: (*Machine).scanHexadecimal},
		{Code: 0x3E, Name: "bits", Operands: fields(vm.Uint8("shift").Masked(0xC0, 0xC0), vm.Uint16BE("mask").As(vm.Hexadecimal)), Effect: "i -- i", Doc: "shift right, then mask", Exec: (*Machine).extractBits, Lower: (*Machine).lowerExtractBits},
	}
}

// search looks only at the low byte of the count, as the original does.
func (m *Machine) search(in *vm.Inst) {
	name := m.stack.PopBytes(alfaSize)
	k := int(byte(m.popInteger()))
	for table := m.variable(in, 0, alfaSize); k > 0 && !bytes.Equal(m.memory.Bytes(table+k*alfaSize, alfaSize), name); {
		k--
	}
	m.pushInteger(k)
}

func (m *Machine) scanLine(in *vm.Inst) {
	const tooLong = math.MaxUint8
	room := int(byte(m.popInteger()))
	f := m.numberedFile(m.popInteger())
	m.buffer = append(m.buffer[:0], f.readText())
	for !f.eoln && len(m.buffer) < room {
		m.buffer = append(m.buffer, f.readText())
	}
	length, indent := len(m.buffer), len(m.buffer)-len(bytes.TrimLeft(m.buffer, " "))
	if !f.eoln {
		length = tooLong
	}
	column := indent + 1
	if indent == len(m.buffer) {
		column = length
	}
	m.memory.Write(m.frameAt(in)+in.Args[1], m.buffer)
	m.pushInteger(column<<8 | length)
}

func (m *Machine) scanHexadecimal(in *vm.Inst) {
	line, column, value := m.frameAt(in)+in.Args[1], m.popInteger(), 0
	for range math.MaxUint8 {
		digit := strings.IndexByte("0123456789ABCDEF", m.memory.Byte(line+column))
		if digit < 0 {
			break
		}
		column, value = column+1, value<<4|digit
	}
	m.pushInteger(column + 1)
	m.pushInteger(value)
}

const shiftMask = 0x0F

func (m *Machine) extractBits(in *vm.Inst) {
	m.pushInteger(int(uint16(m.popInteger())) >> (in.Args[0] & shiftMask) & in.Args[1])
}

func (m *Machine) lowerExtractBits(b *ir.Builder, in *vm.Inst) {
	i := b.PopValue(m.stack, integerSize)
	m.lowerPushInteger(b, b.And(b.Shr(i, b.Const(in.Args[0]&shiftMask)), b.Const(in.Args[1])))
}
