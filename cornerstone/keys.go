package cornerstone

import (
	"bytes"
	"cmp"

	"github.com/retrovm/retrovm/vm"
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
