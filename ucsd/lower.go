package ucsd

import (
	"slices"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

type (
	handler  = func(*Machine, *vm.Inst)
	lowering = func(*Machine, *ir.Builder, *vm.Inst)
)

const (
	// chunkSize is the number of bytes in one of the builder's values.
	chunkSize = 8
	// maxLoweredBytes is the longest block, set or string that is translated.
	// Beyond it a handler's loop is as fast.
	maxLoweredBytes = 64
)

func (m *Machine) lowerPopAddress(b *ir.Builder) ir.Value { return b.Unsigned(b.Pop(m.stack), 16) }

func (m *Machine) lowerPopBytePointer(b *ir.Builder) ir.Value {
	offset := b.Pop(m.stack)
	return b.Add(m.lowerPopAddress(b), offset)
}

func (m *Machine) lowerWord(b *ir.Builder, addr ir.Value, offset int) ir.Value {
	return b.Load(m.memory, b.Offset(addr, offset), 2)
}

func (m *Machine) lowerSetWord(b *ir.Builder, addr ir.Value, offset int, v ir.Value) {
	b.Store(m.memory, b.Offset(addr, offset), 2, v)
}

// lowerRelative follows a self-relative pointer that is part of the code.
func (m *Machine) lowerRelative(b *ir.Builder, addr int) int {
	return int(uint16(addr - b.LoadCode(m.memory, addr, 2)))
}

// holds decides a translation by a condition that seldom changes.
func holds(b *ir.Builder, cond ir.Value) bool { return b.Known(cond) != 0 }

// lowBits returns a mask of n bits, for n from 0 to 63.
func lowBits(b *ir.Builder, n ir.Value) ir.Value { return b.Offset(b.Shl(b.Const(1), n), -1) }

func complement(b *ir.Builder, x ir.Value) ir.Value { return b.Xor(x, b.Const(-1)) }

// merge returns old with the bits under mask taken from v.
func merge(b *ir.Builder, old, v, mask ir.Value) ir.Value {
	return b.Xor(old, b.And(b.Xor(old, v), mask))
}

// A block is a run of bytes in a translation, in chunks from its lowest address.
type block struct {
	size   int
	chunks [maxLoweredBytes / chunkSize]ir.Value // zero past the end
}

// newBlock asks for each chunk in turn, by its offset and size.
func newBlock(b *ir.Builder, size int, chunk func(at, size int) ir.Value) block {
	if size > maxLoweredBytes {
		b.Decline()
	}
	k := block{size: size}
	for at := 0; at < size; at += chunkSize {
		k.chunks[at/chunkSize] = chunk(at, min(size-at, chunkSize))
	}
	return k
}

func (k *block) chunkAt(at int) ir.Value { return k.chunks[at/chunkSize] }

func (k *block) used() []ir.Value { return k.chunks[:(k.size+chunkSize-1)/chunkSize] }

func (m *Machine) lowerLoadBlock(b *ir.Builder, addr ir.Value, size int) block {
	return newBlock(b, size, func(at, size int) ir.Value { return b.Load(m.memory, b.Offset(addr, at), size) })
}

func (m *Machine) lowerStoreBlock(b *ir.Builder, addr ir.Value, k block) {
	for i, chunk := range k.used() {
		b.Store(m.memory, b.Offset(addr, i*chunkSize), min(k.size-i*chunkSize, chunkSize), chunk)
	}
}

func (m *Machine) lowerPopBlock(b *ir.Builder, size int) block {
	return newBlock(b, size, func(_, size int) ir.Value { return b.PopValue(m.stack, size) })
}

func (m *Machine) lowerPushBlock(b *ir.Builder, k block) {
	for i, chunk := range slices.Backward(k.used()) {
		b.PushValue(m.stack, min(k.size-i*chunkSize, chunkSize), chunk)
	}
}
