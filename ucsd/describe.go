package ucsd

import (
	"maps"
	"slices"
	"time"

	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
)

func describe(image vm.Image) (vm.Record, error) {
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
