package ir_test

import (
	"fmt"
	"testing"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// compare holds every engine to Step on the machine that a seed makes.
func compare(t *testing.T, seed uint64) {
	s := newShape(seed)
	format := &vm.Format{Name: "random", Set: s.table.Set(), Load: s.load}
	c := vmtest.Case{Name: fmt.Sprint("seed ", seed), Format: format, Image: vm.Image{Data: []byte{0}}}
	if err := vmtest.Compare(c, 40, 7, 150, 1, 300, 33, 1000, 2500); err != nil {
		t.Errorf("seed %d: %v", seed, err)
	}
}

func TestRandomMachines(t *testing.T) {
	for seed := range uint64(100) {
		compare(t, seed)
	}
}

func FuzzRandomMachines(f *testing.F) {
	f.Add(uint64(100))
	f.Fuzz(compare)
}
