package ucsd

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"time"

	"github.com/retrovm/retrovm/ucsd/volume"
)

// A disk is a volume, or a folder that poses as one.
type disk interface {
	io.ReaderAt
	io.WriterAt
	Directory() (*volume.Directory, error)
}

// A diskUnit is a drive with a disk in it.
type diskUnit struct {
	disk disk
	// While the disk has the date stored, the system is shown today.
	stored, today []byte
}

// The system takes today's date from the boot volume's own entry in its directory.
const (
	directoryBlock = 2
	volumeDateAt   = 20
)

// showDate makes the disk seem to have a date, without changing it.
func (u *diskUnit) showDate(now time.Time) {
	stored := make([]byte, 2)
	if _, err := u.disk.ReadAt(stored, directoryBlock*blockSize+volumeDateAt); err == nil {
		u.stored = stored
		u.today = binary.LittleEndian.AppendUint16(nil, uint16(now.Year()%100<<9|now.Day()<<4|int(now.Month())))
	}
}

func (u *diskUnit) Read(p []byte, block, _ int) error {
	if n, _ := u.disk.ReadAt(p, int64(block)*blockSize); n < len(p) {
		return ioDeviceError
	}
	if block == directoryBlock && len(p) > volumeDateAt && bytes.HasPrefix(p[volumeDateAt:], u.stored) {
		copy(p[volumeDateAt:], u.today)
	}
	return nil
}

func (u *diskUnit) Write(p []byte, block, _ int) error {
	switch _, err := u.disk.WriteAt(p, int64(block)*blockSize); {
	case errors.Is(err, fs.ErrPermission):
		return ioWriteProtected
	case err != nil:
		return ioDeviceError
	}
	if block == directoryBlock {
		u.stored, u.today = nil, nil // the date is the system's own from now on
	}
	return nil
}

func (u *diskUnit) Clear() error { return nil }
