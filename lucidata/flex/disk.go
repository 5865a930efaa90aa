// Package flex reads disk images (.DSK) of FLEX, the operating system of 6800
// and 6809 computers on which LUCIDATA Pascal ran.
//
// A [Disk] is a read-only [fs.FS] with one directory. Text files read as plain
// text with LF line ends; [Disk.Raw] gives every file as it is stored.
package flex

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/retrovm/retrovm/vm"
)

// The layout of a sector: a link to the next, a record number, and data.
const (
	sectorSize = 256
	dataOffset = 4
	dataSize   = sectorSize - dataOffset
)

// Offsets in the image of the fields of the system information record, which
// is the third sector.
const (
	infoName       = 0x210
	infoNumber     = 0x21B
	infoFirstFree  = 0x21D
	infoFreeCount  = 0x221
	infoLastTrack  = 0x226
	infoLastSector = 0x227
)

// The directory is a chain of sectors from track 0, sector 5, each with ten entries.
const (
	directorySector = 5
	directoryOffset = 16
	entrySize       = 24

	entryExtension = 8
	entryStart     = 13
	entryRandom    = 19
	entryDate      = 21
	deletedBit     = 0x80

	mapSectors = 2 // at the start of a random-access file, and no part of its data
)

// A Disk is a FLEX disk. It is safe for concurrent use.
type Disk struct {
	Name   string // the volume's label
	Number int    // the volume's number
	// Tracks and SectorsPerTrack give the geometry. A sector has 256 bytes.
	Tracks, SectorsPerTrack int
	FreeSectors             int

	image      []byte
	firstTrack int      // sectors that the image holds of track 0
	entries    []*entry // by name
	raw        bool
}

// An entry is a file of the directory.
type entry struct {
	name    string
	date    time.Time
	sectors []int // offsets in the image
	damage  error // why the chain of sectors cannot be followed
}

// IsImage reports whether image looks like a FLEX disk, which has no magic number.
func IsImage(image []byte) bool {
	_, err := readInfo(image)
	return err == nil
}

// Parse checks an image and returns a copy of it as a disk. Errors are
// [*vm.FormatError] values. A damaged file does not spoil the disk: it is listed,
// and fails when it is opened.
func Parse(image []byte) (*Disk, error) {
	d, err := readInfo(image)
	if err != nil {
		return nil, err
	}
	d.image = slices.Clone(d.image)
	used := make([]bool, len(image)/sectorSize)
	directory, err := d.chain(infoLastSector, 0, directorySector, used)
	if err != nil {
		return nil, err
	}
	for _, sector := range directory {
		for at := sector + directoryOffset; at < sector+sectorSize; at += entrySize {
			if first := image[at]; first != 0 && first&deletedBit == 0 {
				d.entries = append(d.entries, d.readEntry(at, used))
			}
		}
	}
	d.sortEntries()
	return d, nil
}

func formatError(offset int, format string, args ...any) error {
	return &vm.FormatError{Format: "FLEX disk", Offset: offset, Message: fmt.Sprintf(format, args...)}
}

// readInfo checks the system information record against the rest of the image.
func readInfo(image []byte) (*Disk, error) {
	if len(image) < directorySector*sectorSize {
		return nil, formatError(len(image), "the image ends before the directory, at byte %d", (directorySector-1)*sectorSize)
	}
	d := &Disk{
		Name:            trimName(image[infoName:infoNumber]),
		Number:          int(binary.BigEndian.Uint16(image[infoNumber:])),
		Tracks:          int(image[infoLastTrack]) + 1,
		SectorsPerTrack: int(image[infoLastSector]),
		FreeSectors:     int(binary.BigEndian.Uint16(image[infoFreeCount:])),
		image:           image,
	}
	total := d.Tracks * d.SectorsPerTrack
	exists := func(at int) bool { return int(image[at]) < d.Tracks && int(image[at+1]) <= d.SectorsPerTrack }
	const directory = (directorySector - 1) * sectorSize
	switch {
	case d.Tracks < 2 || d.SectorsPerTrack < directorySector:
		return nil, formatError(infoLastTrack, "%d tracks of %d sectors is no FLEX geometry", d.Tracks, d.SectorsPerTrack)
	case d.FreeSectors >= total || !exists(infoFirstFree) || !exists(infoFirstFree+2):
		return nil, formatError(infoFirstFree, "the free list lies outside the disk's %d sectors", total)
	case !exists(directory) || image[directory] == 0 && image[directory+1] > 0 && image[directory+1] <= directorySector:
		return nil, formatError(directory, "the directory does not start with a link to its next sector")
	case strings.ContainsFunc(d.Name, func(r rune) bool { return r < ' ' && r != 0 }):
		return nil, formatError(infoName, "the volume's label has control characters")
	}
	// A double-density disk has a single-density track 0, which some images do not pad.
	d.firstTrack = d.SectorsPerTrack
	switch n := len(image)/sectorSize - (total - d.SectorsPerTrack); n {
	case 10, 15, 20, 30:
		d.firstTrack = min(n, d.SectorsPerTrack)
	}
	return d, nil
}

// chain returns the offsets of the sectors linked from a first one, which is
// named at the offset from. A sector belongs to one chain only, so that the work
// for a whole disk is in proportion to its size.
func (d *Disk) chain(from, track, sector int, used []bool) ([]int, error) {
	var offsets []int
	for track != 0 || sector != 0 {
		index := sector - 1
		if track > 0 {
			index += d.firstTrack + (track-1)*d.SectorsPerTrack
		}
		switch {
		case track >= d.Tracks || sector < 1 || sector > d.SectorsPerTrack:
			return nil, formatError(from, "link to track %d, sector %d, which the disk does not have", track, sector)
		case index >= len(used):
			return nil, formatError(from, "link to track %d, sector %d, past the end of the image", track, sector)
		case used[index]:
			return nil, formatError(from, "link to track %d, sector %d, which is already in use", track, sector)
		}
		used[index], from = true, index*sectorSize
		offsets = append(offsets, from)
		track, sector = int(d.image[from]), int(d.image[from+1])
	}
	return offsets, nil
}

func (d *Disk) readEntry(at int, used []bool) *entry {
	field := d.image[at : at+entrySize]
	e := &entry{name: fileName(field[:entryExtension]), date: date(field[entryDate:])}
	if extension := field[entryExtension : entryExtension+3]; trimName(extension) != "" {
		e.name += "." + fileName(extension)
	}
	e.sectors, e.damage = d.chain(at+entryStart, int(field[entryStart]), int(field[entryStart+1]), used)
	if field[entryRandom] != 0 {
		e.sectors = e.sectors[min(mapSectors, len(e.sectors)):]
	}
	return e
}

func trimName(field []byte) string { return strings.TrimRight(string(field), "\x00 ") }

// fileName returns part of a name with '_' for whatever would be unsafe in a
// host's path or on its terminal.
func fileName(field []byte) string {
	name := []byte(trimName(field))
	for i, c := range name {
		if c <= ' ' || c > '~' || strings.IndexByte(`./\:`, c) >= 0 {
			name[i] = '_'
		}
	}
	if len(name) == 0 {
		return "_"
	}
	return string(name)
}

// date reads a month, a day and a year. Systems still in use count years on
// from 99 or start again at 0.
func date(field []byte) time.Time {
	const firstYear = 1975
	month, day, year := int(field[0]), int(field[1]), 1900+int(field[2])
	if month < 1 || month > 12 || day < 1 || day > 31 {
		return time.Time{}
	}
	if year < firstYear {
		year += 100
	}
	return time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
}
