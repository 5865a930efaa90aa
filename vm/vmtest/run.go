package vmtest

import (
	"bytes"
	"path"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/internal/race"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
	"github.com/retrovm/retrovm/vm/debug"
)

// Run runs each case as a subtest: on every engine of [vm.Engines], and on those
// that translate once more with [vm.Env.Eager]. It reports the first engine that fails.
//
// A case whose name begins with "bench-" runs only on the fastest engine, and is
// skipped under -short and -race.
func Run(t *testing.T, format *vm.Format, cases ...Case) {
	t.Helper()
	if len(cases) == 0 {
		t.Error("no cases to run")
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			t.Helper()
			engines := everyEngine()
			if c.long() {
				if testing.Short() || race.Enabled {
					t.Skip("a long case")
				}
				engines = []Options{{Engine: vm.EngineFastest}}
			}
			c.Format = format
			c, err := c.assembled()
			if err != nil {
				t.Fatal(err)
			}
			for _, opts := range engines {
				if err := Check(t.Context(), c, opts); err != nil {
					t.Fatalf("on engine %s:\n%v", opts.name(), err)
				}
			}
		})
	}
}

// RunDir runs the case folders at and below dir: see [ReadDir] and [Run].
func RunDir(t *testing.T, format *vm.Format, dir string) {
	t.Helper()
	cases, err := ReadDir(dir, format)
	if err != nil {
		t.Error(err)
	}
	Run(t, format, cases...)
}

func (c Case) long() bool { return strings.HasPrefix(path.Base(c.Name), "bench-") }

// Cover fails unless the cases pass and, between them, execute every entry of
// the format's table that has a handler. It leaves out "bench-" cases.
func Cover(t testing.TB, format *vm.Format, cases ...Case) {
	t.Helper()
	coverage := debug.NewCoverage(format.Set)
	for _, c := range cases {
		if c.Format = format; c.long() {
			continue
		}
		if err := Check(t.Context(), c, Options{Engine: vm.EngineStep, Coverage: coverage}); err != nil {
			t.Errorf("%s:\n%v", c.Name, err)
		}
	}
	if len(coverage.Missed()) > 0 {
		t.Error(coverage)
	}
}

// RoundTrip fails unless the image's listing assembles to the same bytes.
func RoundTrip(t testing.TB, format *vm.Format, image vm.Image) {
	t.Helper()
	listing, err := asm.Disassemble(format, image)
	if err != nil {
		t.Errorf("%s does not disassemble: %v", image.Name, err)
		return
	}
	again, err := asm.Assemble(format, vm.Source{Name: "listing.asm", Text: []byte(listing)})
	if err != nil {
		t.Errorf("the listing of %s does not assemble:\n%v", image.Name, err)
		return
	}
	same := func(what string, want, got []byte) {
		t.Helper()
		if !bytes.Equal(want, got) {
			const shown = 16
			at := mismatch(want, got)
			t.Errorf("%s has %d bytes and its assembled listing %d; from byte %d (-want +got):\n- % x\n+ % x",
				what, len(want), len(got), at, want[at:min(at+shown, len(want))], got[at:min(at+shown, len(got))])
		}
	}
	same("the image "+image.Name, image.Data, again.Data)
	same("the companion of "+image.Name, image.Companion, again.Companion)
}
