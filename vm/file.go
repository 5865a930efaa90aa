package vm

import (
	"io"
	"io/fs"
)

// A File is an open file of a [Files]. It is not buffered.
type File struct {
	files    *Files // nil once closed
	name     string
	storage  storage
	position int64
}

// Name returns the file's name as the folder spells it.
func (f *File) Name() string { return f.name }

// Size returns the file's length in bytes.
func (f *File) Size() (int64, error) {
	if err := f.check("stat", 0); err != nil {
		return 0, err
	}
	info, err := f.storage.Stat()
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

// ReadAt implements [io.ReaderAt].
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	if err := f.check("read", offset); err != nil {
		return 0, err
	}
	return f.storage.ReadAt(p, offset)
}

// WriteAt implements [io.WriterAt]. A gap before the offset reads as zeros.
func (f *File) WriteAt(p []byte, offset int64) (int, error) {
	if err := f.check("write", offset); err != nil {
		return 0, err
	}
	if offset > maxFileSize-int64(len(p)) {
		return 0, tooLarge("write", f.name)
	}
	return f.storage.WriteAt(p, offset)
}

// Read implements [io.Reader].
func (f *File) Read(p []byte) (int, error) {
	n, err := f.ReadAt(p, f.position)
	f.position += int64(n)
	if n > 0 && err == io.EOF {
		err = nil
	}
	return n, err
}

// Write implements [io.Writer].
func (f *File) Write(p []byte) (int, error) {
	n, err := f.WriteAt(p, f.position)
	f.position += int64(n)
	return n, err
}

// Close closes the file.
func (f *File) Close() error {
	if err := f.check("close", 0); err != nil {
		return err
	}
	f.files.mu.Lock()
	f.files.open--
	f.files.mu.Unlock()
	f.files = nil
	return f.storage.Close()
}

func (f *File) check(op string, offset int64) error {
	switch {
	case f.files == nil:
		return &fs.PathError{Op: op, Path: f.name, Err: fs.ErrClosed}
	case offset < 0:
		return &fs.PathError{Op: op, Path: f.name, Err: fs.ErrInvalid}
	}
	return nil
}
