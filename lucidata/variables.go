package lucidata

import (
	"slices"

	"github.com/retrovm/retrovm/lucidata/internal/real"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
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
		{Code: opConstant, Name: "const.b", Operands: fields(mode(1, 1), anyByte, vm.Uint8("constant")), Effect: "-- b", Exec: (*Machine).pushByteConstant, Lower: (*Machine).lowerPushByteConstant},
		{Code: opConstant, Name: "const.i", Operands: fields(mode(2, 2), constant), Effect: "-- i", Exec: (*Machine).pushConstant, Lower: (*Machine).lowerPushConstant},
		{Code: opConstant, Name: "const", Operands: fields(longConstant), Effect: "-- bytes", Exec: (*Machine).pushConstant, Lower: (*Machine).lowerPushConstant},
		{Code: opConstant, Name: "const.padded", Operands: fields(paddedSize, paddedConstant), Effect: "-- bytes", Doc: "the bytes after the size are junk", Exec: (*Machine).pushConstant, Lower: (*Machine).lowerPushConstant},
	}
	ops = slices.Grow(ops, 4*len(dataTypes))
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
	o.Lower = func(m *Machine, b *ir.Builder, in *vm.Inst) {
		size := t.lowerPopSize(m, b)
		first := m.lowerVariable(b, in, m.lowerPopOffset(b, index != noOffset), size)
		var pieces []ir.Value // all are loaded first, as they may lie where they are pushed
		for at := 0; at < size; at += pieceSize {
			pieces = append(pieces, b.Load(m.memory, b.Offset(first, at), min(size-at, pieceSize)))
		}
		for i, piece := range pieces {
			b.PushValue(m.stack, min(size-i*pieceSize, pieceSize), piece)
		}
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
	o.Lower = func(m *Machine, b *ir.Builder, in *vm.Inst) {
		size := t.lowerPopSize(m, b)
		above := m.lowerPopOffset(b, index == offsetAbove)
		pieces := m.lowerPopPieces(b, size)
		first := m.lowerVariable(b, in, b.Add(above, m.lowerPopOffset(b, index == offsetBelow)), size)
		for i, piece := range pieces {
			b.Store(m.memory, b.Offset(first, i*pieceSize), min(size-i*pieceSize, pieceSize), piece)
		}
	}
	return o
}

// Translated code moves a value in pieces. A long one is better left to one copy.
const pieceSize, maxLoweredSize = 8, 64

// lowerPopPieces pops size bytes, and returns them first piece first.
func (m *Machine) lowerPopPieces(b *ir.Builder, size int) []ir.Value {
	if size > maxLoweredSize {
		b.Decline()
	}
	pieces := make([]ir.Value, (size+pieceSize-1)/pieceSize)
	for i := range slices.Backward(pieces) {
		pieces[i] = b.PopValue(m.stack, min(size-i*pieceSize, pieceSize))
	}
	return pieces
}

// lowerPopOffset takes an offset as unsigned, since an array may exceed 32 KiB.
func (m *Machine) lowerPopOffset(b *ir.Builder, present bool) ir.Value {
	if !present {
		return b.Const(0)
	}
	return b.PopValue(m.stack, integerSize)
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

func (t dataType) lowerPopSize(m *Machine, b *ir.Builder) int {
	if t.size != 0 {
		return t.size
	}
	size := b.Pop(m.stack)
	b.RequireRange(size, 1, maxLoweredSize)
	return b.Known(size)
}

// variable returns the address of the first byte of a value. Instructions name the last.
func (m *Machine) variable(in *vm.Inst, element, size int) int {
	last := m.frameAt(in) + in.Args[1] + element
	if in.Args[0]&indirectBit != 0 {
		last = int(m.memory.Word(last - 1))
	}
	return (last - size + 1) & (memorySize - 1)
}

func (m *Machine) lowerVariable(b *ir.Builder, in *vm.Inst, element ir.Value, size int) ir.Value {
	last := b.Offset(b.Add(m.lowerFrameAt(b, in), element), in.Args[1])
	if in.Args[0]&indirectBit != 0 {
		last = b.Load(m.memory, b.Offset(last, -1), integerSize)
	}
	return b.Offset(last, 1-size)
}

func (m *Machine) pushByteConstant(in *vm.Inst) { m.stack.Push(byte(in.Args[0])) }
func (m *Machine) pushConstant(in *vm.Inst)     { m.stack.PushBytes(constantBytes(in)) }

func (m *Machine) lowerPushByteConstant(b *ir.Builder, in *vm.Inst) {
	b.Push(m.stack, b.Const(in.Args[0]))
}

func (m *Machine) lowerPushConstant(b *ir.Builder, in *vm.Inst) {
	data := constantBytes(in)
	if len(data) > maxLoweredSize {
		b.Decline()
	}
	for piece := range slices.Chunk(data, pieceSize) {
		var value uint64
		for _, c := range piece {
			value = value<<8 | uint64(c)
		}
		b.PushValue(m.stack, len(piece), b.ConstBits(value))
	}
}

func constantBytes(in *vm.Inst) []byte { return in.Bytes[2:][:in.Bytes[1]] }
