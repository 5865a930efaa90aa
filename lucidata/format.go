package lucidata

import (
	"bytes"

	"github.com/retrovm/retrovm/vm"
)

const machineName = "lucidata"

// Format presents the machine to tools. A launch's names are those of [WithFiles].
var Format = &vm.Format{
	Name:        machineName,
	Extensions:  []string{".bin"},
	Dialects:    []string{string(Auto), string(Version12), string(Version22), string(Published)},
	Args:        vm.NameArgs,
	Set:         table.Set(),
	Sniff:       sniff,
	Load:        launch,
	Info:        info,
	Assemble:    language.Assemble,
	Disassemble: disassemble,
}

// sniff has no magic number to go by, so it wants code that is all instructions,
// with nothing but padding after it.
func sniff(data []byte) vm.Match {
	p, err := Parse(data)
	if err != nil || len(bytes.Trim(data[p.size():], "\x00\x1a")) > 0 {
		return vm.NoMatch
	}
	for _, w := range p.words() {
		if w.opcode > opLast {
			return vm.NoMatch
		}
	}
	return vm.Plausible
}

func launch(l vm.Launch, env vm.Env) (vm.Machine, error) {
	opts := []Option{WithFiles(l.Names...), func(o *options) { o.symbols = l.Image.Symbols }}
	if l.Dialect != "" {
		opts = append(opts, WithDialect(Dialect(l.Dialect)))
	}
	return Load(l.Image.Data, env, opts...)
}

func info(image vm.Image) (vm.Record, error) {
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
