package pl0

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/retrovm/retrovm/pl0/compiler"
	"github.com/retrovm/retrovm/pl0/internal/pcode"
	"github.com/retrovm/retrovm/vm"
)

const machineName = "pl0"

// Format presents the machine to tools. The arguments of a run are the images
// of further processes.
var Format = NewFormat()

// NewFormat returns a variant of [Format] whose machines have the given options.
func NewFormat(opts ...Option) *vm.Format {
	return &vm.Format{
		Name:               machineName,
		Extensions:         []string{".pcd"},
		AssemblyExtensions: []string{".lst"},
		SourceExtensions:   []string{".pll", ".pl0"},
		Dialects:           dialects(),
		Args:               vm.ImageArgs,
		Set:                table.Set(),
		Sniff:              sniff,
		Info:               describe,
		Assemble:           assemble,
		Disassemble:        disassemble,
		Compile:            compiler.Compile,
		Load: func(launch vm.Launch, env vm.Env) (vm.Machine, error) {
			return start(launch, env, slices.Clip(opts))
		},
	}
}

func start(launch vm.Launch, env vm.Env, opts []Option) (*Machine, error) {
	var programs []*Program
	for _, image := range append([]vm.Image{launch.Image}, launch.More...) {
		p, err := Parse(image.Data)
		if err != nil && len(programs) > 0 {
			err = fmt.Errorf("process %d: %w", len(programs)+1, err)
		}
		if err != nil {
			return nil, err
		}
		if p.symbols = image.Symbols; image.Name != "" {
			p.name = filepath.Base(image.Name)
		}
		programs = append(programs, p)
	}
	if launch.Dialect != "" {
		opts = append(opts, WithDialect(Dialect(launch.Dialect)))
	}
	return New(programs[0], env, append(opts, WithProcesses(programs[1:]...))...)
}

// sniff has no magic number to go by. Every compiler begins an image with a jump
// or by making room for variables, and emits only legal opcodes.
func sniff(data []byte) vm.Match {
	p, err := parse(data)
	if err != nil {
		return vm.NoMatch
	}
	first := pcode.At(p.code, 0)
	jumps := first.Op == pcode.JMP && first.N > 0 && int(first.N) < p.Len()
	reserves := first.Op == pcode.INT && first.N >= 0
	if first.Level != 0 || !jumps && !reserves {
		return vm.NoMatch
	}
	for addr := range p.Len() {
		if !pcode.At(p.code, addr).Op.Legal() {
			return vm.NoMatch
		}
	}
	return vm.Plausible
}

func describe(image vm.Image) (vm.Record, error) {
	p, err := Parse(image.Data)
	if err != nil {
		return nil, err
	}
	var called [len(pcode.ServiceNames)]bool
	illegal := 0
	for addr := range p.Len() {
		in, ok := table.Set().Decode(p.code, addr)
		switch {
		case !ok || in.Op.Illegal:
			illegal++
		case in.Op.Code == byte(pcode.CSP) && uint(in.Args[1]) < uint(len(called)):
			called[in.Args[1]] = true
		}
	}
	var services []string
	for service, name := range pcode.ServiceNames {
		if called[service] {
			services = append(services, name)
		}
	}
	p.symbols = image.Symbols
	var procedures []vm.Record
	for _, proc := range p.outline().Procedures {
		procedures = append(procedures, vm.Record{
			vm.TextField("name", proc.Name),
			vm.NumberField("address", proc.Addr),
			vm.NumberField("instructions", proc.End-proc.Addr),
		})
	}
	return vm.Record{
		vm.TextField("layout", p.Layout.String()),
		vm.NumberField("instructions", p.Len()),
		vm.NumberField("illegal_instructions", illegal),
		vm.ListField("services", services),
		vm.RowsField("procedures", procedures),
	}, nil
}
