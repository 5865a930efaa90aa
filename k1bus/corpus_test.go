package k1bus_test

import (
	"testing"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

func TestCorpus(t *testing.T) { vmtest.RunDir(t, k1bus.Format, machinetest.CorpusDir(t, k1bus.Format)) }

func TestCorpusRoundTrip(t *testing.T)   { machinetest.RoundTripCorpus(t, k1bus.Format) }
func TestCorpusEquivalence(t *testing.T) { machinetest.CompareCorpus(t, k1bus.Format) }
func TestNoAllocations(t *testing.T)     { machinetest.NoAllocations(t, k1bus.Format) }
func TestOpcodeDocs(t *testing.T)        { machinetest.OpcodeDocs(t, k1bus.Format) }

func TestSharedProgram(t *testing.T) {
	c := machinetest.Case(t, k1bus.Format, "eeprom-i2c") // it writes to its EEPROM
	program, err := k1bus.Parse(c.Image.Data)
	must(t, err)
	c.Load = func(_ vm.Launch, env vm.Env) (vm.Machine, error) { return k1bus.New(program, env) }
	machinetest.Concurrent(t, k1bus.Format, c)
}

func FuzzImage(f *testing.F)   { machinetest.FuzzImage(f, k1bus.Format) }
func FuzzDamaged(f *testing.F) { machinetest.FuzzDamaged(f, k1bus.Format) }
func FuzzAssemble(f *testing.F) {
	machinetest.FuzzAssemble(f, k1bus.Format, driver{}.source(), everyDirective)
}

func BenchmarkCorpus(b *testing.B) { machinetest.BenchmarkCorpus(b, k1bus.Format) }
func BenchmarkHello(b *testing.B)  { machinetest.BenchmarkHello(b, k1bus.Format, "hello") }
