package k1bus_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/k1bus/card"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// compareEngines runs a generated program by Step and by Run, on a bus of one
// console, one DUART or two. The bus trace goes to the output, so that the time of
// every access and interrupt is compared too.
func compareEngines(t *testing.T, seed uint64, choices []byte) {
	random, duarts := rand.New(rand.NewPCG(seed, 0)), int(seed%3)
	source := generate([]string{"CONS", "SIO2", "SIO2"}[duarts], choices)
	program := parse(t, source)
	load := func(_ vm.Launch, env vm.Env) (vm.Machine, error) {
		opts := []k1bus.Option{k1bus.WithBusTrace(func(e k1bus.Event) { fmt.Fprintln(env.Output, e) })}
		duart := func() k1bus.Card {
			return card.NewDUART(card.Line{In: strings.NewReader("some input"), Out: env.Output}, card.Line{})
		}
		switch duarts {
		case 0:
			opts = append(opts, k1bus.WithCard(card.NewConsole(nil, env.Output)))
		case 1:
			opts = append(opts, k1bus.WithCard(duart()))
		default:
			opts = append(opts, k1bus.WithCard(duart()), k1bus.WithDriver(program, duart()))
		}
		return k1bus.New(program, env, opts...)
	}
	budgets := make([]int64, 20)
	for i := range budgets {
		budgets[i] = 1 + random.Int64N(1<<random.IntN(14))
	}
	if err := vmtest.Compare(vmtest.Case{Format: k1bus.Format, Asm: source, Load: load}, budgets...); err != nil {
		t.Fatalf("seed %d: %v\n%s", seed, err, source)
	}
}

func choicesFor(seed uint64) []byte {
	choices := make([]byte, 1500)
	rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8)}).Read(choices)
	return choices
}

func TestGeneratedPrograms(t *testing.T) {
	for seed := range uint64(60) {
		compareEngines(t, seed, choicesFor(seed))
	}
}

func FuzzRunMatchesStep(f *testing.F) {
	for seed := range uint64(3) {
		f.Add(seed, choicesFor(seed))
	}
	f.Fuzz(compareEngines)
}
