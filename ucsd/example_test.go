package ucsd_test

import (
	"context"
	"log"
	"os"
	"strings"

	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

func ExampleLoad() {
	image, err := os.ReadFile("../testdata/corpus/ucsd/hello/prog.code")
	if err != nil {
		log.Fatal(err)
	}
	m, err := ucsd.Load(image, vm.Env{Output: os.Stdout})
	if err != nil {
		log.Fatal(err)
	}
	if err := m.Run(context.Background()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Hello from the P-machine
	// no line end: 42
}

// The program declares FUNCTION DOUBLE(N: INTEGER): INTEGER; EXTERNAL; and
// writes DOUBLE(21).
func ExampleWithExternal() {
	image, err := asm.Assemble(ucsd.Format, vm.Source{Name: "demo.s", Text: []byte(`
		.segment DEMO, 1
		.external 2, DOUBLE
		.proc 1, params=4
			LOD 1, 3    ; OUTPUT
			SLDC 21
			SLDC 0      ; two words for the result
			SLDC 0
			CGP 2
			SLDC 0      ; field width
			CXP 0, 13   ; FWRITEINT
			RBP 0`)})
	if err != nil {
		log.Fatal(err)
	}
	double := func(m *ucsd.Machine) error {
		m.Pop()
		m.Pop()
		m.Push(2 * m.Pop())
		return nil
	}
	m, err := ucsd.Load(image.Data, vm.Env{Output: os.Stdout}, ucsd.WithExternal("double", double))
	if err != nil {
		log.Fatal(err)
	}
	if err := m.Run(context.Background()); err != nil {
		log.Fatal(err)
	}
	// Output: 42
}

// This volume has a tiny operating system, which lists its disk, reads three
// keys and recovers from an error.
func ExampleBoot() {
	image, err := os.ReadFile("../testdata/corpus/ucsd/system-boot/prog.vol")
	if err != nil {
		log.Fatal(err)
	}
	system, err := volume.Parse(image)
	if err != nil {
		log.Fatal(err)
	}
	m, err := ucsd.Boot([]*volume.Volume{system}, vm.Env{Input: strings.NewReader("hi\n"), Output: os.Stdout})
	if err != nil {
		log.Fatal(err)
	}
	if err := m.Run(context.Background()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// booted from unit 4
	// TINY:
	// SYSTEM.PASCAL 2
	// MOTD.TEXT 3
	// Message of the day
	//     indented by a DLE pair
	// empty drive 9
	// keys 104 105 13
	// execution error 6
	// -,two,-
}
