package asm_test

import (
	"fmt"
	"log"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

var counter = vm.NewTable([]vm.Op[any]{
	{Code: 1, Name: "ADD", Operands: []vm.Operand{vm.Int8("amount")}},
	{Code: 2, Name: "JNZ", Operands: []vm.Operand{vm.Uint8("target").As(vm.Target)}},
}).Set()

func Example() {
	format := &vm.Format{Name: "counter", Set: counter}
	image, err := asm.Assemble(format, vm.Source{Name: "down.s", Text: []byte(`
		ADD 2*5
	down:	ADD -1
		JNZ down`)})
	if err != nil {
		log.Fatal(err)
	}
	listing, err := asm.Disassemble(format, image)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("% x\n%s", image.Data, listing)
	// Output:
	// 01 0a 01 ff 02 02
	// .machine counter
	//
	// 00000:  ADD 10
	// L2:
	// 00002:  ADD -1
	// 00004:  JNZ L2
}

// This machine's image is a byte that holds the entry point, and then the code.
func ExampleLanguage() {
	language := asm.Language{Machine: "counter", Set: counter, Container: func(a *asm.Assembler) asm.Container {
		entry := 0
		return asm.Container{
			Statement: func(s *asm.Statement) bool {
				if s.Op != ".entry" {
					return false
				}
				entry = a.EvalIn(s.Args, 0, 255)
				return true
			},
			Finish: func() vm.Image { return vm.Image{Data: append([]byte{byte(entry)}, a.Section.Bytes...)} },
		}
	}}
	image, err := language.Assemble(vm.Source{Name: "go.s", Text: []byte(".entry go\nADD 1\ngo: JNZ 0")})
	if err != nil {
		log.Fatal(err)
	}

	listing := language.NewListing()
	listing.Linef(".entry start")
	listing.Code(asm.Block{Code: image.Data[1:], Labels: map[int]string{int(image.Data[0]): "start"}})
	fmt.Print(listing)
	// Output:
	// .machine counter
	//
	// .entry start
	// L0:
	// 00000:  ADD 1
	// start:
	// 00002:  JNZ L0
}
