package ucsd

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/retrovm/retrovm/vm"
)

const (
	blockSize = 512
	slots     = 16 // segments in a codefile
	nameSize  = 8

	// maxCodefileSize is that of a file that fills the largest volume.
	maxCodefileSize = 32767 * blockSize
)

// Where the fields of the segment dictionary lie in block 0.
const (
	extentsAt    = 0   // for each slot, first block and length in bytes
	namesAt      = 64  // eight characters each
	kindsAt      = 192 // a segmentKind each
	interfacesAt = 224 // first block of a unit's interface text
	infosAt      = 256 // a segmentInfo each
	intrinsicsAt = 288 // the set of intrinsic segments that the program needs
	commentAt    = 432
)

// A Program is a codefile: a program, or a library of units. It must not be
// changed, and may be shared between machines.
type Program struct {
	// Dialect is the system for which the file was compiled.
	Dialect Dialect
	// Segments are in the order of the file's dictionary.
	Segments []Segment

	version    int
	intrinsics []int
	unitNames  map[int]string // of the intrinsic units that the II.0 compiler has given a slot
	comment    string
	symbols    *vm.Symbols // addresses are offsets in the file
}

// A Segment is the part of a program that is brought into memory in one piece.
type Segment struct {
	Number int
	Name   string
	// Code is empty in a data segment, and in a unit that is yet to be linked in.
	Code []byte

	slot       int
	offset     int // of Code in the file
	kind       segmentKind
	dataSize   int // in bytes, of a data segment
	procedures []procedure
	externals  map[int]string // the names of the procedures that the linker is to supply
}

// A segmentKind says what the linker has yet to do with a segment.
type segmentKind int

const (
	linkedSegment segmentKind = iota
	hostSegment
	procedureSegment
	unitSegment
	separateSegment
	unlinkedIntrinsic
	linkedIntrinsic
	dataSegment
)

var segmentKindNames = [...]string{"linked", "host", "procedure", "unit", "separate", "unlinked-intrinsic", "intrinsic", "data"}

func (k segmentKind) String() string { return segmentKindNames[k] }

// hasLinks reports whether link information follows the segment's code.
func (k segmentKind) hasLinks() bool { return k >= hostSegment && k <= unlinkedIntrinsic }

// A segmentInfo is the word that systems after II.0 keep for each slot.
type segmentInfo int

const bigEndianCode = 1 // a value of machine

func (i segmentInfo) number() int  { return int(i & 0xFF) }
func (i segmentInfo) machine() int { return int(i >> 8 & 0xF) }
func (i segmentInfo) version() int { return int(i >> 13) }

// hasOldComment reports whether the dictionary has text in place of the info
// words: the II.0 compiler puts its comment there. No release that has segment
// numbers as high as a character has a version as low as one.
func hasOldComment(image []byte) bool { return image[infosAt] >= ' ' && image[infosAt+1] <= '~' }

// slotInfo returns a slot's info word, or 0 if the file has none.
func slotInfo(image []byte, slot int) segmentInfo {
	if hasOldComment(image) {
		return 0
	}
	return segmentInfo(wordAt(image, infosAt+2*slot))
}

// Versions in a segmentInfo that matter here.
const (
	versionIII     = 3
	versionIV      = 4
	versionApple12 = 5
	versionApple13 = 6
)

// wordAt returns the word at an offset that the caller has checked.
func wordAt(data []byte, offset int) int { return int(binary.LittleEndian.Uint16(data[offset:])) }

// wholeBlocks rounds a size up to a multiple of the block size.
func wholeBlocks(size int) int { return (size + blockSize - 1) / blockSize * blockSize }

// nameAt returns the blank-padded name at an offset.
func nameAt(data []byte, offset int) string {
	return strings.TrimRight(string(data[offset:offset+nameSize]), " \x00")
}

func badCodefile(offset int, format string, args ...any) error {
	return &vm.FormatError{Format: "UCSD codefile", Offset: offset, Message: fmt.Sprintf(format, args...)}
}

// Parse checks a codefile of UCSD Pascal II.0 or Apple Pascal, linked or not.
// Its errors are of type [*vm.FormatError].
func Parse(image []byte) (*Program, error) {
	p, err := parse(image)
	if err != nil {
		return nil, err
	}
	if err := p.checkNotI5(image); err != nil {
		return nil, err
	}
	for i := range p.Segments {
		p.Segments[i].Code = bytes.Clone(p.Segments[i].Code)
	}
	return p, nil
}

// parse reads a codefile's structure without decoding its instructions. The
// program shares its code with image.
func parse(image []byte) (*Program, error) {
	switch {
	case len(image) < blockSize:
		return nil, badCodefile(len(image), "the file ends inside its segment dictionary, which takes %d bytes", blockSize)
	case len(image) > maxCodefileSize:
		return nil, badCodefile(maxCodefileSize, "the file is larger than any volume")
	}
	if err := checkVersion(image); err != nil {
		return nil, err
	}
	p := &Program{Dialect: UCSD}
	for slot := range slots {
		if err := p.addSegment(image, slot); err != nil {
			return nil, err
		}
	}
	if !slices.ContainsFunc(p.Segments, func(s Segment) bool { return len(s.Code) > 0 }) {
		return nil, badCodefile(extentsAt, "the segment dictionary lists no code")
	}
	p.readTrailer(image)
	return p, nil
}

