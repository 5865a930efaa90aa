package volume

import (
	"bytes"
	"io"
	"io/fs"
	"slices"
	"strings"
	"time"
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
		return &openDirectory{d.Files}, nil
	}
	i := d.index(name)
	if i < 0 {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	}
	e := d.Files[i]
	return &openFile{bytes.NewReader(bytes.Clone(v.data[e.Block*BlockSize:][:e.Size])), e}, nil
}

type openFile struct {
	*bytes.Reader
	entry Entry
}

func (f *openFile) Stat() (fs.FileInfo, error) { return fileInfo{f.entry, 0o666}, nil }
func (f *openFile) Close() error               { return nil }

type openDirectory struct{ unread []Entry }

func (d *openDirectory) Close() error { return nil }

func (d *openDirectory) Stat() (fs.FileInfo, error) {
	return fileInfo{Entry{Name: "."}, fs.ModeDir | 0o777}, nil
}

func (d *openDirectory) Read([]byte) (int, error) {
	return 0, &fs.PathError{Op: "read", Path: ".", Err: fs.ErrInvalid}
}

func (d *openDirectory) ReadDir(n int) ([]fs.DirEntry, error) {
	if n > 0 && len(d.unread) == 0 {
		return nil, io.EOF
	}
	if n <= 0 || n > len(d.unread) {
		n = len(d.unread)
	}
	list := make([]fs.DirEntry, n)
	for i, e := range d.unread[:n] {
		list[i] = fs.FileInfoToDirEntry(fileInfo{e, 0o666})
	}
	d.unread = d.unread[n:]
	return list, nil
}

type fileInfo struct {
	entry Entry
	mode  fs.FileMode
}

func (i fileInfo) Name() string       { return i.entry.Name }
func (i fileInfo) Size() int64        { return int64(i.entry.Size) }
func (i fileInfo) Mode() fs.FileMode  { return i.mode }
func (i fileInfo) ModTime() time.Time { return i.entry.Date }
func (i fileInfo) IsDir() bool        { return i.mode.IsDir() }
func (i fileInfo) Sys() any           { return i.entry }
