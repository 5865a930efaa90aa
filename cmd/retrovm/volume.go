package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/retrovm/retrovm/lucidata/flex"
	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
)

type volumeCmd struct {
	Ls  volumeLsCmd  `cmd:"" help:"List the files of a UCSD or FLEX disk."`
	Get volumeGetCmd `cmd:"" help:"Copy a file out of a UCSD or FLEX disk."`
	Put volumePutCmd `cmd:"" help:"Copy a file onto a UCSD disk, in place of any of that name."`
	Rm  volumeRmCmd  `cmd:"" help:"Remove files from a UCSD disk."`
	New volumeNewCmd `cmd:"" help:"Make an empty UCSD disk."`
}

type imageArg struct {
	Image string `arg:"" help:"The disk image."`
}

type rawFlag struct {
	Raw bool `help:"Copy a text file as it is stored, and not as plain text."`
}

// open returns a *volume.Volume or a *flex.Disk.
func (a imageArg) open() (fs.FS, error) {
	data, err := vm.ReadFile(hostFiles{}, a.Image)
	if err != nil {
		return nil, err
	}
	var disk fs.FS
	if !volume.IsImage(data) && flex.IsImage(data) {
		disk, err = flex.Parse(data)
	} else {
		disk, err = volume.Parse(data)
	}
	return disk, a.blame(err)
}

// edit replaces the image, unless change fails.
func (a imageArg) edit(change func(*volume.Volume) error) error {
	disk, err := a.open()
	if err != nil {
		return err
	}
	v, ok := disk.(*volume.Volume)
	if !ok {
		return a.blame(errors.New("a FLEX disk can only be read"))
	}
	if err := change(v); err != nil || !v.Modified() {
		return a.blame(err)
	}
	return writeFiles(outputFile{a.Image, v.Image()})
}

func (a imageArg) blame(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", a.Image, err)
}

type volumeGetCmd struct {
	rawFlag
	imageArg
	Name string `arg:"" help:"The file on the disk."`
	File string `arg:"" optional:"" help:"The host file or folder to write to. The default is standard output."`
}

func (c *volumeGetCmd) Run(std streams) error {
	disk, err := c.open()
	if err != nil {
		return err
	}
	if flexDisk, ok := disk.(*flex.Disk); ok && c.Raw {
		disk = flexDisk.Raw()
	}
	info, err := fs.Stat(disk, c.Name)
	if err != nil {
		return c.blame(err)
	}
	data, err := fs.ReadFile(disk, c.Name)
	if err != nil {
		return c.blame(err)
	}
	if e, ok := info.Sys().(volume.Entry); ok && e.Kind == volume.Text && !c.Raw {
		if data, err = volume.DecodeText(data); err != nil {
			return c.blame(fmt.Errorf("%s: %w; --raw copies it as it is stored", info.Name(), err))
		}
	}
	if c.File == "" || c.File == "-" {
		return std.print(string(data))
	}
	path := c.File
	if target, err := os.Stat(path); err == nil && target.IsDir() {
		path = filepath.Join(path, info.Name())
	}
	if isSameFile(path, c.Image) {
		return usagef("%s is the disk image itself", path)
	}
	return writeFiles(outputFile{path, data})
}

type volumePutCmd struct {
	rawFlag
	imageArg
	File string `arg:"" help:"The host file."`
	Name string `arg:"" optional:"" help:"Its name on the disk. The default is its own, with .pas turned into .TEXT."`
}

func (c *volumePutCmd) Run(streams) error {
	data, err := vm.ReadFile(hostFiles{}, c.File)
	if err != nil {
		return err
	}
	name := cmp.Or(c.Name, filepath.Base(c.File))
	if ext := filepath.Ext(name); c.Name == "" && strings.EqualFold(ext, ".pas") {
		name = strings.TrimSuffix(name, ext) + ".TEXT"
	}
	if volume.KindOf(name) == volume.Text && !c.Raw && !volume.IsText(data) {
		if data, err = volume.EncodeText(data); err != nil {
			return fmt.Errorf("%s: %w", c.File, err)
		}
	}
	return c.edit(func(v *volume.Volume) error { return v.WriteFile(name, data, time.Now()) })
}

type volumeRmCmd struct {
	imageArg
	Names []string `arg:"" name:"name" help:"The files on the disk."`
}

func (c *volumeRmCmd) Run(streams) error {
	return c.edit(func(v *volume.Volume) error {
		for _, name := range c.Names {
			if err := v.Remove(name); err != nil {
				return err
			}
		}
		return nil
	})
}

type volumeNewCmd struct {
	Blocks int    `placeholder:"N" help:"The size in blocks of 512 bytes, up to 32767. The default is 280 for .dsk, .do and .po, and otherwise 1600."`
	Image  string `arg:"" help:"The image to make: in DOS order if it ends in .dsk or .do, with a header if in .2mg."`
	Name   string `arg:"" optional:"" help:"The volume's name, of up to 7 characters. The default is that of the image."`
}

func (c *volumeNewCmd) Run(streams) error {
	const smallFloppy, largeFloppy = 280, 1600
	if _, err := os.Lstat(c.Image); err == nil {
		return fmt.Errorf("%s already exists", c.Image)
	}
	base := filepath.Base(c.Image)
	ext := strings.ToLower(filepath.Ext(base))
	layout := volume.Layout{DOSOrder: ext == ".dsk" || ext == ".do", TwoMG: ext == ".2mg"}
	blocks := largeFloppy
	if layout.DOSOrder || ext == ".po" {
		blocks = smallFloppy
	}
	v, err := volume.New(cmp.Or(c.Name, strings.TrimSuffix(base, filepath.Ext(base))), cmp.Or(c.Blocks, blocks), layout)
	if err != nil {
		return usageError{err}
	}
	return writeFiles(outputFile{c.Image, v.Image()})
}

func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
