package main

import (
	"context"
	"errors"
	"testing"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// assembleSource returns the image of a source that names its machine.
func assembleSource(t testing.TB, source string) (*vm.Format, vm.Image) {
	t.Helper()
	format, _, err := vm.Detect("p.asm", []byte(source), formats...)
	if err != nil {
		t.Fatal(err)
	}
	image, err := asm.Assemble(format, vm.Source{Name: "p.asm", Text: []byte(source)})
	if err != nil {
		t.Fatal(err)
	}
	return format, image
}

// An endlessLine is blanks for ever. It cancels the run at its second read.
type endlessLine struct {
	cancel context.CancelFunc
	reads  int
}

func (l *endlessLine) Read(p []byte) (int, error) {
	if l.reads++; l.reads == 2 {
		l.cancel()
	}
	for i := range p {
		p[i] = ' '
	}
	return len(p), nil
}

func TestOneLongInstructionIsCancelled(t *testing.T) {
	t.Parallel()
	for _, tt := range []struct {
		name, source string
		steps        int64 // before the long instruction
	}{
		{"pl0 NUMIN", assembly("pl0", "CSP 0, NUMIN"), 0},
		{"ucsd READ", ucsdProgram("LOD 1, 2|LAO 3|CXP 0, 12"), 2},
		{"ucsd READLN", ucsdProgram("LOD 1, 2|CXP 0, 21"), 1},
		{"ucsd UNITREAD", ucsdProgram("SLDC 2|LAO 3|SLDC 0|LDCI 17000|SLDC 0|SLDC 0|CSP UNITREAD"), 6},
		{"lucidata read", assembly("lucidata", "read.i 1, 0, 1"), 0},
		{"lucidata readln", assembly("lucidata", "readln 1"), 0},
		{"k1bus bin", k1busProgram("", "di|ival.w 65535|alloc.b|ival.b 0|ival.w 65535|ival.b 0|bin.b|ei"), 7},
	} {
		format, image := assembleSource(t, tt.source)
		for _, engine := range vm.Engines() {
			ctx, cancel := context.WithCancel(t.Context())
			input := &endlessLine{cancel: cancel}
			m, err := format.Start(vm.Launch{Image: image}, vm.Env{Input: input, Engine: engine, Eager: true})
			if err != nil {
				t.Fatal(err)
			}
			if err := m.Run(ctx); !errors.Is(err, context.Canceled) || input.reads != 2 || m.Steps() != tt.steps {
				t.Errorf("%s on %v: %v after %d reads and %d steps, want a cancellation after 2 and %d", tt.name, engine, err, input.reads, m.Steps(), tt.steps)
			}
			m.Close()
		}
	}
}
