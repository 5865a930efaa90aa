package lucidata_test

import (
	"testing"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/lucidata"
	"github.com/retrovm/retrovm/vm/vmtest"
)

func TestCorpus(t *testing.T) {
	vmtest.RunDir(t, lucidata.Format, machinetest.CorpusDir(t, lucidata.Format))
}

func TestRoundTrip(t *testing.T)      { machinetest.RoundTripCorpus(t, lucidata.Format) }
func TestRunMatchesStep(t *testing.T) { machinetest.CompareCorpus(t, lucidata.Format) }
func TestNoAllocations(t *testing.T)  { machinetest.NoAllocations(t, lucidata.Format) }

func BenchmarkCorpus(b *testing.B) { machinetest.BenchmarkCorpus(b, lucidata.Format) }
func BenchmarkHello(b *testing.B)  { machinetest.BenchmarkHello(b, lucidata.Format, "spec-empty") }

func FuzzImage(f *testing.F)   { machinetest.FuzzImage(f, lucidata.Format) }
func FuzzDamaged(f *testing.F) { machinetest.FuzzDamaged(f, lucidata.Format) }

func FuzzAssemble(f *testing.F) {
	machinetest.FuzzAssemble(f, lucidata.Format, ".range -1, 1\n.highest 63\nconst \"ABC\"\nconst.padded 3, \"ABCD\"\nhalt\n.trailer\n.byte 0")
}
