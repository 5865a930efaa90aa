package ucsd

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
)

// The functions of Format, which takes volumes as well as codefiles.

var volumeExtensions = []string{".vol", ".dsk", ".po", ".do", ".2mg"}

// isVolume goes by the content, and by the name only to choose which error to give.
func isVolume(image vm.Image) bool {
	named := slices.Contains(volumeExtensions, strings.ToLower(path.Ext(image.Name)))
	return volume.IsImage(image.Data) || named && sniffCodefile(image.Data) == vm.NoMatch
}

func sniffImage(data []byte) vm.Match {
	if volume.IsImage(data) {
		return vm.Plausible
	}
	return sniffCodefile(data)
}

func loadImage(launch vm.Launch, env vm.Env) (vm.Machine, error) {
	if !isVolume(launch.Image) {
		if len(launch.More) > 0 {
			return nil, errors.New("a codefile runs by itself: only a system volume takes more volumes")
		}
		return loadCodefile(launch, env)
	}
	var volumes []*volume.Volume
	for _, image := range slices.Concat([]vm.Image{launch.Image}, launch.More) {
		v, err := volume.Parse(image.Data)
		if err != nil {
			if image.Name != "" {
				err = fmt.Errorf("%s: %w", image.Name, err)
			}
			return nil, err
		}
		volumes = append(volumes, v)
	}
	var opts []Option
	if launch.Dialect != "" {
		opts = append(opts, WithDialect(Dialect(launch.Dialect)))
	}
	return Boot(volumes, env, opts...)
}

func disassembleImage(image vm.Image) (string, error) {
	if !isVolume(image) {
		return disassemble(image)
	}
	if _, err := volume.Parse(image.Data); err != nil {
		return "", err
	}
	return "", &vm.FormatError{Format: "UCSD volume", Message: "only a codefile has a listing: take one out of the volume first"}
}

func describeImage(image vm.Image) (vm.Record, error) {
	if !isVolume(image) {
		return describeCodefile(image)
	}
	v, err := volume.Parse(image.Data)
	if err != nil {
		return nil, err
	}
	dir, err := v.Directory()
	if err != nil {
		return nil, err
	}
	var files []vm.Record
	for _, e := range dir.Files {
		date := ""
		if !e.Date.IsZero() {
			date = e.Date.Format(time.DateOnly)
		}
		files = append(files, vm.Record{
			vm.TextField("name", e.Name),
			vm.TextField("kind", e.Kind.String()),
			vm.NumberField("block", e.Block),
			vm.NumberField("blocks", e.Blocks),
			vm.NumberField("bytes", e.Size),
			vm.TextField("date", date),
		})
	}
	_, _, unbootable := readSystem(v)
	return vm.Record{
		vm.TextField("format", "volume"),
		vm.TextField("name", dir.Name),
		vm.TextField("layout", v.Layout().String()),
		vm.FlagField("bootable", unbootable == nil),
		vm.NumberField("blocks", dir.Blocks),
		vm.NumberField("unused_blocks", dir.Unused()),
		vm.RowsField("files", files),
	}, nil
}
