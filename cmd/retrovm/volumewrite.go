package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
)

// keepVolumes arranges what becomes of a booted system's disks when the run ends.
func (g *guest) keepVolumes() error {
	var volumes []*volume.Volume
	if m, ok := g.machine.(*ucsd.Machine); ok {
		volumes = m.Volumes()
	}
	if g.flags.Write && len(volumes) == 0 {
		return usagef("--write saves the disks of a booted UCSD system, and %s is none", g.flags.File)
	}
	paths := slices.Concat([]string{g.flags.File}, g.flags.Args)
	images := slices.Concat([]vm.Image{g.launch.Image}, g.launch.More)
	for i, v := range volumes {
		path := paths[i]
		if g.flags.Write && slices.ContainsFunc(paths[:i], func(earlier string) bool { return isSameFile(earlier, path) }) {
			return usagef("%s is given twice, so --write would lose the changes to one", path)
		}
		// Each is saved by itself, so that one failure does not cost the others.
		g.atEnd = append(g.atEnd, func() error { return g.keepVolume(path, images[i].Data, v) })
	}
	return nil
}

func (g *guest) keepVolume(path string, original []byte, v *volume.Volume) error {
	if !v.Modified() {
		return nil
	}
	if !g.flags.Write {
		g.std.note("the run changed %s in memory only; keep such changes with --write", text.Escape(path))
		return nil
	}
	image := v.Image()
	err := checkUnchanged(path, original)
	if err == nil {
		err = writeFiles(outputFile{path, image})
	}
	if err == nil {
		return nil
	}
	rescued, failure := rescue(path, image)
	if failure != nil {
		return errors.Join(err, failure)
	}
	return fmt.Errorf("%w; the disk as the run left it is in %s", err, rescued)
}

// checkUnchanged guards what another program has written to an image meanwhile.
func checkUnchanged(path string, original []byte) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not replaced: it is no regular file", path)
	}
	now, err := vm.ReadFile(hostFiles{}, path)
	if err == nil && !bytes.Equal(now, original) {
		return fmt.Errorf("%s is not replaced: something else has changed it during the run", path)
	}
	return err
}

// rescue writes an image that cannot go to its own place to a temporary file.
func rescue(path string, image []byte) (string, error) {
	file, err := os.CreateTemp("", "retrovm-*-"+filepath.Base(path))
	if err != nil {
		return "", err
	}
	_, err = file.Write(image)
	if err = errors.Join(err, file.Close()); err != nil {
		return "", errors.Join(err, os.Remove(file.Name()))
	}
	return file.Name(), nil
}

// isCodefile reports whether an image is a UCSD program, which unlike a system
// volume takes no more volumes.
func isCodefile(format *vm.Format, image vm.Image) bool {
	return format == ucsd.Format && !volume.IsImage(image.Data) && format.Sniff(image.Data) != vm.NoMatch
}
