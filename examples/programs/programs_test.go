// Package programs_test runs the example programs.
package programs_test

import (
	"os"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// compile translates a source after replacing old by new in it, for each pair.
func compile(t *testing.T, name string, oldNew ...string) vm.Image {
	t.Helper()
	source, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	text := strings.NewReplacer(oldNew...).Replace(string(source))
	image, err := pl0.Format.Compile(vm.Source{Name: name, Text: []byte(text)})
	if err != nil {
		t.Fatal(err)
	}
	return image
}

func TestPrograms(t *testing.T) {
	producer, consumer := compile(t, "producer.pll"), compile(t, "consumer.pll")
	sum := vmtest.Want{Contains: []string{"put 9\n", "took 1\n", "took 64\n", "total 204\n"}}
	vmtest.Run(t, pl0.Format,
		vmtest.Case{Name: "producer and consumer", Image: producer, More: []vm.Image{consumer}, Want: sum},
		vmtest.Case{Name: "consumer and producer", Image: consumer, More: []vm.Image{producer}, Want: sum},
		vmtest.Case{Name: "consumer alone", Image: consumer, Want: vmtest.Want{Contains: []string{"no producer"}}},
		vmtest.Case{Name: "philosophers", Image: compile(t, "philosophers.pll"), Want: vmtest.Want{
			Contains: []string{"philosopher 5 eats meal 1\n"},
			Err:      vm.Deadlock,
			Fault:    "fork1\nfork2\nfork3\nfork4\nfork5",
		}},
		vmtest.Case{Name: "philosophers with four seats", Image: compile(t, "philosophers.pll", "Seats = 5", "Seats = 4"), Want: vmtest.Want{
			Contains: []string{"philosopher 5 eats meal 20\n"},
		}},
		vmtest.Case{Name: "queens", Image: compile(t, "queens.pll"), Want: vmtest.Want{Contains: []string{" Q . . . . . . .\n92 solutions\n"}}},
		vmtest.Case{Name: "collatz", Image: compile(t, "collatz.pl0"), Input: "27\n", Want: vmtest.Want{Output: "111\n9232\n"}},
		vmtest.Case{Name: "collatz too high", Image: compile(t, "collatz.pl0"), Input: "703\n", Want: vmtest.Want{Output: "-1\n"}},
	)
}

// TestMandelbrot holds the picture against the set computed in floating point.
func TestMandelbrot(t *testing.T) {
	var out strings.Builder
	m, err := pl0.Load(compile(t, "mandelbrot.pll").Data, vm.Env{Output: &out})
	if err != nil {
		t.Fatal(err)
	}
	if err := m.Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	rows := strings.Split(strings.TrimSuffix(out.String(), "\n"), "\n")
	if len(rows) != 31 {
		t.Fatalf("the picture has %d rows, want 31:\n%s", len(rows), &out)
	}
	wrong := 0
	for y, row := range rows {
		for x := range 78 {
			c := complex(float64(-4400+74*x)/2048, float64(160*(y-15))/2048)
			z, n := 0i, 0
			for ; n < 96 && real(z)*real(z)+imag(z)*imag(z) <= 4; n++ {
				z = z*z + c
			}
			if drawn := x < len(row) && row[x] == '@'; drawn != (n == 96) {
				wrong++
			}
		}
	}
	// Eleven bits after the point misjudge a few points at the very edge.
	if wrong > 20 {
		t.Errorf("%d points are on the wrong side of the edge:\n%s", wrong, &out)
	}
}
