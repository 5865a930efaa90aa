package vmtest_test

import (
	"context"
	"fmt"

	"github.com/retrovm/retrovm/vm/vmtest"
)

func ExampleCheck() {
	err := vmtest.Check(context.Background(), vmtest.Case{
		Format: toyFormat,
		Asm:    "PUSH 7\nHALT 3",
		Want:   vmtest.Want{Stack: []int{7}, Status: 2},
	}, vmtest.Options{})
	fmt.Println(err)
	// Output:
	// want exit status 2, got 3 with the error: exit status 3
	// last instructions, of 2 completed:
	//        0  PUSH 7
	//        2  HALT 3
}
