package ucsd_test

import (
	"context"
	"log"
	"os"
	"strings"

	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
)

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
