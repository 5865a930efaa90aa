package volume

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/retrovm/retrovm/vm"
)

// The directory fills blocks 2 to 5, and its duplicate, if any, 6 to 9.
const (
	directoryAt  = 2 * BlockSize
	directoryEnd = 6
	duplicateEnd = 10
	entrySize    = 26
)

// Offsets in an entry. Entry 0 describes the volume.
const (
	firstBlockAt = 0
	endBlockAt   = 2
	kindAt       = 4
	nameAt       = 6
	lastByteAt   = 22
	dateAt       = 24

	volumeBlocksAt = 14
	fileCountAt    = 16
)

// A Directory is a copy of a volume's table of contents.
type Directory struct {
	Name   string  // of the volume, without the colon
	Blocks int     // in the volume
	Files  []Entry // in order of position; files that a program left open are not listed

	firstBlock int // that files may use
}

// Unused returns the number of blocks that are free for files.
func (d *Directory) Unused() int {
	unused := d.Blocks - d.firstBlock
	for _, e := range d.Files {
		unused -= e.Blocks
	}
	return unused
}

func (d *Directory) index(name string) int {
	return slices.IndexFunc(d.Files, func(e Entry) bool { return e.isNamed(name) })
}

// place puts file in the first gap that holds it, and returns the index that it
// would have there.
func (d *Directory) place(file *Entry) (index int, ok bool) {
	file.Block = d.firstBlock
	for i, e := range d.Files {
		if file.Block+file.Blocks <= e.Block {
			return i, true
		}
		file.Block = e.Block + e.Blocks
	}
	return len(d.Files), file.Block+file.Blocks <= d.Blocks
}

func word(p []byte, at int) int { return int(binary.LittleEndian.Uint16(p[at:])) }

func setWord(p []byte, at, v int) { binary.LittleEndian.PutUint16(p[at:], uint16(v)) }

func problemAt(offset int, format string, args ...any) *vm.FormatError {
	return &vm.FormatError{Format: "UCSD volume", Offset: offset, Message: fmt.Sprintf(format, args...)}
}

// isHeader reports whether p begins like entry 0.
func isHeader(p []byte, order binary.ByteOrder) bool {
	end := order.Uint16(p[endBlockAt:])
	return word(p, firstBlockAt) == 0 && (end == directoryEnd || end == duplicateEnd) &&
		p[nameAt] >= 1 && p[nameAt] <= maxVolumeName && p[nameAt+1] >= ' '
}

// readDirectory checks and decodes the directory of a volume in block order.
func readDirectory(data []byte) (*Directory, *vm.FormatError) {
	header := data[directoryAt:]
	if !isHeader(header, binary.LittleEndian) {
		return nil, problemAt(directoryAt, "no directory in block 2")
	}
	d := &Directory{Name: showName(storedName(header)), Blocks: word(header, volumeBlocksAt), firstBlock: word(header, endBlockAt)}
	count := word(header, fileCountAt)
	switch {
	case d.Blocks < d.firstBlock || d.Blocks > MaxBlocks:
		return nil, problemAt(directoryAt+volumeBlocksAt, "the volume has %d blocks, want %d to %d", d.Blocks, d.firstBlock, MaxBlocks)
	case count > MaxFiles:
		return nil, problemAt(directoryAt+fileCountAt, "the directory has %d files, want at most %d", count, MaxFiles)
	}
	// A running system may have given the volume more blocks than the disk has.
	size := min(d.Blocks, len(data)/BlockSize)
	if size < d.firstBlock {
		return nil, problemAt(len(data), "the image is cut short inside the directory")
	}
	d.Blocks = size
	next := d.firstBlock
	for i := 1; i <= count; i++ {
		at := directoryAt + i*entrySize
		raw := data[at:][:entrySize]
		if n := raw[nameAt]; n < 1 || n > maxFileName {
			return nil, problemAt(at+nameAt, "the name of file %d has %d characters, want 1 to %d", i, n, maxFileName)
		}
		if isTemporary(word(raw, dateAt)) {
			continue
		}
		e := decodeEntry(raw)
		switch end := e.Block + e.Blocks; {
		case e.Block < next || e.Blocks < 0:
			return nil, problemAt(at, "%s runs from block %d to %d, but blocks before %d are taken", e.Name, e.Block, end, next)
		case end > size:
			return nil, problemAt(at+endBlockAt, "%s runs to block %d, but there are only %d: the image is cut short or damaged", e.Name, end, size)
		}
		d.Files, next = append(d.Files, e), e.Block+e.Blocks
	}
	return d, nil
}

func formatDirectory(header []byte, name string, blocks int) {
	setWord(header, endBlockAt, directoryEnd)
	header[nameAt] = byte(copy(header[nameAt+1:], name))
	setWord(header, volumeBlocksAt, blocks)
}

// encode returns the directory's blocks, given its old entry 0.
func (d *Directory) encode(header []byte) []byte {
	blocks := make([]byte, directoryEnd*BlockSize-directoryAt)
	copy(blocks, header)
	setWord(blocks, fileCountAt, len(d.Files))
	for i, e := range d.Files {
		raw := blocks[(i+1)*entrySize:]
		copy(raw, e.stored[:])
		setWord(raw, firstBlockAt, e.Block)
		setWord(raw, endBlockAt, e.Block+e.Blocks)
	}
	return blocks
}
