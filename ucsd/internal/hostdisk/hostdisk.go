// Package hostdisk presents a folder as the disk HOST:. The operating system
// sees only blocks, so the folder is copied into a volume whenever the system
// reads the directory, and back whenever it writes it.
package hostdisk

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
)

const (
	volumeName = "HOST"

	directoryAt   = 2 * volume.BlockSize
	directorySize = (1 + volume.MaxFiles) * 26
	fileCountAt   = directoryAt + 16
)

// A Disk is a folder as a disk.
type Disk struct {
	folder *vm.Files
	warn   func(string)
	volume *volume.Volume

	mirrors map[string]*mirror // by name on the volume
	leftOut map[string]bool    // by name in the folder
	dirty   [volume.MaxBlocks]bool
	busy    bool // a file is being written, or could not be saved
}

// A mirror is a file as it was when the volume and the folder last agreed.
type mirror struct {
	hostName string
	stamp    stamp
	stored   []byte // its content on the volume
	block    int    // where that starts
	paged    bool   // the folder has it as a .TEXT file, and not as plain text
}

// A stamp tells whether a file of the folder has changed.
type stamp struct {
	size     int64
	modified time.Time
}

func stampOf(info fs.FileInfo) stamp { return stamp{info.Size(), info.ModTime()} }

func (s stamp) equal(t stamp) bool { return s.size == t.size && s.modified.Equal(t.modified) }

// New returns the disk for a folder. Files that must be left out are reported to warn.
func New(folder *vm.Files, warn func(string)) (*Disk, error) {
	v, err := volume.New(volumeName, volume.MaxBlocks, volume.Layout{})
	if err != nil {
		return nil, err
	}
	d := &Disk{folder: folder, warn: warn, volume: v, mirrors: map[string]*mirror{}, leftOut: map[string]bool{}}
	return d, d.load()
}

// Directory returns the directory as the system last saw it.
func (d *Disk) Directory() (*volume.Directory, error) { return d.volume.Directory() }

// ReadAt implements [io.ReaderAt].
func (d *Disk) ReadAt(p []byte, offset int64) (int, error) {
	// The system also reads the first entry alone, just before it writes a
	// directory that it read earlier. That one must not go stale.
	if offset == directoryAt && len(p) >= directorySize && !d.busy {
		if err := d.load(); err != nil {
			d.report(err)
		}
	}
	return d.volume.ReadAt(p, offset)
}

// WriteAt implements [io.WriterAt].
func (d *Disk) WriteAt(p []byte, offset int64) (int, error) {
	if offset < directoryAt+directorySize && offset+int64(len(p)) > directoryAt {
		if err := d.writeDirectory(p, offset); err != nil {
			d.report(err)
			return 0, err
		}
		return len(p), nil
	}
	n, err := d.volume.WriteAt(p, offset)
	for at := 0; at < n; at += volume.BlockSize {
		d.dirty[(int(offset)+at)/volume.BlockSize] = true
	}
	return n, err
}

// writeDirectory refuses what would erase the folder: a new name for the volume,
// as the Filer's Z(ero gives it, or another disk copied over it.
func (d *Disk) writeDirectory(p []byte, offset int64) error {
	errReplace := fmt.Errorf("the volume cannot be renamed or replaced: %w", fs.ErrPermission)
	if offset != directoryAt || len(p) > 4*volume.BlockSize {
		return errReplace
	}
	old := make([]byte, len(p))
	if _, err := d.volume.ReadAt(old, offset); err != nil {
		return err
	}
	if _, err := d.volume.WriteAt(p, offset); err != nil {
		return err
	}
	if dir, err := d.volume.Directory(); err != nil || dir.Name != volumeName || dir.Blocks != volume.MaxBlocks {
		_, err := d.volume.WriteAt(old, offset)
		return errors.Join(errReplace, err)
	}
	return d.save(false)
}

// Close saves what the system has written and not yet entered in the directory.
func (d *Disk) Close() error {
	if err := d.save(true); err != nil {
		return fmt.Errorf("%s: %w", volumeName, err)
	}
	return nil
}

// hasTemporaries reports whether the volume has entries that dir does not list.
func (d *Disk) hasTemporaries(dir *volume.Directory) bool {
	var count [2]byte
	_, err := d.volume.ReadAt(count[:], fileCountAt)
	return err != nil || int(binary.LittleEndian.Uint16(count[:])) != len(dir.Files)
}

func (d *Disk) report(err error) { d.warn(volumeName + ": " + text.Escape(err.Error())) }
