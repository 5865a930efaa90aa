// Newmachine builds a sixth machine from the public API. machine.go is all that
// it needs, and lower.go makes it fast. This file assembles, lists and runs a program.
package main

import (
	"context"
	_ "embed"
	"fmt"
	"log"
	"os"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

//go:embed gcd.asm
var gcd []byte

func main() {
	image, err := asm.Assemble(format, vm.Source{Name: "gcd.asm", Text: gcd})
	if err != nil {
		log.Fatal(err)
	}
	listing, err := asm.Disassemble(format, image)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(listing)

	// Add Trace: os.Stderr to see each instruction.
	m, err := format.Start(vm.Launch{Image: image}, vm.Env{Output: os.Stdout})
	if err != nil {
		log.Fatal(err)
	}
	if err := m.Run(context.Background()); err != nil {
		log.Fatal(err)
	}
	fmt.Println("steps:", m.Steps())
}
