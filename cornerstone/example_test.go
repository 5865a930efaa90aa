package cornerstone_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/retrovm/retrovm/cornerstone"
	"github.com/retrovm/retrovm/vm"
)

func assemble(source string) vm.Image {
	image, err := cornerstone.Format.Assemble(vm.Source{Name: "example.cas", Text: []byte(source)})
	if err != nil {
		log.Fatal(err)
	}
	return image
}

// Without a screen of the host's, the final screen goes to the output.
func Example() {
	image := assemble(`
		GREETING:: .string "Hello, MME"
		.module Main
		.export Start, 0
		.proc Start
			PUSH GREETING
			PUSH 10
			PUSH 0
			PRINTV
			HALT 1
		.endproc
		.entry Start`)
	m, err := cornerstone.Load(image.Data, image.Companion, vm.Env{Output: os.Stdout})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Run(context.Background()), m.Steps())
	// Output:
	// Hello, MME
	// <nil> 5
}

func ExampleWithPrinter() {
	image := assemble(`
		NAME:: .string "PRN"
		TEXT:: .word 0, 'O', 'K'
		.module Main
		.export Start, 0
		.proc Start
			PUSH TEXT
			PUSH NAME
			PUSH 0
			OPEN 1
			PUSH 2
			WRITE
			HALT 1
		.endproc
		.entry Start`)
	m, err := cornerstone.Load(image.Data, image.Companion, vm.Env{}, cornerstone.WithPrinter(os.Stdout))
	if err != nil {
		log.Fatal(err)
	}
	if err := m.Run(context.Background()); err != nil {
		log.Fatal(err)
	}
	// Output: OK
}
