package ucsd

import (
	"maps"
	"slices"

	"github.com/retrovm/retrovm/vm"
)

// Format presents the P-machine to tools that serve any machine.
var Format = &vm.Format{
	Name:        "ucsd",
	Extensions:  slices.Concat([]string{".code"}, volumeExtensions),
	Args:        vm.ImageArgs,
	Dialects:    []string{string(UCSD), string(Apple)},
	Set:         table.Set(),
	Sniff:       sniffImage,
	Load:        loadImage,
	Info:        describeImage,
	Assemble:    assemble,
	Disassemble: disassembleImage,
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

func loadCodefile(launch vm.Launch, env vm.Env) (vm.Machine, error) {
	prog, err := Parse(launch.Image.Data)
	if err != nil {
		return nil, err
	}
	prog.symbols = launch.Image.Symbols
	var opts []Option
	if launch.Dialect != "" {
		opts = append(opts, WithDialect(Dialect(launch.Dialect)))
	}
	return New(prog, env, opts...)
}

func describeCodefile(image vm.Image) (vm.Record, error) {
	prog, err := Parse(image.Data)
	if err != nil {
		return nil, err
	}
	var segments, procedures []vm.Record
	for _, s := range prog.Segments {
		segments = append(segments, vm.Record{
			vm.NumberField("number", s.Number),
			vm.TextField("name", s.Name),
			vm.TextField("kind", s.kind.String()),
			vm.NumberField("slot", s.slot),
			vm.NumberField("bytes", len(s.Code)+s.dataSize),
			vm.NumberField("procedures", len(s.procedures)),
		})
		for _, p := range s.procedures {
			procedures = append(procedures, vm.Record{
				vm.TextField("segment", s.title()),
				vm.NumberField("number", p.number),
				vm.TextField("kind", p.kind.String()),
				vm.NumberField("level", p.level),
				vm.NumberField("parameter_bytes", p.parameters),
				vm.NumberField("local_bytes", p.locals),
				vm.NumberField("code_bytes", p.table-p.entry),
				vm.TextField("name", s.externals[p.number]),
			})
		}
	}
	return vm.Record{
		vm.TextField("format", "codefile"),
		vm.TextField("flavour", prog.flavour()),
		vm.TextField("dialect", string(prog.Dialect)),
		vm.NumberField("version", prog.version),
		vm.TextField("comment", prog.comment),
		vm.ListField("needed_units", prog.neededUnits()),
		vm.ListField("externals", prog.externals()),
		vm.RowsField("segments", segments),
		vm.RowsField("procedures", procedures),
	}, nil
}

// flavour names the compiler that the file seems to come from.
func (p *Program) flavour() string {
	const version11 = 2 // also what the cross compiler writes
	switch {
	case p.version == versionApple13:
		return "Apple Pascal 1.3"
	case p.version == versionApple12:
		return "Apple Pascal 1.2"
	case p.Dialect == Apple && p.version == version11:
		return "Apple Pascal 1.1"
	case p.Dialect == Apple:
		return "Apple Pascal 1.0"
	case p.version == version11:
		return "UCSD II.0, cross-compiled"
	}
	return "UCSD II.0"
}

// neededUnits names the units that the file uses and does not hold. The cross
// compiler does not declare its intrinsic units, so the calls count too.
func (p *Program) neededUnits() []string {
	numbers := slices.AppendSeq(slices.Clone(p.intrinsics), maps.Keys(p.unitNames))
	for _, s := range p.Segments {
		for in := range s.instructions() {
			if in.Op.Code == opCXP && standardIntrinsic(in.Args[0]).name != "" && !slices.Contains(numbers, in.Args[0]) {
				numbers = append(numbers, in.Args[0])
			}
		}
	}
	slices.Sort(numbers)
	units := p.unlinkedUnits()
	for _, number := range slices.Compact(numbers) {
		if p.segment(number) == nil {
			units = append(units, p.unitTitle(number))
		}
	}
	return units
}

// externals returns the names of the procedures that the linker has yet to supply.
func (p *Program) externals() []string {
	var names []string
	for _, s := range p.Segments {
		for _, name := range s.externals {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
