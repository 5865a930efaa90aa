package lucidata

import (
	"slices"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
)

const machineName = "lucidata"

// Format presents the machine to tools. The arguments of a run are the names
// of [WithFileNames].
var Format = NewFormat()

// NewFormat returns a variant of [Format] whose machines have the given options.
func NewFormat(opts ...Option) *vm.Format {
	return &vm.Format{
		Name:        machineName,
		Extensions:  []string{".bin"},
		Dialects:    dialects(),
		Args:        vm.NameArgs,
		Set:         table.Set(),
		Sniff:       sniff,
		Info:        describe,
		Assemble:    assemble,
		Disassemble: disassemble,
		Load: func(launch vm.Launch, env vm.Env) (vm.Machine, error) {
			return start(launch, env, slices.Clip(opts))
		},
	}
}

// sniff has no magic number to go by, so it wants code that is all instructions,
// with nothing but padding after it.
func sniff(data []byte) vm.Match {
	p, err := Parse(data)
	if err != nil || !text.IsPadding(data[p.size():]) {
		return vm.NoMatch
	}
	for _, w := range p.words() {
		if w.opcode > opLast {
			return vm.NoMatch
		}
	}
	return vm.Plausible
}

func start(launch vm.Launch, env vm.Env, opts []Option) (*Machine, error) {
	if len(launch.Names) > 0 {
		opts = append(opts, WithFileNames(launch.Names...))
	}
	if launch.Dialect != "" {
		opts = append(opts, WithDialect(Dialect(launch.Dialect)))
	}
	return Load(launch.Image.Data, env, append(opts, withSymbols(launch.Image.Symbols))...)
}

func describe(image vm.Image) (vm.Record, error) {
	p, err := Parse(image.Data)
	if err != nil {
		return nil, err
	}
	instructions := 0
	for range p.words() {
		instructions++
	}
	var ranges, routines []vm.Record
	for i, r := range p.Ranges {
		ranges = append(ranges, vm.Record{vm.NumberField("entry", i), vm.NumberField("low", int(r.Low)), vm.NumberField("high", r.high())})
	}
	o := newOutline(p, image.Symbols)
	for _, r := range o.symbols.Procedures {
		if o.entries[r.Addr] != "" {
			routines = append(routines, vm.Record{vm.TextField("name", r.Name), vm.NumberField("entry", r.Addr), vm.NumberField("body", p.body(r.Addr))})
		}
	}
	return vm.Record{
		vm.TextField("dialect", string(p.dialect())),
		vm.NumberField("highest_opcode", int(p.HighestOpcode)),
		vm.NumberField("code_bytes", len(p.Code)),
		vm.NumberField("instructions", instructions),
		vm.NumberField("trailing_bytes", len(image.Data)-p.size()),
		vm.RowsField("ranges", ranges),
		vm.RowsField("routines", routines),
	}, nil
}
