package volume

import (
	"bytes"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/retrovm/retrovm/internal/flatfs"
)

// Open implements [fs.FS]. The file is a copy, which later changes do not touch.
func (v *Volume) Open(name string) (fs.File, error) {
	if !fs.ValidPath(name) {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrInvalid}
	}
	d, err := v.Directory()
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	if name == "." {
		slices.SortFunc(d.Files, func(a, b Entry) int { return strings.Compare(a.Name, b.Name) })
		files := make([]fs.FileInfo, len(d.Files))
		for i, e := range d.Files {
			files[i] = fileInfo{e}
		}
		return flatfs.OpenRoot(0o777, files), nil
	}
	i := d.index(name)
	if i < 0 {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	}
	e := d.Files[i]
	return flatfs.OpenFile(fileInfo{e}, bytes.Clone(v.data[e.Block*BlockSize:][:e.Size])), nil
}

type fileInfo struct{ entry Entry }

func (i fileInfo) Name() string       { return i.entry.Name }
func (i fileInfo) Size() int64        { return int64(i.entry.Size) }
func (i fileInfo) Mode() fs.FileMode  { return 0o666 }
func (i fileInfo) ModTime() time.Time { return i.entry.Date }
func (i fileInfo) IsDir() bool        { return false }
func (i fileInfo) Sys() any           { return i.entry }
