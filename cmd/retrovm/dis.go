package main

import "github.com/retrovm/retrovm/vm/asm"

type disCmd struct {
	machineFlag
	File string `arg:"" help:"An image, or a source."`
}

func (c *disCmd) Run(std streams) error {
	p, image, err := openImage(c.File, c.Machine.format)
	if err != nil {
		return err
	}
	listing, err := asm.Disassemble(p.format, image)
	if err != nil {
		return p.blame(err)
	}
	return std.print(listing)
}
