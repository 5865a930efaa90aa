package volume_test

import (
	"fmt"
	"io/fs"
	"log"
	"time"

	"github.com/retrovm/retrovm/ucsd/volume"
)

func Example() {
	v, err := volume.New("WORK", 280, volume.Layout{DOSOrder: true})
	if err != nil {
		log.Fatal(err)
	}
	paged, err := volume.EncodeText([]byte("program hello;\n"))
	if err != nil {
		log.Fatal(err)
	}
	if err := v.WriteFile("hello.text", paged, time.Now()); err != nil {
		log.Fatal(err)
	}
	image := v.Image() // what to save as work.dsk

	if v, err = volume.Parse(image); err != nil {
		log.Fatal(err)
	}
	stored, err := fs.ReadFile(v, "HELLO.TEXT")
	if err != nil {
		log.Fatal(err)
	}
	plain, err := volume.DecodeText(stored)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d bytes in %v: %s", len(image), v.Layout(), plain)
	// Output: 143360 bytes in DOS order: program hello;
}
