// Userfunction gives a LUCIDATA program a USER function written in Go, where the
// original took 6800 code. The language has no bitwise operators; this adds XOR.
package main

import (
	"context"
	"encoding/binary"
	"fmt"
	"log"
	"os"

	"github.com/retrovm/retrovm/lucidata"
	"github.com/retrovm/retrovm/vm"
)

// source is FOR I := 0 TO 7 DO WRITE(USER(I, I DIV 2):2), which prints a Gray code.
const source = `
        alloc 8
        const.i 0
        store.i 0, 8
        const.i 7
        load.i 0, 8
next:   ge.i.keep done
        mark 0, 2           ; room for the result
        load.i 0, 8
        load.i 0, 8
        div.k 2
        user
        write.i 2, 2, 1
        add.k 1
        store.i 0, 8
        alloc 2
        jump next
done:   writeln 2
        halt
`

// exclusiveOr gets the bytes of USER's arguments: here two INTEGERs.
func exclusiveOr(_ *lucidata.Machine, args []byte) (int16, error) {
	if len(args) != 4 {
		return 0, fmt.Errorf("%d bytes of arguments: want two INTEGERs", len(args))
	}
	return int16(binary.BigEndian.Uint16(args) ^ binary.BigEndian.Uint16(args[2:])), nil
}

func main() {
	image, err := lucidata.Format.Assemble(vm.Source{Name: "gray.asm", Text: []byte(source)})
	if err != nil {
		log.Fatal(err)
	}
	m, err := lucidata.Load(image.Data, vm.Env{Output: os.Stdout}, lucidata.WithUser(exclusiveOr))
	if err != nil {
		log.Fatal(err)
	}
	if err := m.Run(context.Background()); err != nil {
		log.Fatal(err)
	}
}
