package k1bus

import (
	"errors"
	"slices"
	"strings"

	"github.com/retrovm/retrovm/vm"
)

const machineName = "k1bus"

// Format presents the machine to tools. Its Load is for running main, and refuses
// an image that has none.
var Format = NewFormat()

// NewFormat returns a variant of [Format] whose machines have the given options.
func NewFormat(opts ...Option) *vm.Format {
	return &vm.Format{
		Name:        machineName,
		Extensions:  []string{".eeprom"},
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

func sniff(data []byte) vm.Match {
	r := reader{data: data}
	if r.byte("the ID") == identityChunk && isIdentity(r.list("the chunk")) {
		return vm.Certain
	}
	return vm.NoMatch
}

func start(launch vm.Launch, env vm.Env, opts []Option) (*Machine, error) {
	prog, err := Parse(launch.Image.Data)
	if err != nil {
		return nil, err
	}
	if prog.mainProcedure() == nil {
		return nil, errors.New(noMain)
	}
	return New(prog, env, append(opts, withSymbols(launch.Image.Symbols))...)
}

func describe(image vm.Image) (vm.Record, error) {
	p, err := Parse(image.Data)
	if err != nil {
		return nil, err
	}
	var structs, chunks []vm.Record
	for i, members := range p.structs {
		structs = append(structs, vm.Record{
			vm.TextField("type", (firstStruct + dataType(i)).String()),
			vm.ListField("members", typeList(members)),
		})
	}
	for _, c := range p.chunks {
		chunks = append(chunks, vm.Record{
			vm.TextField("id", string(rune(c.id))),
			vm.NumberField("offset", c.offset),
			vm.NumberField("size", len(c.data)),
		})
	}
	return vm.Record{
		vm.TextField("format", "K1-Bus EEPROM, "+magic),
		vm.NumberField("size", len(image.Data)),
		vm.TextField("board", p.Board),
		vm.TextField("device_name", p.DeviceName),
		vm.TextField("card_name", p.CardName),
		vm.TextField("version", p.Version),
		vm.TextField("copyright", p.Copyright),
		vm.TextField("license", strings.Join(p.License, " ")),
		vm.TextField("help", strings.Join(p.Help, " ")),
		vm.ListField("class", p.Class.names()),
		vm.FlagField("needs_a4_a5", p.NeedsA4A5),
		vm.FlagField("burst_output", p.BurstOutput),
		vm.NumberField("cycle_time", p.CycleTime),
		vm.NumberField("priority", p.Priority),
		vm.NumberField("subdevices", p.Subdevices),
		vm.RowsField("structs", structs),
		vm.ListField("globals", typeList(p.globals)),
		vm.RowsField("procedures", describeProcedures(p.procedures)),
		vm.RowsField("commands", describeProcedures(p.commands)),
		vm.RowsField("chunks", chunks),
	}, nil
}

func describeProcedures(procedures []*procedure) []vm.Record {
	var rows []vm.Record
	for _, proc := range procedures {
		var row vm.Record
		if proc.id != commandID {
			row = vm.Record{vm.NumberField("id", proc.id), vm.FlagField("disposable", proc.disposable)}
		}
		rows = append(rows, append(row,
			vm.TextField("name", proc.name),
			vm.NumberField("offset", proc.offset),
			vm.NumberField("size", len(proc.code)),
			vm.TextField("result", proc.result.String()),
			vm.ListField("arguments", typeList(proc.args)),
			vm.ListField("locals", typeList(proc.locals)),
		))
	}
	return rows
}
