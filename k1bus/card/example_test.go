package card_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/retrovm/retrovm/k1bus/card"
)

// This does what a driver would: it copies while register 1 says that there is input.
func ExampleConsole() {
	console := card.NewConsole(strings.NewReader("echo"), os.Stdout)
	read := func(register int) uint16 {
		value, err := console.Read(register)
		if err != nil {
			log.Fatal(err)
		}
		return value
	}
	for read(1) == 1 {
		if err := console.Write(0, read(0)); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(", then", read(0))
	// Output: echo, then 0
}
