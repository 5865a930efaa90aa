// Package flatfs has the open files of an [fs.FS] with one directory, as the
// disks of old systems are.
package flatfs

import (
	"bytes"
	"io"
	"io/fs"
	"time"
)

// OpenFile returns a file that reads data.
func OpenFile(info fs.FileInfo, data []byte) fs.File { return &file{bytes.NewReader(data), info} }

type file struct {
	*bytes.Reader
	info fs.FileInfo
}

func (f *file) Stat() (fs.FileInfo, error) { return f.info, nil }
func (f *file) Close() error               { return nil }

// OpenRoot returns the directory ".", which lists the files in the order given.
func OpenRoot(permissions fs.FileMode, files []fs.FileInfo) fs.File {
	return &root{rootInfo{permissions}, files}
}

type root struct {
	info   rootInfo
	unread []fs.FileInfo
}

func (r *root) Stat() (fs.FileInfo, error) { return r.info, nil }
func (r *root) Close() error               { return nil }

func (r *root) Read([]byte) (int, error) {
	return 0, &fs.PathError{Op: "read", Path: ".", Err: fs.ErrInvalid}
}

func (r *root) ReadDir(n int) ([]fs.DirEntry, error) {
	if n > 0 && len(r.unread) == 0 {
		return nil, io.EOF
	}
	if n <= 0 || n > len(r.unread) {
		n = len(r.unread)
	}
	list := make([]fs.DirEntry, n)
	for i, info := range r.unread[:n] {
		list[i] = fs.FileInfoToDirEntry(info)
	}
	r.unread = r.unread[n:]
	return list, nil
}

type rootInfo struct{ permissions fs.FileMode }

func (i rootInfo) Name() string       { return "." }
func (i rootInfo) Size() int64        { return 0 }
func (i rootInfo) Mode() fs.FileMode  { return fs.ModeDir | i.permissions }
func (i rootInfo) ModTime() time.Time { return time.Time{} }
func (i rootInfo) IsDir() bool        { return true }
func (i rootInfo) Sys() any           { return nil }
