package hostdisk

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/retrovm/retrovm/ucsd/volume"
)

// save brings the folder up to date with the volume. The last time, it does not
// wait for files to be closed.
func (d *Disk) save(last bool) error {
	dir, err := d.volume.Directory()
	if err != nil {
		return err
	}
	d.busy = d.hasTemporaries(dir)
	listed := make(map[string]bool, len(dir.Files))
	var failures []error
	for _, e := range dir.Files {
		listed[strings.ToUpper(e.Name)] = true
		failures = append(failures, d.saveFile(e, last))
	}
	// A file that was renamed must not go before its successor is safe.
	if err := errors.Join(failures...); err != nil {
		d.busy = true
		return err
	}
	for name, m := range d.mirrors {
		if !listed[name] {
			delete(d.mirrors, name)
			failures = append(failures, d.remove(m))
		}
	}
	return errors.Join(failures...)
}

func (d *Disk) saveFile(e volume.Entry, last bool) error {
	name := strings.ToUpper(e.Name)
	m := d.mirrors[name]
	dirty := d.dirty[e.Block:][:e.Blocks]
	size := e.Size
	switch {
	case m == nil:
		if _, err := d.folder.Stat(name); !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("%s is not saved: the folder has a file of that name that the volume does not show: %w", name, fs.ErrPermission)
		}
		m = &mirror{hostName: name}
	case size == len(m.stored) && e.Block == m.block && !slices.Contains(dirty, true):
		return nil
	case size > len(m.stored) && !dirty[e.Blocks-1] && e.Block == m.block:
		// To append, the system gives the file all the free blocks that follow it,
		// and takes back the unused ones when it closes the file.
		if d.busy = true; !last {
			return nil
		}
		for size > len(m.stored) && !dirty[(size-1)/volume.BlockSize] {
			size = max(len(m.stored), size-volume.BlockSize)
		}
	}
	stored := make([]byte, size)
	if _, err := d.volume.ReadAt(stored, int64(e.Block)*volume.BlockSize); err != nil && size > 0 {
		return err
	}
	if d.mirrors[name] == nil || !bytes.Equal(stored, m.stored) {
		if err := d.write(m, stored); err != nil {
			return err
		}
	}
	d.mirrors[name], m.block = m, e.Block
	clear(dirty)
	return nil
}

func (d *Disk) write(m *mirror, stored []byte) error {
	data := stored
	if volume.KindOf(m.hostName) == volume.Text && !m.paged {
		var err error
		if data, err = volume.DecodeText(stored); err != nil {
			return fmt.Errorf("%s is not saved: %w", m.hostName, err)
		}
	}
	if err := d.folder.WriteFile(m.hostName, data); err != nil {
		return err
	}
	info, err := d.folder.Stat(m.hostName)
	if err != nil {
		return err
	}
	m.stored, m.stamp = stored, stampOf(info)
	return nil
}

// remove deletes a file of the folder, unless it holds what the system has not seen.
func (d *Disk) remove(m *mirror) error {
	info, err := d.folder.Stat(m.hostName)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case !m.stamp.equal(stampOf(info)):
		d.report(fmt.Errorf("%s is not removed: it has changed in the folder", m.hostName))
		return nil
	}
	return d.folder.Remove(m.hostName)
}
