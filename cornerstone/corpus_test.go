package cornerstone

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

func TestCorpus(t *testing.T) { vmtest.RunDir(t, Format, machinetest.CorpusDir(t, Format)) }

// The corpus's images follow Chisel's layout, so its sources must give the same bytes.
func TestCorpusSources(t *testing.T) {
	for _, c := range machinetest.Corpus(t, Format) {
		t.Run(c.Name, func(t *testing.T) {
			got := assembleFile(t, machinetest.CorpusDir(t, Format, c.Name, "prog.cas"))
			if diff := cmp.Diff([][]byte{c.Image.Data, c.Image.Companion}, [][]byte{got.Data, got.Companion}); diff != "" {
				t.Errorf(".MME and .OBJ files (-want +got):\n%s", diff)
			}
		})
	}
}

func assembleFile(t *testing.T, name string) vm.Image {
	t.Helper()
	image, err := assemble(vm.Source{Name: filepath.Base(name), Text: machinetest.ReadFile(t, name), Includes: os.DirFS(filepath.Dir(name))})
	if err != nil {
		t.Fatal(err)
	}
	return image
}

func TestCorpusRoundTrip(t *testing.T) { machinetest.RoundTripCorpus(t, Format) }

func TestCorpusRunMatchesStep(t *testing.T) { machinetest.CompareCorpus(t, Format) }

func TestNoAllocations(t *testing.T) { machinetest.NoAllocations(t, Format) }

func TestOpcodeDocs(t *testing.T) { machinetest.OpcodeDocs(t, Format) }

func TestSharedProgram(t *testing.T) {
	c := machinetest.Case(t, Format, "calls")
	prog, err := Parse(c.Image.Data, c.Image.Companion)
	if err != nil {
		t.Fatal(err)
	}
	c.Load = func(_ vm.Launch, env vm.Env) (vm.Machine, error) { return New(prog, env) }
	machinetest.Concurrent(t, Format, c)
}

func BenchmarkCorpus(b *testing.B) { machinetest.BenchmarkCorpus(b, Format) }

func BenchmarkHello(b *testing.B) { machinetest.BenchmarkHello(b, Format, "hello") }

func FuzzParse(f *testing.F) { machinetest.FuzzImage(f, Format) }

func FuzzAssemble(f *testing.F) { machinetest.FuzzAssemble(f, Format, zilfStyle, olderStyle) }

func FuzzDamaged(f *testing.F) { machinetest.FuzzDamaged(f, Format) }
