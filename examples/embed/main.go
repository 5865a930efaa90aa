// Embed runs an untrusted PL/0 program inside a Go program. The guest gets its
// input from a string, calls a Go function, and runs in slices until it faults.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// source reads item numbers, and prints how many of each 1000 cents will buy.
const source = `
.machine pl0
PRICE = 100

main:   INT 0, 3
next:   LIT 0, 1000
        CSP 0, NUMIN
        CSP 0, PRICE
        OPR 0, DIV
        CSP 0, NUMOUT
        LIT 0, 10
        CSP 0, CHOUT
        JMP 0, next
`

const cspPrice = 100

var prices = map[int16]int16{1: 250, 2: 40, 3: 0}

// price is called by the guest. An error becomes a fault.
func price(m *pl0.Machine) error {
	item := m.Pop()
	cents, ok := prices[item]
	if !ok {
		return fmt.Errorf("no item %d", item)
	}
	m.Push(cents)
	return nil
}

func run(ctx context.Context, out io.Writer) error {
	image, err := asm.Assemble(pl0.Format, vm.Source{Name: "shop.s", Text: []byte(source)})
	if err != nil {
		return err
	}
	// What the Env does not hand over, the guest cannot reach.
	env := vm.Env{Input: strings.NewReader("1\n2\n3\n"), Output: out, MaxSteps: 10}
	m, err := pl0.Load(image.Data, env, pl0.WithCSP(cspPrice, price))
	if err != nil {
		return err
	}
	defer m.Close()

	for err = m.Run(ctx); errors.Is(err, vm.ErrStepLimit); err = m.Run(ctx) {
		fmt.Fprintf(out, "host: paused after %d instructions\n", m.Steps())
	}
	if fault, ok := errors.AsType[*vm.Fault](err); ok {
		fmt.Fprintf(out, "host: %v in %q at address %d\n", fault.Kind, fault.Instruction, fault.PC)
		return nil
	}
	return err
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
