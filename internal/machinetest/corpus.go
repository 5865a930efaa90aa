package machinetest

import (
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// RoundTripCorpus checks that the images of the corpus survive a listing. It
// leaves out the named cases, whose images are malformed on purpose.
func RoundTripCorpus(t *testing.T, format *vm.Format, except ...string) {
	for _, c := range Corpus(t, format) {
		if slices.Contains(except, c.Name) {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			for _, image := range append([]vm.Image{c.Image}, c.More...) {
				vmtest.RoundTrip(t, format, image)
			}
		})
	}
}

// CompareCorpus checks that Run matches Step on the first 300,000 or so steps of
// each case of the corpus that loads, cut at budgets of many sizes.
func CompareCorpus(t *testing.T, format *vm.Format) {
	var budgets []int64
	for n := int64(1); n < 100_000; n += n/2 + 1 {
		budgets = append(budgets, n, 1)
	}
	for _, c := range Corpus(t, format) {
		t.Run(c.Name, func(t *testing.T) {
			if _, err := start(c, vm.Env{}); err != nil && c.Want.Fault != "" {
				t.Skip("the image is refused on purpose")
			}
			if err := vmtest.Compare(c, budgets...); err != nil {
				t.Error(err)
			}
		})
	}
}

// Concurrent runs many machines at once on every engine, while the garbage
// collector runs again and again. To have them share one parsed program, give
// the case a Load that calls the machine's New.
func Concurrent(t *testing.T, format *vm.Format, c vmtest.Case) {
	const machines, rounds = 8, 3
	c.Format = format
	var running, collecting sync.WaitGroup
	for _, engine := range vm.Engines() {
		for i := range machines {
			running.Go(func() {
				for range rounds {
					if err := vmtest.Check(t.Context(), c, vmtest.Options{Engine: engine, Eager: i%2 == 0}); err != nil {
						t.Errorf("on engine %v:\n%v", engine, err)
						return
					}
				}
			})
		}
	}
	done := make(chan struct{})
	collecting.Go(func() {
		for {
			runtime.GC()
			select {
			case <-done:
				return
			case <-time.After(time.Millisecond):
			}
		}
	})
	running.Wait()
	close(done)
	collecting.Wait()
}
