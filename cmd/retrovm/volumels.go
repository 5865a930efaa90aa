package main

import (
	"fmt"
	"io/fs"
	"strings"
	"time"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/lucidata/flex"
	"github.com/retrovm/retrovm/ucsd/volume"
)

type volumeLsCmd struct{ imageArg }

func (c *volumeLsCmd) Run(std streams) error {
	disk, err := c.open()
	if err != nil {
		return err
	}
	var listing strings.Builder
	switch disk := disk.(type) {
	case *volume.Volume:
		err = listVolume(&listing, disk)
	case *flex.Disk:
		err = listFlex(&listing, disk)
	}
	if err != nil {
		return c.blame(err)
	}
	return std.print(listing.String())
}

func listVolume(out *strings.Builder, v *volume.Volume) error {
	d, err := v.Directory()
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "%s: (UCSD, %v)\n", d.Name, v.Layout())
	for _, e := range d.Files {
		fmt.Fprintf(out, "%-15s %5d blocks %8d bytes  %-10s  %v\n", e.Name, e.Blocks, e.Size, showDate(e.Date), e.Kind)
	}
	fmt.Fprintf(out, "%s, %d blocks used, %d unused\n", countFiles(len(d.Files)), d.Blocks-d.Unused(), d.Unused())
	return nil
}

func listFlex(out *strings.Builder, disk *flex.Disk) error {
	entries, err := fs.ReadDir(disk.Raw(), ".")
	if err != nil {
		return err
	}
	label, _, _ := strings.Cut(disk.Name, "\x00")
	fmt.Fprintf(out, "%s (FLEX, %d tracks of %d sectors)\n", text.Escape(label), disk.Tracks, disk.SectorsPerTrack)
	for _, entry := range entries {
		name := text.Escape(entry.Name())
		if info, err := entry.Info(); err != nil {
			fmt.Fprintf(out, "%-12s %s\n", name, printable(err))
		} else {
			fmt.Fprintf(out, "%-12s %8d bytes  %s\n", name, info.Size(), showDate(info.ModTime()))
		}
	}
	fmt.Fprintf(out, "%s, %d sectors unused\n", countFiles(len(entries)), disk.FreeSectors)
	return nil
}

func showDate(date time.Time) string {
	if date.IsZero() {
		return "-"
	}
	return date.Format(time.DateOnly)
}

func countFiles(n int) string {
	if n == 1 {
		return "1 file"
	}
	return fmt.Sprintf("%d files", n)
}
