package lucidata_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/retrovm/retrovm/lucidata"
	"github.com/retrovm/retrovm/vm"
)

func Example() {
	image, err := lucidata.Format.Assemble(vm.Source{Name: "square.asm", Text: []byte(`
		read.i 1, 0, 1    ; READ(I)
		sqr
		write.i 2, 0, 1   ; WRITELN(SQR(I))
		writeln 2
		halt`)})
	if err != nil {
		log.Fatal(err)
	}
	m, err := lucidata.Load(image.Data, vm.Env{Input: strings.NewReader("12\n"), Output: os.Stdout})
	if err != nil {
		log.Fatal(err)
	}
	if err := m.Run(context.Background()); err != nil {
		log.Fatal(err)
	}
	fmt.Println("version", m.Dialect(), "in", m.Steps(), "steps")
	// Output:
	// 144
	// version 2.2 in 5 steps
}

func ExampleWithDevice() {
	image, err := lucidata.Format.Assemble(vm.Source{Name: "print.asm", Text: []byte(`
		rewrite 3
		const "PAGE 1"
		write.s 3, 8, 6
		halt`)})
	if err != nil {
		log.Fatal(err)
	}
	var printer strings.Builder
	m, err := lucidata.Load(image.Data, vm.Env{}, lucidata.WithDevice(3, nil, &printer))
	if err != nil {
		log.Fatal(err)
	}
	if err := m.Run(context.Background()); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%q\n", printer.String())
	// Output: "  PAGE 1"
}
