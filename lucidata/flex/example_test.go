package flex_test

import (
	"fmt"
	"io/fs"
	"log"

	"github.com/retrovm/retrovm/lucidata/flex"
)

func Example() {
	disk, err := flex.Parse(sampleImage())
	if err != nil {
		log.Fatal(err)
	}
	text, err := fs.ReadFile(disk, "HELLO.DEM")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s #%d: %q\n", disk.Name, disk.Number, text)
	// Output: WORK #7: "  HI\n"
}
