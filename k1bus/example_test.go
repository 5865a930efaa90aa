package k1bus_test

import (
	"context"
	"fmt"
	"log"

	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// A counter is hardware of our own: what is written is added to what is read.
type counter struct{ total uint16 }

func (c *counter) Read(int) (uint16, error) { return c.total, nil }

func (c *counter) Write(_ int, value uint16) error {
	c.total += value
	return nil
}

// This tests a driver without its hardware: it calls a command, watches the
// bus, and looks for leaks.
func Example() {
	image, err := asm.Assemble(k1bus.Format, vm.Source{Text: []byte(`
		.proc init()
			ret
		.command sum(numbers int16[]) int16
			.local scratch int8[]
			ival.b 100
			alloc.b                 ; never disposed
			lvar scratch
			set.p
			di
			lget.p numbers
			ival.b 0
			lget.p numbers
			count.w
			ival.b 5
			bout.w                  ; all of them to register 5
			ival.b 5
			in.w
			ei
			ret`)})
	if err != nil {
		log.Fatal(err)
	}
	trace := func(e k1bus.Event) { fmt.Println(e) }
	m, err := k1bus.Load(image.Data, vm.Env{}, k1bus.WithCard(&counter{}), k1bus.WithBusTrace(trace))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Drivers()[0].Command(context.Background(), "sum", k1bus.Words{30, 12}))
	fmt.Println(m.Objects())
	// Output:
	//       12 µs  slot 0  out  5 <- 0x001E
	//       12 µs  slot 0  out  5 <- 0x000C
	//       14 µs  slot 0  in   5 -> 0x002A
	// 42 <nil>
	// [int8[] of 100, allocated at 3 µs by sum+2, lost]
}
