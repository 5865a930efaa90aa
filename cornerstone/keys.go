package cornerstone

import (
	"bytes"
	"cmp"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// The raw bytes of a sort key. Each field is a length byte and that many more.
const (
	keyFlags  = 0
	keyLength = 1 // of all the fields
	keySerial = 4 // a word that breaks ties
	keyFields = 6

	keyBreaksTies = 0x40 // in the flags
	keyRankMask   = 0x3F // of the flags
	keySerialMask = 0x3FFF
)

func (m *Machine) compareKeys(*vm.Inst) { m.push(word(m.keyOrder(m.pop2()))) }

func (m *Machine) keyOrder(a, b word) int {
	endA, endB := keyFields+int(m.byteAt(a, keyLength)), keyFields+int(m.byteAt(b, keyLength))
	at := keyFields
	for at < endA && at < endB {
		field := m.countedBytes(a, at)
		if order := bytes.Compare(field, m.countedBytes(b, at)); order != 0 {
			return order
		}
		at += 1 + len(field)
	}
	if at < endA || at < endB {
		return cmp.Compare(endA, endB)
	}
	flagsA, flagsB := m.byteAt(a, keyFlags), m.byteAt(b, keyFlags)
	if flagsA&keyBreaksTies == 0 {
		return 0
	}
	return cmp.Or(
		cmp.Compare(m.wordAt(a, keySerial/2)&keySerialMask, m.wordAt(b, keySerial/2)&keySerialMask),
		cmp.Compare(flagsA&keyRankMask, flagsB&keyRankMask),
		1)
}

// lowerCompareKeys does the usual case, in which the keys differ within the
// first seven bytes of their first fields.
func (m *Machine) lowerCompareKeys(b *ir.Builder, _ *vm.Inst) {
	const window = 7
	var text [2]ir.Value
	common := b.Const(window)
	for i, h := range m.lowerPops(b, 2) {
		last := rawByte.lowerAddress(b, h, b.Const(keyFields+window+1))
		at := func(offset int) ir.Value { return b.Offset(last, offset-keyFields-window-1) }
		b.Require(b.Load(m.ram, at(keyLength), 1))
		length := b.Load(m.ram, at(keyFields), 1)
		if b.Known(b.Less(length, common)) != 0 {
			common = length
		}
		text[i] = b.Load(m.ram, at(keyFields+1), window+1) // one load is faster than three
	}
	// The first byte to differ is the lowest. Masking off all above it leaves two
	// numbers that it alone orders.
	difference := b.Xor(text[0], text[1])
	through := b.Xor(difference, b.Offset(difference, -1))
	b.RequireRange(b.Shr(through, b.Shl(common, b.Const(3))), 0, 0)
	lowBits := b.Or(b.Shl(b.Const(0x010101), b.Const(32)), b.Const(0x01010101)) // an int may have 32 bits
	mask := b.Mul(b.And(through, lowBits), b.Const(0xFF))
	b.Push(m.stack, b.Select(b.Less(b.And(text[0], mask), b.And(text[1], mask)), b.Const(-1), b.Const(1)))
}

// countedBytes returns the bytes that follow the length byte at a raw offset.
func (m *Machine) countedBytes(h word, offset int) []byte {
	return m.bytesAt(h, offset+1, int(m.byteAt(h, offset)))
}

// skipEntry steps over an index entry: a key and a datum, each with its length.
func (m *Machine) skipEntry(*vm.Inst) {
	h, index := m.pop2()
	at := int(index) + int(m.byteAt(h, int(index)-1)) + 1
	m.push(word(at + int(m.byteAt(h, at)) + 2))
}
