package main

import (
	"encoding/json"

	"github.com/retrovm/retrovm/vm"
)

type infoCmd struct {
	machineFlag
	JSON bool   `help:"Print a JSON object."`
	File string `arg:"" help:"An image, or a source."`
}

func (c *infoCmd) Run(std streams) error {
	p, image, err := openImage(c.File, c.Machine.format)
	if err != nil {
		return err
	}
	facts, err := p.format.Info(image)
	if err != nil {
		return p.blame(err)
	}
	facts = append(vm.Record{vm.TextField("machine", p.format.Name)}, facts...)
	if !c.JSON {
		return std.print(facts.String())
	}
	object, err := json.MarshalIndent(facts, "", "  ")
	if err != nil {
		return err
	}
	return std.print(string(object) + "\n")
}
