package debug_test

import (
	"context"
	"fmt"
	"log"

	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/debug"
)

func Example() {
	image, err := pl0.Format.Compile(vm.Source{Name: "twice.pl0", Text: []byte(`var n;
procedure twice;
  n := 2 * n;
begin
  n := 21;
  call twice
end.`)})
	if err != nil {
		log.Fatal(err)
	}
	m, err := pl0.Format.Start(vm.Launch{Image: image}, vm.Env{})
	if err != nil {
		log.Fatal(err)
	}

	d := debug.New(m)
	if _, err := d.Break("twice"); err != nil {
		log.Fatal(err)
	}
	if _, err := d.Continue(context.Background()); err != nil {
		log.Fatal(err)
	}
	for _, frame := range d.Backtrace() {
		fmt.Println(frame.Procedure, "at line", frame.Line)
		for _, v := range frame.Locals {
			fmt.Println(" ", v.Name, v.Values)
		}
	}
	// Output:
	// twice at line 3
	// main at line 6
	//   n [21]
}
