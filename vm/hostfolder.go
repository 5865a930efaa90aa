package vm

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"strconv"
)

// A hostFolder is a folder of the host, reached only through an os.Root.
type hostFolder struct{ root *os.Root }

var errNotRegular = errors.New("not a regular file")

func (h hostFolder) names() ([]string, error) {
	entries, err := fs.ReadDir(h.root.FS(), ".")
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, err
}

// stat refuses all but regular files: opening a named pipe would hang.
func (h hostFolder) stat(name string) (fs.FileInfo, error) {
	info, err := h.root.Stat(name)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, &fs.PathError{Op: "open", Path: name, Err: errNotRegular}
	}
	return namedInfo{info, name}, nil
}

// A namedInfo describes the target of a symbolic link under the link's name.
type namedInfo struct {
	fs.FileInfo
	name string
}

func (i namedInfo) Name() string { return i.name }

func (h hostFolder) open(name string, flag int) (storage, error) {
	if _, err := h.stat(name); errors.Is(err, errNotRegular) {
		return nil, err
	}
	return h.root.OpenFile(name, flag, 0o666)
}

// replace writes beside the file and renames, so that a failure loses nothing.
func (h hostFolder) replace(name string, data []byte) error {
	old, err := h.stat(name)
	switch {
	case err == nil && old.Mode().Perm()&0o200 == 0:
		return &fs.PathError{Op: "write", Path: name, Err: fs.ErrPermission}
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return err
	}
	temporary := ".retrovm-" + strconv.FormatUint(rand.Uint64(), 36)
	file, err := h.root.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return &fs.PathError{Op: "write", Path: name, Err: errors.Unwrap(err)}
	}
	if _, err = file.Write(data); err == nil && old != nil {
		err = file.Chmod(old.Mode().Perm())
	}
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = h.root.Rename(temporary, name)
	}
	if err != nil {
		h.root.Remove(temporary) // the first error is the one to report
		return &fs.PathError{Op: "write", Path: name, Err: err}
	}
	return nil
}

func (h hostFolder) rename(from, to string) error { return h.root.Rename(from, to) }
func (h hostFolder) remove(name string) error     { return h.root.Remove(name) }
