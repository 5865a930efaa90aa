package cornerstone

import (
	"bytes"
	"slices"

	"github.com/retrovm/retrovm/vm"
)

const machineName = "cornerstone"

// Format presents the machine to tools. An image's Data is the .MME file, and its
// Companion the .OBJ file. Its assembly language is that of .cas files.
var Format = NewFormat()

// NewFormat returns a variant of [Format] whose machines have the given options.
func NewFormat(opts ...Option) *vm.Format {
	return &vm.Format{
		Name:               machineName,
		Extensions:         []string{".mme"},
		CompanionExtension: ".obj",
		AssemblyExtensions: []string{".cas"},
		Set:                table.Set(),
		Sniff:              sniff,
		Info:               describe,
		Assemble:           assemble,
		Disassemble:        disassemble,
		Load: func(launch vm.Launch, env vm.Env) (vm.Machine, error) {
			return start(launch, env, slices.Clip(opts))
		},
	}
}

// sniff knows only .MME files: nothing marks a .OBJ file but its extension.
func sniff(data []byte) vm.Match {
	if bytes.HasPrefix(data, []byte(signature)) {
		return vm.Certain
	}
	if _, err := parseTables(data); err == nil {
		return vm.Plausible
	}
	return vm.NoMatch
}

func start(launch vm.Launch, env vm.Env, opts []Option) (*Machine, error) {
	return Load(launch.Image.Data, launch.Image.Companion, env, append(opts, withSymbols(launch.Image.Symbols))...)
}

func describe(image vm.Image) (vm.Record, error) {
	p, err := Parse(image.Data, image.Companion)
	if err != nil {
		return nil, err
	}
	var modules []vm.Record
	for i, mod := range p.Modules {
		modules = append(modules, vm.Record{
			vm.TextField("name", moduleLabel(i)),
			vm.NumberField("offset", mod.Offset),
			vm.NumberField("bytes", mod.Size),
			vm.NumberField("exports", len(mod.Exports)),
			vm.NumberField("procedures", len(p.survey(&mod).headers)),
			vm.NumberField("globals", len(mod.Globals)),
		})
	}
	return vm.Record{
		vm.TextField("entry", p.selectorLabel(p.Entry)),
		vm.NumberField("code_bytes", p.codeSize),
		vm.NumberField("data_bytes", len(p.object)-p.codeSize),
		vm.NumberField("ram_words", len(p.RAM)/2),
		vm.NumberField("globals", len(p.Globals)),
		vm.RowsField("modules", modules),
	}, nil
}
