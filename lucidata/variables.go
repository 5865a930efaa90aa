package lucidata

import (
	"github.com/retrovm/retrovm/lucidata/internal/real"
	"github.com/retrovm/retrovm/vm"
)

// Bits of the mode of a load or store, beside the level.
const (
	indexedBit  = 0x80 // an offset on the stack is added to the address
	blockBit    = 0x40 // of a set's opcodes: the size is on the stack
	indirectBit = 0x20 // the variable holds the address of the value's last byte
)

// A dataType is a size of value with a pair of opcodes to load and store it.
type dataType struct {
	suffix     string
	load       byte // the store is the next
	size       int  // 0 if a byte on top of the stack gives it
	mask, bits int  // what tells it from another type with the same opcodes
}

var dataTypes = [...]dataType{
	{"b", 0x16, byteSize, 0, 0},
	{"i", 0x26, integerSize, 0, 0},
	{"set", 0x30, setSize, blockBit, 0},
	{"block", 0x30, 0, blockBit, blockBit},
	{"alfa", 0x3C, alfaSize, 0, 0},
}

var realType = dataType{"r", 0x46, real.Size, 0, 0}

// An indexing says where a store finds the offset of an array's element.
type indexing int

const (
	noOffset    indexing = iota
	offsetBelow          // under the value
	offsetAbove
)

func variableOps() []op {
	ops := []op{
		{Code: opConstant, Name: "const.b", Operands: fields(mode(1, 1), anyByte, vm.Uint8("constant")), Effect: "-- b", Exec: (*Machine).pushByteConstant},
		{Code: opConstant, Name: "const.i", Operands: fields(mode(2, 2), constant), Effect: "-- i", Exec: (*Machine).pushConstant},
		{Code: opConstant, Name: "const", Operands: fields(longConstant), Effect: "-- bytes", Exec: (*Machine).pushConstant},
		{Code: opConstant, Name: "const.padded", Operands: fields(paddedSize, paddedConstant), Effect: "-- bytes", Doc: "the bytes after the size are junk", Exec: (*Machine).pushConstant},
		{Code: 0x08, Name: "index", Operands: fields(vm.Uint8("dimensions").In(1, 0xFF), vm.Uint8("size"), rangeEntry), Effect: "subscripts -- offset", Doc: "the first subscript varies fastest", Exec: (*Machine).index},
		{Code: 0x0A, Name: "check", Operands: fields(mode(0, 0x7F), anyByte, rangeEntry), Effect: "i -- i", Doc: "fault 10 unless i is in the range", Exec: (*Machine).check},
		{Code: 0x0A, Name: "in.range", Operands: fields(mode(0x80, 0xFF), anyByte, rangeEntry), Effect: "i -- t", Exec: (*Machine).inRange},
	}
	for _, t := range dataTypes {
		ops = append(ops, t.ops()...)
	}
	return ops
}

func (t dataType) ops() []op {
	return []op{t.loadOp(noOffset), t.loadOp(offsetBelow), t.storeOp(noOffset), t.storeOp(offsetBelow)}
}

// entry returns what the table says of a load or a store, but for its handlers.
func (t dataType) entry(code byte, verb string, index indexing, before, after string) op {
	name, bits := verb+t.suffix, t.bits
	if index != noOffset {
		name, bits = name+".x", bits|indexedBit
	}
	if t.size == 0 {
		before += "size "
	}
	modeField := lowLevel
	if t.mask != 0 {
		modeField = level.Masked(t.mask|indexedBit, bits)
	} else if index != noOffset {
		modeField = highLevel
	}
	return op{Code: code, Name: name, Operands: fields(modeField, offset), Effect: before + after}
}

func (t dataType) loadOp(index indexing) op {
	o := t.entry(t.load, "load.", index, [...]string{"", "offset "}[index], "-- v")
	o.Exec = func(m *Machine, in *vm.Inst) {
		size, element := t.popSize(m), 0
		if index != noOffset {
			element = m.popInteger()
		}
		m.stack.PushBytes(m.memory.Bytes(m.variable(in, element, size), size))
	}
	return o
}

func (t dataType) storeOp(index indexing) op {
	o := t.entry(t.load+1, "store.", index, [...]string{"v ", "offset v ", "v offset "}[index], "--")
	o.Exec = func(m *Machine, in *vm.Inst) {
		size, element := t.popSize(m), 0
		if index == offsetAbove {
			element = m.popInteger()
		}
		m.stack.Drop(size)
		value := m.stack.Pointer()
		if index == offsetBelow {
			element = m.popInteger()
		}
		m.memory.Move(m.variable(in, element, size), value, size)
	}
	return o
}

func (t dataType) popSize(m *Machine) int {
	if t.size != 0 {
		return t.size
	}
	size := int(m.stack.Pop())
	if size == 0 {
		illegal.raisef("a block of 0 bytes")
	}
	return size
}

// variable returns the address of the first byte of a value. Instructions name the last.
func (m *Machine) variable(in *vm.Inst, element, size int) int {
	last := m.frameAt(in) + in.Args[1] + element
	if in.Args[0]&indirectBit != 0 {
		last = int(m.memory.Word(last - 1))
	}
	return (last - size + 1) & (memorySize - 1)
}

func (m *Machine) pushByteConstant(in *vm.Inst) { m.stack.Push(byte(in.Args[0])) }
func (m *Machine) pushConstant(in *vm.Inst)     { m.stack.PushBytes(constantBytes(in)) }

func constantBytes(in *vm.Inst) []byte { return in.Bytes[2:][:in.Bytes[1]] }

// ranges returns n entries of the range table.
func (m *Machine) ranges(first, n int) []Range {
	all := m.program.Ranges
	if first+n > len(all) {
		illegal.raisef("range entry %d, in a table of %d", first+n-1, len(all))
	}
	return all[first : first+n]
}

// popWithin pops an integer that must be in a range.
func (m *Machine) popWithin(r Range) int {
	i := m.popInteger()
	if !r.contains(i) {
		indexRange.raisef("%d is not in %d..%d", i, r.Low, r.high())
	}
	return i
}

func (m *Machine) index(in *vm.Inst) {
	ranges, element := m.ranges(in.Args[2], in.Args[0]), 0
	for i := len(ranges) - 1; i >= 0; i-- {
		r := ranges[i]
		element = element*int(r.Count) + m.popWithin(r) - int(r.Low)
	}
	m.pushInteger(element * in.Args[1])
}

func (m *Machine) check(in *vm.Inst) { m.pushInteger(m.popWithin(m.ranges(in.Args[0], 1)[0])) }

func (m *Machine) inRange(in *vm.Inst) {
	m.pushBoolean(m.ranges(in.Args[0], 1)[0].contains(m.popInteger()))
}
