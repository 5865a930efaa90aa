// Serialdriver pipes text through a K1-Bus driver. The text arrives on the wire
// of a serial card, and driver.asm takes it from the chip by interrupts. This
// program reads it from the driver and writes it back in capitals, and the card
// sends that to the standard output.
package main

import (
	"bufio"
	"context"
	_ "embed"
	"fmt"
	"io"
	"log"
	"os"
	"strings"
	"time"

	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/k1bus/card"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

//go:embed driver.asm
var source []byte

const text = `A card brings its own driver,
in bytecode that any host can run.
This text is longer than the driver's rings.
`

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	image, err := asm.Assemble(k1bus.Format, vm.Source{Name: "driver.asm", Text: source})
	if err != nil {
		return err
	}
	duart := card.NewDUART(card.Line{In: strings.NewReader(text), Out: os.Stdout}, card.Line{})
	interrupts := 0
	count := func(e k1bus.Event) {
		if e.Kind == k1bus.Interrupt {
			interrupts++
		}
	}
	// The budget stops a driver that never answers.
	m, err := k1bus.Load(image.Data, vm.Env{MaxSteps: 1_000_000}, k1bus.WithCard(duart), k1bus.WithBusTrace(count))
	if err != nil {
		return err
	}
	port, err := m.Drivers()[0].Serial(ctx, 0)
	if err != nil {
		return err
	}

	// A serial line has no end, so say how much to expect.
	lines := bufio.NewScanner(io.LimitReader(port, int64(len(text))))
	for lines.Scan() {
		if _, err := fmt.Fprintln(port, strings.ToUpper(lines.Text())); err != nil {
			return err
		}
	}
	if err := lines.Err(); err != nil {
		return err
	}
	// The last line is still in the driver's ring. This takes no real time.
	if err := m.Sleep(ctx, 100*time.Millisecond); err != nil {
		return err
	}
	fmt.Printf("%d interrupts in %v of virtual time\n", interrupts, m.Now().Round(time.Millisecond))
	return m.Close()
}
