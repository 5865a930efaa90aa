package cornerstone

import (
	"slices"

	"github.com/retrovm/retrovm/vm"
)

// The words of the vector that sysLookupRoot names.
const (
	lookupDirectory = 0 // two words for each table, the first its handle
	lookupBase      = 2
	lookupResolver  = 3

	lookupAbsent = 0x3FFF // also the mask of a table's entry
)

// lookup finds a descriptor by a two-level key. One that is not in RAM is left
// to the program's own resolver, whose result becomes the instruction's.
func (m *Machine) lookup(*vm.Inst) {
	key, root := m.stack.Peek(0), m.system(sysLookupRoot)
	tableNumber, entryNumber := int(key&0x7F), int(key>>8)
	if !usable(root) {
		vm.Raise(vm.BadAddress, "LOOKUP through a zero or FALSE handle: system variable D8 is not set")
	}
	if tableNumber == 0 || entryNumber == 0 {
		vm.Raise(vm.BadOperand, "bad LOOKUP key 0x%04X: its table and its entry count from 1", key)
	}
	entry := word(lookupAbsent)
	if entries := m.wordAt(m.wordAt(root, lookupDirectory), 2*(tableNumber-1)); usable(entries) {
		entry &= m.wordAt(entries, entryNumber-1)
	}
	if entry == lookupAbsent {
		m.callFar(m.wordAt(root, lookupResolver), 1)
		return
	}
	m.pop()
	m.push(m.wordAt(root, lookupBase) + entry)
}

// A piece is a run of raw bytes of a record.
type piece struct{ offset, length int }

// An extraction is the operands of EXTRACT, with the record already moved on to
// the wanted field.
type extraction struct {
	m           *Machine
	record      word
	span        int // the words that may be read from there
	destination word
	mustBeSet   bool // a piece that is all zeros counts as absent
}

func (m *Machine) extract(*vm.Inst) {
	firstField, listOffset, size, selector := m.pop4()
	record, span, destination, position := m.pop4()
	if !usable(record) {
		m.push(falseWord)
		return
	}
	x := extraction{m: m, record: record, span: int(span), destination: destination, mustBeSet: size != falseWord}
	if firstField != falseWord {
		position = x.skipFields(int(firstField), int(position))
	}
	x.record, x.span = record+position, int(span-position)
	switch {
	case listOffset != falseWord:
		result, _ := x.fromList(int(listOffset), selector)
		m.push(result)
	case selector != falseWord:
		result, fits := x.fromList(0, selector)
		if !fits {
			result = x.fromField(selector)
		}
		m.push(result)
	case size != falseWord:
		m.push(x.deliver(piece{0, int(size)}))
	case m.byteAt(x.record, 0) != 0:
		m.push(x.deliver(piece{payload, int(m.byteAt(x.record, 0))}))
	default:
		m.push(falseWord)
	}
}

// deliver returns the length of a piece, and copies it if the destination has room.
func (x extraction) deliver(p piece) word {
	data := x.m.bytesAt(x.record, p.offset, p.length)
	if x.mustBeSet && !slices.ContainsFunc(data, func(c byte) bool { return c != 0 }) {
		return falseWord
	}
	if usable(x.destination) && int(x.m.wordAt(x.destination, 0)) >= p.length {
		x.m.setBytesAt(x.destination, payload, data)
	}
	return word(p.length)
}

// header splits the word that begins a typed field or a list.
func (x extraction) header(index int) (count, kind int) {
	w := int(x.m.wordAt(x.record, index))
	return w >> 8, w & 0xFF
}

// fieldWords returns the size of the typed field at a word index, or 0 if it
// does not fit the span. Its kind is the size of its components, or 0 if they vary.
func (x extraction) fieldWords(index int) int {
	count, kind := x.header(index)
	size := 1 + count*wordsFor(kind)
	if kind == 0 && count != 0 {
		size = int(x.m.wordAt(x.record, index+1))
		if index+2 > x.span {
			return 0
		}
	}
	if index+size > x.span {
		return 0
	}
	return size
}

// skipFields returns the word index after n typed fields, or as many as fit.
func (x extraction) skipFields(index, n int) word {
	for ; n > 0 && x.fieldWords(index) > 0; n-- {
		index += x.fieldWords(index)
	}
	return word(index)
}

// items measures n word-aligned items from a raw offset. It returns the last
// one's data, their size without padding, and whether they fit in room words.
// An item is a length byte and its data, or eight bytes if the first has bit 7.
func (x extraction) items(offset, n, room int) (last piece, total int, fits bool) {
	const realFlag = 0x80
	for range n {
		size := realSize
		if length := x.m.byteAt(x.record, offset); length&realFlag == 0 {
			size = 1 + int(length)
		}
		last, total = piece{offset + 1, size - 1}, total+size
		offset, room = offset+2*wordsFor(size), room-wordsFor(size)
	}
	return last, total, room >= 0
}

func asksForCount(selector word) bool { return selector == 0 || selector == minusOne }

// fromList selects from the list at a word index: a header, a word that is
// skipped, and items. It reports false if they overrun the span.
func (x extraction) fromList(index int, selector word) (result word, fits bool) {
	count, _ := x.header(index)
	start, room := 2*(index+2), x.span-1
	_, total, fits := x.items(start, max(count, 1), room)
	switch {
	case !fits:
		return falseWord, false
	case selector == falseWord:
		return x.deliver(piece{start, total}), true
	case asksForCount(selector):
		return word(count), true
	case int(selector) > count:
		return falseWord, true
	}
	item, _, _ := x.items(start, int(selector), room)
	x.mustBeSet = false // an item that is listed is present
	return x.deliver(item), true
}

// fromField selects a component of the typed field that begins the record.
func (x extraction) fromField(selector word) word {
	count, kind := x.header(0)
	size := x.fieldWords(0)
	switch {
	case size == 0:
		return falseWord
	case asksForCount(selector):
		return word(count)
	case int(selector) > count:
		return falseWord
	case kind != 0:
		return x.deliver(piece{payload + 2*wordsFor(kind)*int(selector-1), kind})
	}
	if item, _, fits := x.items(payload, int(selector), size-2); fits {
		return x.deliver(item)
	}
	return falseWord
}

func wordsFor(bytes int) int { return (bytes + 1) / 2 }
