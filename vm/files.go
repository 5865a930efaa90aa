package vm

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// Limits on a folder. The largest file of any machine is a 16 MiB disk image.
const (
	maxFileSize  = 256 << 20
	maxOpenFiles = 256
	maxNameSize  = 255
	maxMissing   = 16
)

// ErrNoSpace means that a write would pass one of the limits of [Files].
var ErrNoSpace = errors.New("no space left")

// Files is the one flat folder that a program can see. Names match without
// regard to case, as on all the old systems, and a name with a path in it is
// refused. Errors are [*fs.PathError] values that wrap [fs.ErrNotExist] and its
// companions. Several machines may share one Files.
type Files struct {
	folder folder

	mu      sync.Mutex
	open    int
	missing []string
}

// A folder stores files under exact names.
type folder interface {
	names() ([]string, error) // in any order
	stat(name string) (fs.FileInfo, error)
	open(name string, flag int) (storage, error)
	replace(name string, data []byte) error
	rename(from, to string) error
	remove(name string) error
}

// A storage is an open file of a folder.
type storage interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
	Stat() (fs.FileInfo, error)
}

// NewFiles returns an empty folder in memory, which holds up to 4,096 files
// and 64 MiB.
func NewFiles() *Files { return &Files{folder: &memoryFolder{}} }

// HostFiles returns the regular files of a host folder. Nothing outside root can
// be reached, through a symbolic link or otherwise. The caller closes root when
// the machines are done.
func HostFiles(root *os.Root) *Files { return &Files{folder: hostFolder{root}} }

// OnHost reports whether the files outlive the process.
func (f *Files) OnHost() bool {
	_, ok := f.folder.(hostFolder)
	return ok
}

// resolve returns the stored spelling of name: an exact match, or else the first
// that differs only in case, or else name itself.
func (f *Files) resolve(op, name string) (string, error) {
	if name == "." || len(name) > maxNameSize || strings.ContainsAny(name, "/\\\x00") || !filepath.IsLocal(name) {
		return "", &fs.PathError{Op: op, Path: name, Err: fmt.Errorf("not a plain file name: %w", fs.ErrInvalid)}
	}
	if _, err := f.folder.stat(name); err == nil {
		return name, nil
	}
	names, err := f.folder.names()
	if names = slices.DeleteFunc(names, func(n string) bool { return !strings.EqualFold(n, name) }); len(names) > 0 {
		return slices.Min(names), nil
	}
	return name, err
}

// Open opens a file for reading.
func (f *Files) Open(name string) (*File, error) { return f.OpenFile(name, os.O_RDONLY) }

// Create makes a file, or empties it, and opens it for reading and writing.
func (f *Files) Create(name string) (*File, error) {
	return f.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_TRUNC)
}

// OpenFile opens a file with [os.O_RDONLY], [os.O_WRONLY] or [os.O_RDWR], and
// any of [os.O_CREATE] and [os.O_TRUNC]. At most 256 files are open at once.
func (f *Files) OpenFile(name string, flag int) (*File, error) {
	name, err := f.resolve("open", name)
	if err != nil {
		return nil, err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.open >= maxOpenFiles {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fmt.Errorf("more than %d open files", maxOpenFiles)}
	}
	if flag&(os.O_WRONLY|os.O_RDWR) == 0 {
		flag &^= os.O_TRUNC // hosts differ on whether a reader may empty a file
	}
	s, err := f.folder.open(name, flag&(os.O_WRONLY|os.O_RDWR|os.O_CREATE|os.O_TRUNC))
	if errors.Is(err, fs.ErrNotExist) && len(f.missing) < maxMissing && !slices.Contains(f.missing, name) {
		f.missing = append(f.missing, name)
	}
	if err != nil {
		return nil, err
	}
	f.open++
	return &File{files: f, name: name, storage: s}, nil
}

// Missing returns the first few names that could not be opened because there was
// no such file, so that a host can give a hint.
func (f *Files) Missing() []string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.missing)
}

// ReadFile returns the content of a file of up to 256 MiB.
func (f *Files) ReadFile(name string) ([]byte, error) {
	file, err := f.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	size, err := file.Size()
	if err != nil {
		return nil, err
	}
	if size > maxFileSize {
		return nil, tooLarge("read", name)
	}
	data := make([]byte, size)
	_, err = io.ReadFull(file, data)
	return data, err
}

// WriteFile replaces a file, or makes it. If it fails, the old content stays.
func (f *Files) WriteFile(name string, data []byte) error {
	name, err := f.resolve("write", name)
	if err != nil {
		return err
	}
	if len(data) > maxFileSize {
		return tooLarge("write", name)
	}
	return f.folder.replace(name, data)
}

// Stat describes a file.
func (f *Files) Stat(name string) (fs.FileInfo, error) {
	name, err := f.resolve("stat", name)
	if err != nil {
		return nil, err
	}
	return f.folder.stat(name)
}

// List describes all the files, in order of name.
func (f *Files) List() ([]fs.FileInfo, error) {
	names, err := f.folder.names()
	slices.Sort(names)
	var list []fs.FileInfo
	for _, name := range names {
		if info, err := f.folder.stat(name); err == nil {
			list = append(list, info)
		}
	}
	return list, err
}

// Remove deletes a file.
func (f *Files) Remove(name string) error {
	info, err := f.Stat(name)
	if err != nil {
		return err
	}
	return f.folder.remove(info.Name())
}

// Rename gives a file a new name, in place of any file that has it.
func (f *Files) Rename(from, to string) error {
	info, err := f.Stat(from)
	if err != nil {
		return err
	}
	if to, err = f.resolve("rename", to); err != nil {
		return err
	}
	return f.folder.rename(info.Name(), to)
}

func tooLarge(op, name string) error {
	return &fs.PathError{Op: op, Path: name, Err: fmt.Errorf("%w: a file holds at most %d MiB", ErrNoSpace, maxFileSize>>20)}
}
