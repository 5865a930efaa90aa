package volume

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/retrovm/retrovm/vm"
)

// A Layout is how an image file stores a volume's blocks. The zero value is one
// block after another, as in .vol and .po files.
type Layout struct {
	DOSOrder bool // each track's sectors are in the order of Apple DOS, as in .do and most .dsk files
	TwoMG    bool // the file has a 2MG header
}

// String describes the layout.
func (l Layout) String() string {
	s := "block order"
	if l.DOSOrder {
		s = "DOS order"
	}
	if l.TwoMG {
		s += ", 2MG"
	}
	return s
}

const (
	sectorSize   = 256
	trackSectors = 16
	trackSize    = trackSectors * sectorSize
	trackBlocks  = trackSize / BlockSize
)

// The 2MG header.
const (
	twoMGMagic    = "2IMG"
	twoMGSize     = 64
	twoMGSizeAt   = 8
	twoMGVersion  = 10
	twoMGOrderAt  = 12 // 0 DOS order, 1 block order, 2 nibbles
	twoMGFlagsAt  = 16
	twoMGBlocksAt = 20
	twoMGDataAt   = 24
	twoMGLengthAt = 28

	twoMGNibbles = 2
	twoMGLocked  = 1 << 31
)

// A wrapping is all of an image file that is not blocks.
type wrapping struct {
	Layout
	header, trailer []byte
}

func newWrapping(layout Layout, blocks int) wrapping {
	w := wrapping{Layout: layout}
	if layout.TwoMG {
		w.header = make([]byte, twoMGSize)
		copy(w.header, twoMGMagic+"RTVM")
		setWord(w.header, twoMGSizeAt, twoMGSize)
		setWord(w.header, twoMGVersion, 1)
		if !layout.DOSOrder {
			setWord(w.header, twoMGOrderAt, 1)
		}
		setWord(w.header, twoMGBlocksAt, blocks)
		setWord(w.header, twoMGDataAt, twoMGSize)
		binary.LittleEndian.PutUint32(w.header[twoMGLengthAt:], uint32(blocks*BlockSize))
	}
	return w
}

func (w wrapping) locked() bool {
	return w.TwoMG && binary.LittleEndian.Uint32(w.header[twoMGFlagsAt:])&twoMGLocked != 0
}

func (w wrapping) wrap(data []byte) []byte {
	if w.DOSOrder {
		data = reorder(data)
	}
	return slices.Concat(w.header, data, w.trailer)
}

// imageOffset returns where in the file a byte of the volume lies.
func (w wrapping) imageOffset(offset int) int {
	if w.DOSOrder {
		offset = otherOrder(offset)
	}
	return len(w.header) + offset
}

// otherOrder maps an offset from block order to DOS order, or back: all the
// sectors of a track but the first and the last are reversed.
func otherOrder(offset int) int {
	const last = trackSectors - 1
	if sector := offset / sectorSize % trackSectors; sector != 0 && sector != last {
		return offset + (last-2*sector)*sectorSize
	}
	return offset
}

// reorder returns a copy of whole tracks in the other order.
func reorder(data []byte) []byte {
	out := make([]byte, len(data))
	for at := 0; at < len(data); at += sectorSize {
		copy(out[otherOrder(at):], data[at:at+sectorSize])
	}
	return out
}

// Parse checks an image and returns a copy of it as a volume. The sector order
// is found from where the directory lies. Errors are [*vm.FormatError] values.
func Parse(image []byte) (*Volume, error) {
	w, data, problem := unwrap(image)
	if problem != nil {
		return nil, problem
	}
	var first error
	for _, w.DOSOrder = range []bool{false, true} {
		if !hasHeader(data, w.DOSOrder, binary.LittleEndian) {
			continue
		}
		v, err := parseBlocks(w, data)
		if err == nil {
			return v, nil
		}
		if first == nil {
			first = err
		}
	}
	if first != nil {
		return nil, first
	}
	return nil, explain(data, len(w.header))
}

