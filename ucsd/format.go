package ucsd

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
)

const machineName = "ucsd"

// Format presents the machine to tools. It runs a codefile, or boots a volume; the
// arguments of a run are then further volumes.
var Format = NewFormat()

// NewFormat returns a variant of [Format] whose machines have the given options.
func NewFormat(opts ...Option) *vm.Format {
	return &vm.Format{
		Name:        machineName,
		Extensions:  slices.Concat([]string{".code"}, volumeExtensions),
		Dialects:    dialects(),
		Args:        vm.ImageArgs,
		Set:         table.Set(),
		Sniff:       sniff,
		Info:        describe,
		Assemble:    assemble,
		Disassemble: disassembleImage,
		Load: func(launch vm.Launch, env vm.Env) (vm.Machine, error) {
			return start(launch, env, slices.Clip(opts))
		},
	}
}

func sniffCodefile(data []byte) vm.Match {
	prog, err := parse(data)
	if err != nil {
		return vm.NoMatch
	}
	for _, s := range prog.Segments {
		if len(s.proceduresByAddress()) > 0 {
			return vm.Plausible
		}
	}
	return vm.NoMatch
}

var volumeExtensions = []string{".vol", ".dsk", ".po", ".do", ".2mg"}

// isVolume goes by the content, and by the name only to choose which error to give.
func isVolume(image vm.Image) bool {
	named := slices.Contains(volumeExtensions, strings.ToLower(path.Ext(image.Name)))
	return volume.IsImage(image.Data) || named && sniffCodefile(image.Data) == vm.NoMatch
}

func sniff(data []byte) vm.Match {
	if volume.IsImage(data) {
		return vm.Plausible
	}
	return sniffCodefile(data)
}

func start(launch vm.Launch, env vm.Env, opts []Option) (*Machine, error) {
	if launch.Dialect != "" {
		opts = append(opts, WithDialect(Dialect(launch.Dialect)))
	}
	if !isVolume(launch.Image) {
		if len(launch.More) > 0 {
			return nil, errors.New("a codefile runs by itself: only a system volume takes more volumes")
		}
		prog, err := Parse(launch.Image.Data)
		if err != nil {
			return nil, err
		}
		prog.symbols = launch.Image.Symbols
		return New(prog, env, opts...)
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
