package machinetest

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// Start loads a case that has an Image, with its input and files added to env.
func Start(t testing.TB, c vmtest.Case, env vm.Env) vm.Machine {
	t.Helper()
	m, err := start(c, env)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func start(c vmtest.Case, env vm.Env) (vm.Machine, error) {
	env.Input, env.Files = strings.NewReader(c.Input), vm.NewFiles()
	for name, content := range c.Files {
		if err := env.Files.WriteFile(name, []byte(content)); err != nil {
			return nil, err
		}
	}
	load := c.Load
	if load == nil {
		load = c.Format.Start
	}
	return load(vm.Launch{Image: c.Image, More: c.More, Names: c.Names, Dialect: c.Dialect}, env)
}

// BenchmarkCorpus runs each benchmark of the corpus on each engine, from loading
// to its end, and reports the time and the allocations for one instruction.
func BenchmarkCorpus(b *testing.B, format *vm.Format) {
	for _, c := range Corpus(b, format) {
		if !isBenchmark(c) {
			continue
		}
		for _, engine := range vm.Engines() {
			b.Run(strings.TrimPrefix(c.Name, "bench-")+"/"+engine.String(), func(b *testing.B) {
				b.ReportAllocs()
				steps, before := int64(0), allocations()
				for b.Loop() {
					steps += finish(b, c, vm.Env{Engine: engine})
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(steps), "ns/instruction")
				b.ReportMetric(float64(allocations()-before)/float64(steps), "allocs/instruction")
			})
		}
	}
}

// BenchmarkHello measures loading and running a small case of the corpus.
func BenchmarkHello(b *testing.B, format *vm.Format, name string) {
	c := Case(b, format, name)
	for _, engine := range vm.Engines() {
		b.Run(engine.String(), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				finish(b, c, vm.Env{Engine: engine})
			}
		})
	}
}

// finish runs a case to its end, and returns the number of steps.
func finish(t testing.TB, c vmtest.Case, env vm.Env) int64 {
	m := Start(t, c, env)
	if err := m.Run(context.Background()); vm.ExitStatus(err) != c.Want.Status {
		t.Fatalf("%s ended with %v", c.Name, err)
	}
	return m.Steps()
}

// NoAllocations fails if the corpus's benchmarks allocate as they execute, on any
// engine. It allows for code that is decoded or translated late.
func NoAllocations(t *testing.T, format *vm.Format) {
	const (
		steps   = 500_000
		allowed = steps / 1000
	)
	for _, c := range Corpus(t, format) {
		if !isBenchmark(c) {
			continue
		}
		for _, engine := range vm.Engines() {
			m := Start(t, c, vm.Env{Engine: engine, MaxSteps: steps})
			fewest := uint64(steps)
			for try := 0; try < 8 && fewest > allowed; try++ {
				before := allocations()
				if err := m.Run(context.Background()); !errors.Is(err, vm.ErrStepLimit) {
					t.Fatalf("%s on %v ended early: %v", c.Name, engine, err)
				}
				fewest = min(fewest, allocations()-before)
			}
			if fewest > allowed {
				t.Errorf("%s on %v: %d allocations in %d instructions", c.Name, engine, fewest, steps)
			}
			m.Close()
		}
	}
}

func allocations() uint64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.Mallocs
}