const supported = "only II.0 and Apple Pascal code runs here"

// checkVersion refuses the codefiles of other P-machines, as far as the
// dictionary gives them away.
func checkVersion(image []byte) error {
	for slot := range slots {
		at := extentsAt + 4*slot
		block, size := wordAt(image, at), wordAt(image, at+2)
		if size == 0 || block == 0 {
			continue
		}
		infoAt := infosAt + 2*slot
		info := slotInfo(image, slot)
		swappedEnd := int(binary.BigEndian.Uint16(image[at:]))*blockSize + int(binary.BigEndian.Uint16(image[at+2:]))
		switch v := info.version(); {
		case block*blockSize >= len(image) && swappedEnd <= len(image):
			return badCodefile(at, "the codefile is big-endian: only little-endian code runs here")
		case block*blockSize >= len(image):
			return nil // damaged, or no codefile at all, so its version means nothing
		case v == versionIII:
			return badCodefile(infoAt, "the code is for version III of the p-System (version number %d): %s", v, supported)
		case v == versionIV:
			return badCodefile(infoAt, "the code is for version IV of the p-System (version number %d): %s", v, supported)
		case v > versionApple13:
			return badCodefile(infoAt, "the code has the unknown version number %d: %s", v, supported)
		case info.machine() == bigEndianCode:
			return badCodefile(infoAt, "the codefile is big-endian: only little-endian code runs here")
		}
	}
	return nil
}

// addSegment reads one slot of the dictionary, and what it points to.
func (p *Program) addSegment(image []byte, slot int) error {
	at := extentsAt + 4*slot
	block, size := wordAt(image, at), wordAt(image, at+2)
	s := Segment{
		Number: slot, Name: nameAt(image, namesAt+nameSize*slot),
		slot: slot, offset: block * blockSize, kind: segmentKind(wordAt(image, kindsAt+2*slot)),
	}
	if size == 0 && s.kind == linkedIntrinsic && s.Name != "" {
		put(&p.unitNames, slot, s.Name)
	}
	if size == 0 && (s.kind != unitSegment || s.Name == "") {
		return nil
	}
	if s.kind > dataSegment {
		return badCodefile(kindsAt+2*slot, "slot %d has segment kind %d: want 0 to %d", slot, int(s.kind), int(dataSegment))
	}
	if info := slotInfo(image, slot); info != 0 {
		s.Number, p.version = info.number(), max(p.version, info.version())
	}
	if p.version >= versionApple12 || slot == 0 && s.Number == mainSegment {
		p.Dialect = Apple
	}
	switch {
	case block == 0 || size == 0:
		s.dataSize = size
	case s.offset+size > len(image):
		return badCodefile(at, "segment %s takes bytes %d to %d, but the file has only %d", s.title(), s.offset, s.offset+size-1, len(image))
	case size%2 != 0:
		return badCodefile(at+2, "segment %s has %d bytes: want whole words", s.title(), size)
	default:
		s.Code = image[s.offset : s.offset+size : s.offset+size]
		if err := s.readProcedures(); err != nil {
			return err
		}
		if err := s.readLinks(image); err != nil {
			return err
		}
	}
	p.Segments = append(p.Segments, s)
	return nil
}

// readTrailer reads the fields of block 0 that belong to no slot.
func (p *Program) readTrailer(image []byte) {
	const oldCommentSize = 80
	if hasOldComment(image) {
		p.comment = strings.TrimRight(string(image[infosAt:][:oldCommentSize]), " \x00")
		return
	}
	size := 32
	if p.version >= versionApple12 {
		size = 64
	}
	for n := range size {
		if image[intrinsicsAt+n/8]>>(n%8)&1 != 0 {
			p.intrinsics = append(p.intrinsics, n)
		}
	}
	if n := int(image[commentAt]); commentAt+n < blockSize {
		p.comment = strings.TrimRight(string(image[commentAt+1:][:n]), " \x00")
	}
}

// checkNotI5 refuses version I.5, whose dictionary is that of II.0. It uses
// opcodes that in a file without intrinsic units can mean nothing else.
func (p *Program) checkNotI5(image []byte) error {
	if len(p.intrinsics) > 0 || slices.ContainsFunc(p.Segments, func(s Segment) bool { return slotInfo(image, s.slot) != 0 }) {
		return nil
	}
	for _, s := range p.Segments {
		for in := range s.instructions() {
			if code := in.Op.Code; code == opLDE || code == opLAE || code == opSTE || code == opSpare {
				return badCodefile(s.offset+in.Addr, "the code is for version I.5 of the p-System (it has opcode %d): %s", code, supported)
			}
		}
	}
	return nil
}

// segment returns the segment with the given number, or nil.
func (p *Program) segment(number int) *Segment {
	for i := range p.Segments {
		if s := &p.Segments[i]; s.Number == number && !s.isContinuation() {
			return s
		}
	}
	return nil
}

// title names the segment in a message.
func (s *Segment) title() string {
	if s.Name == "" {
		return fmt.Sprint(s.Number)
	}
	return s.Name
}

// isContinuation reports whether s is the second piece of Apple's segment 0,
// which has procedures but no dictionary of its own.
func (s *Segment) isContinuation() bool { return isContinuation(s.slot, s.Name, s.kind) }

func isContinuation(slot int, name string, kind segmentKind) bool {
	return slot == slots-1 && name == "" && kind == linkedSegment
}
