package pl0_test

import (
	"testing"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

func TestCorpus(t *testing.T) { vmtest.RunDir(t, pl0.Format, machinetest.CorpusDir(t, pl0.Format)) }

func TestCorpusRoundTrip(t *testing.T) { machinetest.RoundTripCorpus(t, pl0.Format) }
func TestCorpusOnEngines(t *testing.T) { machinetest.CompareCorpus(t, pl0.Format) }
func TestNoAllocations(t *testing.T)   { machinetest.NoAllocations(t, pl0.Format) }
func TestOpcodeDocs(t *testing.T)      { machinetest.OpcodeDocs(t, pl0.Format) }

func TestMachinesShareAProgram(t *testing.T) {
	c := machinetest.Case(t, pl0.Format, "producer-consumer")
	first := parse(t, c.Image.Data)
	var others []*pl0.Program
	for _, image := range c.More {
		others = append(others, parse(t, image.Data))
	}
	c.Load = func(_ vm.Launch, env vm.Env) (vm.Machine, error) {
		return pl0.New(first, env, pl0.WithProcesses(others...))
	}
	machinetest.Concurrent(t, pl0.Format, c)
}

func BenchmarkCorpus(b *testing.B) { machinetest.BenchmarkCorpus(b, pl0.Format) }
func BenchmarkHello(b *testing.B)  { machinetest.BenchmarkHello(b, pl0.Format, "hello") }

func FuzzImage(f *testing.F)   { machinetest.FuzzImage(f, pl0.Format) }
func FuzzDamaged(f *testing.F) { machinetest.FuzzDamaged(f, pl0.Format) }

func FuzzAssemble(f *testing.F) {
	machinetest.FuzzAssemble(f, pl0.Format, ".layout wide-le\n.push \"hi\"\n00003: CSP 0, STROUT\nOPR 0, _RET\n.padding 3\n")
}
