package ucsd

import (
	"bytes"
	"slices"
)

// tableSegments is the number of entries in SYSCOM's segment table. Only Apple's
// 128K system uses more than 32.
const tableSegments = 64

const tableEntrySize = 6

// An extent is an entry of the segment table.
type extent struct{ unit, block, size int }

// A loadedSegment is what was last read for a segment number. An overlay comes
// back again and again, and need not be looked up in the directory each time.
type loadedSegment struct {
	from  extent
	image *segmentImage
}

func (b *booted) tableEntry(number int) extent {
	at := b.m.syscom + syscomSegments + tableEntrySize*number
	return extent{b.m.word(at), b.m.word(at + 2), b.m.word(at + 4)}
}

func (b *booted) setTableEntry(number int, e extent) {
	at := b.m.syscom + syscomSegments + tableEntrySize*number
	b.m.setWord(at, e.unit)
	b.m.setWord(at+2, e.block)
	b.m.setWord(at+4, e.size)
}

// segment reads a segment from where the system's table has it now.
func (b *booted) segment(number int) *segmentImage {
	b.restoreReserve()
	apple := b.m.options.dialect == Apple
	switch {
	case !apple && number >= slots: // its table has only junk there
		return b.librarySegment(number)
	case number >= tableSegments:
		return nil
	}
	from := b.tableEntry(number)
	switch {
	case from.size == 0:
		return nil
	case from.block == 0:
		return &segmentImage{dataSize: from.size}
	}
	code := b.readBlocks(from.unit, from.block, from.size&^1)
	if code == nil {
		systemIOError.raisef("segment %d cannot be read from block %d of unit %d", number, from.block, from.unit)
	}
	last := &b.loaded[number]
	if last.from == from && bytes.Equal(last.image.code, code) && last.image.externals == nil {
		return last.image
	}
	image := &segmentImage{code: slices.Clone(code)}
	image.name = b.segmentName(from)
	if lacksCode(image.code) {
		image.externals = b.readExternals(from)
	}
	if image.routine = b.linkLibrary(image.externals); apple {
		image.routine = b.appleRoutines(image.name)
	}
	if number == mainSegment && len(image.code) <= b.highRoom {
		image.address = appleHighMemory
	}
	*last = loadedSegment{from, image}
	return image
}

// readBlocks returns size bytes of a unit, valid until the next transfer, or nil.
func (b *booted) readBlocks(unit, block, size int) []byte {
	m := b.m
	if unit <= keyboardUnit || unit > maxUnit || m.units[unit] == nil || size == 0 {
		return nil
	}
	m.transfer = slices.Grow(m.transfer[:0], size)[:size]
	if m.units[unit].Read(m.transfer, block, 0) != nil {
		return nil
	}
	return m.transfer
}

// fileAt returns the blocks of the file that holds a segment, from first up to
// end, or no blocks if that is not known.
func (b *booted) fileAt(from extent) (first, end int) {
	if u, ok := b.m.units[from.unit].(*diskUnit); ok {
		if dir, err := u.disk.Directory(); err == nil {
			for _, e := range dir.Files {
				if from.block >= e.Block && from.block < e.Block+e.Blocks {
					return e.Block, e.Block + e.Blocks
				}
			}
		}
	}
	return 0, 0
}

// segmentName looks in the codefile for what the segment table leaves out.
func (b *booted) segmentName(from extent) string {
	first, end := b.fileAt(from)
	if first == end {
		return ""
	}
	dictionary := b.readBlocks(from.unit, first, blockSize)
	for slot := 0; slot < slots && dictionary != nil; slot++ {
		if at := extentsAt + 4*slot; wordAt(dictionary, at) == from.block-first && wordAt(dictionary, at+2) == from.size {
			return nameAt(dictionary, namesAt+nameSize*slot)
		}
	}
	return ""
}

// lacksCode reports whether a segment's dictionary has a gap for the linker to fill.
func lacksCode(code []byte) bool {
	last := len(code) - 2
	for at := last - 2; at >= max(last-2*int(code[last+1]), 0); at -= 2 {
		if wordAt(code, at) == 0 {
			return true
		}
	}
	return false
}

// readExternals reads the link information that follows a segment.
func (b *booted) readExternals(from extent) map[int]string {
	const maxBlocks = 128 // of link information: as much as the largest segment
	start := from.block + wholeBlocks(from.size)/blockSize
	_, end := b.fileAt(from)
	externals, _ := parseLinks(b.readBlocks(from.unit, start, min(max(end-start, 1), maxBlocks)*blockSize))
	return externals
}
