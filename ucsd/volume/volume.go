package volume

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"time"
)

// The sizes and limits of the format.
const (
	BlockSize = 512   // bytes in a block
	MaxBlocks = 32767 // blocks in a volume
	MaxFiles  = 77    // files in a directory
)

// ErrNoSpace means that a file does not fit in the volume or in its directory.
var ErrNoSpace = errors.New("no room on the volume")

// errLocked refuses a change to an image whose 2MG header says that it is locked.
var errLocked = fmt.Errorf("the 2MG header marks the image as locked: %w", fs.ErrPermission)

// A Volume is a disk. Several goroutines may read it at once, as long as none
// changes it. A method that fails leaves it as it was.
type Volume struct {
	data     []byte // in block order
	wrapping wrapping
	modified bool
}

// New returns an empty volume. Its name has up to 7 characters.
func New(name string, blocks int, layout Layout) (*Volume, error) {
	name, err := checkName(strings.TrimSuffix(name, ":"), maxVolumeName)
	switch {
	case err != nil:
		return nil, fmt.Errorf("volume name: %w", err)
	case blocks <= directoryEnd || blocks > MaxBlocks:
		return nil, fmt.Errorf("a volume has %d to %d blocks, not %d", directoryEnd+1, MaxBlocks, blocks)
	case layout.DOSOrder && blocks%trackBlocks != 0:
		return nil, fmt.Errorf("DOS order takes whole tracks of %d blocks, which %d is not", trackBlocks, blocks)
	}
	v := &Volume{data: make([]byte, blocks*BlockSize), wrapping: newWrapping(layout, blocks)}
	formatDirectory(v.data[directoryAt:], name, blocks)
	return v, nil
}

// Layout returns how the image stores its blocks.
func (v *Volume) Layout() Layout { return v.wrapping.Layout }

// Modified reports whether any byte has changed since Parse or New.
func (v *Volume) Modified() bool { return v.modified }

// Image returns the volume as a file, in its own layout.
func (v *Volume) Image() []byte { return v.wrapping.wrap(v.data) }

// Directory returns the directory as it stands. It fails only if
// [Volume.WriteAt] has damaged it.
func (v *Volume) Directory() (*Directory, error) {
	d, problem := readDirectory(v.data)
	if problem != nil {
		problem.Offset = v.wrapping.imageOffset(problem.Offset)
		return nil, problem
	}
	return d, nil
}

// ReadAt implements [io.ReaderAt] on the volume's blocks, from block 0.
func (v *Volume) ReadAt(p []byte, offset int64) (int, error) {
	return bytes.NewReader(v.data).ReadAt(p, offset)
}

// WriteAt implements [io.WriterAt] on the volume's blocks. It writes all or
// nothing, and past the last block fails with [io.ErrShortWrite].
func (v *Volume) WriteAt(p []byte, offset int64) (int, error) {
	switch {
	case v.wrapping.locked():
		return 0, errLocked
	case offset < 0 || offset > int64(len(v.data)-len(p)):
		return 0, fmt.Errorf("%d bytes at byte %d are outside the volume: %w", len(p), offset, io.ErrShortWrite)
	}
	v.store(int(offset), p)
	return len(p), nil
}

func (v *Volume) store(offset int, p []byte) {
	if to := v.data[offset:][:len(p)]; !bytes.Equal(to, p) {
		copy(to, p)
		v.modified = true
	}
}

// WriteFile creates a file, or replaces it. The name, of up to 15 characters, is
// stored in upper case, and its suffix gives the file's [Kind]. If the free
// blocks are enough but lie scattered, other files are moved to join them.
func (v *Volume) WriteFile(name string, data []byte, date time.Time) error {
	if err := v.writeFile(name, data, date); err != nil {
		return &fs.PathError{Op: "write", Path: name, Err: err}
	}
	return nil
}

func (v *Volume) writeFile(name string, data []byte, date time.Time) error {
	name, err := checkName(name, maxFileName)
	if err != nil {
		return err
	}
	d, err := v.editDirectory()
	if err != nil {
		return err
	}
	file := newEntry(name, len(data), date)
	d.Files = slices.DeleteFunc(d.Files, func(e Entry) bool { return e.isNamed(file.Name) })
	switch {
	case len(d.Files) == MaxFiles:
		return fmt.Errorf("%w: its directory is full, with %d files", ErrNoSpace, MaxFiles)
	case file.Blocks > d.Unused():
		return fmt.Errorf("%w: the file takes %d blocks, and %d are unused", ErrNoSpace, file.Blocks, d.Unused())
	}
	index, ok := d.place(&file)
	if !ok {
		if err := v.crunch(d); err != nil {
			return err
		}
		index, _ = d.place(&file)
	}
	d.Files = slices.Insert(d.Files, index, file)
	v.store(file.Block*BlockSize, data)
	v.store(file.Block*BlockSize+len(data), make([]byte, file.Blocks*BlockSize-len(data)))
	v.storeDirectory(d)
	return nil
}

// crunch moves all files to the front, as the Filer's K(runch does.
func (v *Volume) crunch(d *Directory) error {
	if slices.ContainsFunc(d.Files, func(e Entry) bool { return e.Kind == Bad }) {
		return fmt.Errorf("%w: its unused blocks are scattered, and files cannot be moved over blocks marked as bad", ErrNoSpace)
	}
	next := d.firstBlock
	for i := range d.Files {
		e := &d.Files[i]
		v.store(next*BlockSize, v.data[e.Block*BlockSize:][:e.Blocks*BlockSize])
		e.Block, next = next, next+e.Blocks
	}
	return nil
}

// Remove deletes a file.
func (v *Volume) Remove(name string) error {
	d, err := v.editDirectory()
	if err != nil {
		return &fs.PathError{Op: "remove", Path: name, Err: err}
	}
	i := d.index(name)
	if i < 0 {
		return &fs.PathError{Op: "remove", Path: name, Err: fs.ErrNotExist}
	}
	d.Files = slices.Delete(d.Files, i, i+1)
	v.storeDirectory(d)
	return nil
}

func (v *Volume) editDirectory() (*Directory, error) {
	if v.wrapping.locked() {
		return nil, errLocked
	}
	return v.Directory()
}

// storeDirectory writes d, and its duplicate if the volume keeps one.
func (v *Volume) storeDirectory(d *Directory) {
	blocks := d.encode(v.data[directoryAt:][:entrySize])
	v.store(directoryAt, blocks)
	if d.firstBlock == duplicateEnd {
		v.store(directoryEnd*BlockSize, blocks)
	}
}
