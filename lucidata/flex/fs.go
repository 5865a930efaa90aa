package flex

import (
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/retrovm/retrovm/internal/flatfs"
)

// Raw returns the same disk with no text conversion: every file is the data of
// its sectors, and so a multiple of 252 bytes long.
func (d *Disk) Raw() *Disk {
	raw := *d
	raw.raw = true
	return &raw
}

// sortEntries orders the directory. Of two files with one name, FLEX finds the first.
func (d *Disk) sortEntries() {
	slices.SortStableFunc(d.entries, func(a, b *entry) int { return strings.Compare(a.name, b.name) })
	d.entries = slices.CompactFunc(d.entries, func(a, b *entry) bool { return a.name == b.name })
}

// Open implements [fs.FS]. A name that matches no file exactly is tried in upper case.
func (d *Disk) Open(name string) (fs.File, error) {
	if name == "." {
		files := make([]fs.FileInfo, len(d.entries))
		for i, e := range d.entries {
			files[i] = fileInfo{d, e}
		}
		return flatfs.OpenRoot(0o555, files), nil
	}
	if !fs.ValidPath(name) {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrInvalid}
	}
	for _, spelling := range []string{name, strings.ToUpper(name)} {
		i, found := slices.BinarySearchFunc(d.entries, spelling, func(e *entry, name string) int { return strings.Compare(e.name, name) })
		if !found {
			continue
		}
		data, err := d.content(d.entries[i])
		if err != nil {
			return nil, &fs.PathError{Op: "open", Path: name, Err: err}
		}
		return flatfs.OpenFile(fileInfo{d, d.entries[i]}, data), nil
	}
	return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
}

// stored returns the data of a file's sectors, and whether it is to be read as text.
func (d *Disk) stored(e *entry) (data []byte, text bool) {
	data = make([]byte, 0, len(e.sectors)*dataSize)
	for _, at := range e.sectors {
		data = append(data, d.image[at+dataOffset:at+sectorSize]...)
	}
	switch path.Ext(e.name) {
	case ".BIN", ".CMD", ".OVL":
		return data, false
	case ".TXT":
		return data, !d.raw
	}
	return data, !d.raw && IsText(data)
}

func (d *Disk) content(e *entry) ([]byte, error) {
	data, text := d.stored(e)
	switch {
	case e.damage != nil:
		return nil, e.damage
	case !text:
		return data, nil
	}
	return DecodeText(data)
}

type fileInfo struct {
	disk  *Disk
	entry *entry
}

func (i fileInfo) Name() string       { return i.entry.name }
func (i fileInfo) Mode() fs.FileMode  { return 0o444 }
func (i fileInfo) ModTime() time.Time { return i.entry.date }
func (i fileInfo) IsDir() bool        { return false }
func (i fileInfo) Sys() any           { return nil }

func (i fileInfo) Size() int64 {
	data, text := i.disk.stored(i.entry)
	if text {
		return int64(textSize(data))
	}
	return int64(len(data))
}
