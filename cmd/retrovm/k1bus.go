package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/vm"
)

// k1busFlags are the flags of run that only the k1bus machine has.
type k1busFlags struct {
	BusTrace bool `help:"k1bus: write each bus access and interrupt to standard error, with its virtual time."`
	Leaks    bool `help:"k1bus: list on standard error the objects that were never disposed."`
}

// apply returns a format whose machines obey the flags.
func (f k1busFlags) apply(format *vm.Format, trace io.Writer) (*vm.Format, error) {
	switch {
	case (f.BusTrace || f.Leaks) && format != k1bus.Format:
		return nil, usagef("--bus-trace and --leaks are for k1bus, not %s", format.Name)
	case f.BusTrace:
		return k1bus.NewFormat(k1bus.WithBusTrace(func(e k1bus.Event) { fmt.Fprintln(trace, e) })), nil
	}
	return format, nil
}

// keepLeaks has a driver's objects listed when it ends, if --leaks asks for that.
func (g *guest) keepLeaks() {
	m, ok := g.machine.(*k1bus.Machine)
	if !ok || !g.flags.Leaks {
		return
	}
	g.atEnd = append(g.atEnd, func() error {
		objects := m.Objects()
		var report strings.Builder
		fmt.Fprintf(&report, "objects never disposed: %d\n", len(objects))
		for _, o := range objects {
			fmt.Fprintf(&report, "  %v\n", o)
		}
		_, err := io.WriteString(g.std.err, report.String())
		return err
	})
}
