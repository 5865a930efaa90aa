package ucsd

import "encoding/binary"

// A slotEntry is what the segment dictionary says about one segment.
type slotEntry struct {
	slot, number     int
	name             string
	kind             segmentKind
	block, size      int
	version, machine int
}

// A dictionary is block 0 of a codefile as the assembler writes it.
type dictionary [blockSize]byte

func newDictionary() *dictionary {
	d := new(dictionary)
	for i := range slots * nameSize {
		d[namesAt+i] = ' '
	}
	return d
}

func (d *dictionary) putWord(at, v int) { binary.LittleEndian.PutUint16(d[at:], uint16(v)) }

func (d *dictionary) add(e slotEntry) {
	d.putWord(extentsAt+4*e.slot, e.block)
	d.putWord(extentsAt+4*e.slot+2, e.size)
	copy(d[namesAt+nameSize*e.slot:][:nameSize], e.name)
	d.putWord(kindsAt+2*e.slot, int(e.kind))
	if e.version != 0 || e.machine != 0 || e.number != e.slot {
		d.putWord(infosAt+2*e.slot, e.version<<13|e.machine<<8|e.number)
	}
}

func (d *dictionary) needIntrinsic(segment int) { d[intrinsicsAt+segment/8] |= 1 << (segment % 8) }

// maxComment is the longest comment that the dictionary holds.
const maxComment = blockSize - commentAt - 1

func (d *dictionary) setComment(s string) { d[commentAt] = byte(copy(d[commentAt+1:], s)) }