// IsImage reports whether data looks like a volume, even one that [Parse] refuses
// as damaged or big-endian. It reads only a few bytes.
func IsImage(data []byte) bool {
	_, data, problem := unwrap(data)
	return problem == nil && (hasDirectory(data, binary.LittleEndian) || hasDirectory(data, binary.BigEndian))
}

func hasDirectory(data []byte, order binary.ByteOrder) bool {
	return hasHeader(data, false, order) || hasHeader(data, true, order)
}

func hasHeader(data []byte, dosOrder bool, order binary.ByteOrder) bool {
	if dosOrder {
		return len(data) >= trackSize && isHeader(data[otherOrder(directoryAt):], order)
	}
	return len(data) >= directoryEnd*BlockSize && isHeader(data[directoryAt:], order)
}

// unwrap takes the 2MG header off an image that has one.
func unwrap(image []byte) (wrapping, []byte, *vm.FormatError) {
	if !bytes.HasPrefix(image, []byte(twoMGMagic)) {
		return wrapping{}, image, nil
	}
	if len(image) < twoMGSize {
		return wrapping{}, nil, problemAt(len(image), "the 2MG header is cut short")
	}
	field := func(at int) int64 { return int64(binary.LittleEndian.Uint32(image[at:])) }
	start, length := field(twoMGDataAt), field(twoMGLengthAt)
	if length == 0 { // some emulators fill in only the block count
		length = field(twoMGBlocksAt) * BlockSize
	}
	switch {
	case field(twoMGOrderAt) == twoMGNibbles:
		return wrapping{}, nil, problemAt(twoMGOrderAt, "the 2MG image holds nibbles, want sectors or blocks")
	case start < twoMGSize || start+length > int64(len(image)):
		return wrapping{}, nil, problemAt(twoMGDataAt, "the 2MG header puts %d bytes of data at byte %d, in a file of %d", length, start, len(image))
	}
	return wrapping{Layout{TwoMG: true}, image[:start], image[start+length:]}, image[start : start+length], nil
}

func parseBlocks(w wrapping, data []byte) (*Volume, error) {
	unit, copyBlocks := BlockSize, bytes.Clone
	if w.DOSOrder {
		unit, copyBlocks = trackSize, reorder
	}
	// What lies past the last whole unit, or past any block number, is only kept.
	size := min(len(data), (MaxBlocks+1)*BlockSize) / unit * unit
	w.header, w.trailer = bytes.Clone(w.header), slices.Concat(data[size:], w.trailer)
	v := &Volume{data: copyBlocks(data[:size]), wrapping: w}
	if _, err := v.Directory(); err != nil {
		return nil, err
	}
	// Some tools leave the unused blocks at the end out of the file.
	if missing := word(v.data, directoryAt+volumeBlocksAt)*BlockSize - size; missing > 0 && w.Layout == (Layout{}) {
		v.data = append(v.data, make([]byte, missing)...)
	}
	return v, nil
}

// explain says what data is, given that it has no usable directory.
func explain(data []byte, start int) error {
	const nibbleImageSize = 35 * 6656
	begins := func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }
	switch {
	case begins("WOZ1"), begins("WOZ2"), len(data) == nibbleImageSize:
		return problemAt(start, "a WOZ or nibble image: convert it to sectors (.dsk) or blocks (.po)")
	case begins("IMD "):
		return problemAt(start, "an ImageDisk file: convert it to blocks")
	case begins("\x1f\x8b"), begins("PK\x03\x04"):
		return problemAt(start, "a compressed file: unpack it")
	case len(data) < directoryEnd*BlockSize:
		return problemAt(start+len(data), "too short: a volume has at least %d bytes", directoryEnd*BlockSize)
	case hasDirectory(data, binary.BigEndian):
		return problemAt(start+directoryAt, "the volume is for a big-endian machine, want little-endian")
	}
	return problemAt(start+directoryAt, "no UCSD directory in block 2, in block order or in DOS order")
}
