package k1bus

import (
	"errors"
	"strings"

	"github.com/retrovm/retrovm/vm"
)

// Format presents the machine to tools that do not know it. Its Load is for
// running main, and refuses an image that has none.
var Format = &vm.Format{
	Name:        "k1bus",
	Extensions:  []string{".eeprom"},
	Set:         table.Set(),
	Sniff:       sniff,
	Load:        launch,
	Info:        describe,
	Assemble:    assemble,
	Disassemble: disassemble,
}

func sniff(data []byte) vm.Match {
	r := reader{data: data}
	if r.byte("the ID") == identityChunk && isIdentity(r.list("the chunk")) {
		return vm.Certain
	}
	return vm.NoMatch
}

func launch(l vm.Launch, env vm.Env) (vm.Machine, error) {
	program, err := Parse(l.Image.Data)
	if err != nil {
		return nil, err
	}
	if program.mainProcedure() == nil {
		return nil, errors.New(noMain)
	}
	return New(program, env, withSymbols(l.Image.Symbols))
}

func describe(image vm.Image) (vm.Record, error) {
	p, err := Parse(image.Data)
	if err != nil {
		return nil, err
	}
	var structs, chunks []vm.Record
	for i, members := range p.Structs {
		structs = append(structs, vm.Record{
			vm.TextField("type", (FirstStruct + Type(i)).String()),
			vm.ListField("members", typeList(members)),
		})
	}
	for _, c := range p.Chunks {
		chunks = append(chunks, vm.Record{
			vm.TextField("id", string(rune(c.ID))),
			vm.NumberField("offset", c.Offset),
			vm.NumberField("size", len(c.Data)),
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
		vm.ListField("globals", typeList(p.Globals)),
		vm.RowsField("procedures", describeProcedures(p.Procedures)),
		vm.RowsField("commands", describeProcedures(p.Commands)),
		vm.RowsField("chunks", chunks),
	}, nil
}

func describeProcedures(procedures []*Procedure) []vm.Record {
	var rows []vm.Record
	for _, proc := range procedures {
		var row vm.Record
		if proc.ID != commandID {
			row = vm.Record{vm.NumberField("id", proc.ID), vm.FlagField("disposable", proc.Disposable)}
		}
		rows = append(rows, append(row,
			vm.TextField("name", proc.Name),
			vm.NumberField("offset", proc.Offset),
			vm.NumberField("size", len(proc.Code)),
			vm.TextField("result", proc.Result.String()),
			vm.ListField("arguments", typeList(proc.Args)),
			vm.ListField("locals", typeList(proc.Locals)),
		))
	}
	return rows
}
