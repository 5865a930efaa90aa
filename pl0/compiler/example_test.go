package compiler_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/pl0/compiler"
	"github.com/retrovm/retrovm/vm"
)

func ExampleCompile() {
	const source = `
		var n;
		begin
			n := 1;
			while n < 4 do begin ! n * n; n := n + 1 end
		end.`
	image, err := compiler.Compile(vm.Source{Name: "squares.pl0", Text: []byte(source)})
	if err != nil {
		log.Fatal(err)
	}
	m, err := pl0.Load(image.Data, vm.Env{Output: os.Stdout})
	if err != nil {
		log.Fatal(err)
	}
	if err := m.Run(context.Background()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 1
	// 4
	// 9
}

func ExampleCompile_mistakes() {
	const source = "var x;\nbegin\nif x = 0 x := 1;\ny := 2\nend."
	_, err := compiler.Compile(vm.Source{Name: "slips.pl0", Text: []byte(source)})
	fmt.Println(err)
	// Output:
	// slips.pl0:3:10: expected THEN, found "x"
	//     if x = 0 x := 1;
	//              ^
	// slips.pl0:4:1: "y" is not declared
	//     y := 2
	//     ^
}
