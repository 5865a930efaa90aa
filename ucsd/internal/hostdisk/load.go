package hostdisk

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/retrovm/retrovm/ucsd/volume"
)

// The folder may not fill the volume, or nothing could be compiled to it.
const (
	spareFiles  = 2
	spareBlocks = 2048
)

// load brings the volume up to date with the folder.
func (d *Disk) load() error {
	files, err := d.folder.List()
	if err != nil {
		return err
	}
	present := make(map[string]bool, len(files))
	for _, info := range files {
		present[info.Name()] = true
	}
	for name, m := range d.mirrors {
		if !present[m.hostName] {
			d.forget(name)
		}
	}
	slices.SortStableFunc(files, func(a, b fs.FileInfo) int { return cmp.Compare(rank(a), rank(b)) })
	for _, info := range files {
		err := d.loadFile(info)
		if err == nil {
			delete(d.leftOut, info.Name())
			continue
		}
		name := strings.ToUpper(info.Name())
		if m := d.mirrors[name]; m != nil && m.hostName == info.Name() {
			d.forget(name) // or the system would compile the old text
		}
		if !d.leftOut[info.Name()] {
			if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
				err = pathErr.Err
			}
			d.report(fmt.Errorf("%s is left out: %w", info.Name(), err))
		}
		d.leftOut[info.Name()] = true
	}
	dir, err := d.volume.Directory()
	if err != nil {
		return err
	}
	for _, e := range dir.Files {
		if m := d.mirrors[strings.ToUpper(e.Name)]; m != nil {
			m.block = e.Block
		}
	}
	return nil
}

// rank orders files by their claim to a place in the directory.
func rank(info fs.FileInfo) int {
	switch volume.KindOf(info.Name()) {
	case volume.Text:
		return 0
	case volume.Code:
		return 1
	}
	return 2
}

func (d *Disk) forget(name string) {
	d.volume.Remove(name) // fails only if it is gone already
	delete(d.mirrors, name)
}

func (d *Disk) loadFile(info fs.FileInfo) error {
	name := strings.ToUpper(info.Name())
	old := d.mirrors[name]
	switch {
	case old != nil && old.hostName != info.Name():
		return fmt.Errorf("its name differs only in case from %s", old.hostName)
	case old != nil && old.stamp.equal(stampOf(info)) && !info.ModTime().IsZero():
		return nil
	}
	if err := d.checkRoom(info, old); err != nil {
		return err
	}
	data, err := d.folder.ReadFile(info.Name())
	if err != nil {
		return err
	}
	m := &mirror{hostName: info.Name(), stamp: stampOf(info), stored: data, paged: volume.IsText(data)}
	if volume.KindOf(name) == volume.Text && !m.paged {
		if m.stored, err = volume.EncodeText(data); err != nil {
			return err
		}
	}
	if old == nil || !bytes.Equal(old.stored, m.stored) {
		if err := d.volume.WriteFile(info.Name(), m.stored, info.ModTime()); err != nil {
			return err
		}
	}
	d.mirrors[name] = m
	return nil
}

// checkRoom tells, without reading the file, whether it may join the volume.
func (d *Disk) checkRoom(info fs.FileInfo, old *mirror) error {
	if err := volume.CheckName(info.Name()); err != nil {
		return err
	}
	if old == nil && len(d.mirrors) >= volume.MaxFiles-spareFiles {
		return fmt.Errorf("the volume takes %d of the folder's files", volume.MaxFiles-spareFiles)
	}
	room := (volume.MaxBlocks - spareBlocks) * volume.BlockSize
	for _, m := range d.mirrors {
		if m != old {
			room -= len(m.stored)
		}
	}
	if info.Size() > int64(room) {
		return fmt.Errorf("it has %d bytes, and the volume has room for %d", info.Size(), max(room, 0))
	}
	return nil
}
