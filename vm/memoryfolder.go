package vm

import (
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"sync"
	"time"
)

// Limits on a folder in memory.
const (
	maxMemoryFiles = 4096
	maxMemoryBytes = 64 << 20
)

// A memoryFolder is a folder in memory.
type memoryFolder struct {
	mu    sync.Mutex
	files map[string]*memoryFile
	bytes int64
}

// A memoryFile lives, and counts against the limit, while it has a name or is open.
type memoryFile struct {
	data []byte
	uses int
}

func notExist(op, name string) error { return &fs.PathError{Op: op, Path: name, Err: fs.ErrNotExist} }

func (m *memoryFolder) names() ([]string, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.AppendSeq(make([]string, 0, len(m.files)), maps.Keys(m.files)), nil
}

func (m *memoryFolder) stat(name string) (fs.FileInfo, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if file := m.files[name]; file != nil {
		return memoryInfo{name, int64(len(file.data))}, nil
	}
	return nil, notExist("stat", name)
}

func (m *memoryFolder) open(name string, flag int) (storage, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	file, err := m.find(name, flag&os.O_CREATE != 0)
	if err != nil {
		return nil, err
	}
	if flag&os.O_TRUNC != 0 {
		m.bytes -= int64(len(file.data))
		file.data = nil
	}
	file.uses++
	return &memoryHandle{m, file, name, flag}, nil
}

func (m *memoryFolder) find(name string, create bool) (*memoryFile, error) {
	switch {
	case m.files[name] != nil:
	case !create:
		return nil, notExist("open", name)
	case len(m.files) >= maxMemoryFiles:
		return nil, &fs.PathError{Op: "create", Path: name, Err: fmt.Errorf("%w: a folder in memory holds at most %d files", ErrNoSpace, maxMemoryFiles)}
	case m.files == nil:
		m.files = map[string]*memoryFile{name: {uses: 1}}
	default:
		m.files[name] = &memoryFile{uses: 1}
	}
	return m.files[name], nil
}

func (m *memoryFolder) replace(name string, data []byte) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	existed := m.files[name] != nil
	file, err := m.find(name, true)
	if err != nil {
		return err
	}
	if err := m.resize(name, file, int64(len(data))); err != nil {
		if !existed {
			delete(m.files, name)
		}
		return err
	}
	copy(file.data, data)
	return nil
}

func (m *memoryFolder) resize(name string, file *memoryFile, size int64) error {
	extra := size - int64(len(file.data))
	if m.bytes+extra > maxMemoryBytes {
		return &fs.PathError{Op: "write", Path: name, Err: fmt.Errorf("%w: a folder in memory holds at most %d MiB", ErrNoSpace, maxMemoryBytes>>20)}
	}
	m.bytes += extra
	if extra < 0 {
		file.data = slices.Clone(file.data[:size]) // really give the bytes back
	} else {
		file.data = append(file.data, make([]byte, extra)...)
	}
	return nil
}

func (m *memoryFolder) rename(from, to string) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	file := m.files[from]
	if file == nil {
		return notExist("rename", from)
	}
	delete(m.files, from)
	if old := m.files[to]; old != nil {
		m.release(old)
	}
	m.files[to] = file
	return nil
}

func (m *memoryFolder) remove(name string) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	file := m.files[name]
	if file == nil {
		return notExist("remove", name)
	}
	delete(m.files, name)
	m.release(file)
	return nil
}

func (m *memoryFolder) release(file *memoryFile) {
	if file.uses--; file.uses == 0 {
		m.bytes -= int64(len(file.data))
		file.data = nil
	}
}

// A memoryHandle is an open memoryFile.
type memoryHandle struct {
	folder *memoryFolder
	file   *memoryFile
	name   string
	flag   int
}

func (h *memoryHandle) ReadAt(p []byte, offset int64) (int, error) {
	h.folder.mu.Lock()
	defer h.folder.mu.Unlock()
	if h.flag&os.O_WRONLY != 0 {
		return 0, &fs.PathError{Op: "read", Path: h.name, Err: fs.ErrPermission}
	}
	n := copy(p, h.file.data[min(offset, int64(len(h.file.data))):])
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

func (h *memoryHandle) WriteAt(p []byte, offset int64) (int, error) {
	h.folder.mu.Lock()
	defer h.folder.mu.Unlock()
	if len(p) == 0 {
		return 0, nil
	}
	if err := h.resize(max(offset+int64(len(p)), int64(len(h.file.data)))); err != nil {
		return 0, err
	}
	return copy(h.file.data[offset:], p), nil
}

func (h *memoryHandle) resize(size int64) error {
	if h.flag&(os.O_WRONLY|os.O_RDWR) == 0 {
		return &fs.PathError{Op: "write", Path: h.name, Err: fs.ErrPermission}
	}
	return h.folder.resize(h.name, h.file, size)
}

func (h *memoryHandle) Stat() (fs.FileInfo, error) {
	h.folder.mu.Lock()
	defer h.folder.mu.Unlock()
	return memoryInfo{h.name, int64(len(h.file.data))}, nil
}

func (h *memoryHandle) Close() error {
	h.folder.mu.Lock()
	defer h.folder.mu.Unlock()
	h.folder.release(h.file)
	return nil
}

// A memoryInfo describes a memoryFile.
type memoryInfo struct {
	name string
	size int64
}

func (i memoryInfo) Name() string       { return i.name }
func (i memoryInfo) Size() int64        { return i.size }
func (i memoryInfo) Mode() fs.FileMode  { return 0o666 }
func (i memoryInfo) ModTime() time.Time { return time.Time{} }
func (i memoryInfo) IsDir() bool        { return false }
func (i memoryInfo) Sys() any           { return nil }
