package machinetest

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// maxSeed keeps large images out of the seeds: they slow a fuzzer and teach it little.
const maxSeed = 16 << 10

// seeds returns the cases of the corpus that make good seeds.
func seeds(f *testing.F, format *vm.Format) []vmtest.Case {
	return slices.DeleteFunc(Corpus(f, format), func(c vmtest.Case) bool {
		return len(c.Image.Data)+len(c.Image.Companion) > maxSeed
	})
}

// FuzzImage is the body of a fuzz target for a machine's parser. Any bytes must
// be described or get a [*vm.FormatError], and if they have a listing, it must
// assemble to the same bytes. If they load, their first steps must not panic.
// Its arguments are an image and its companion.
func FuzzImage(f *testing.F, format *vm.Format) {
	for _, c := range seeds(f, format) {
		f.Add(c.Image.Data, c.Image.Companion)
	}
	f.Fuzz(func(t *testing.T, data, companion []byte) {
		image := vm.Image{Name: "fuzz", Data: data}
		if format.CompanionExtension != "" {
			image.Companion = companion
		}
		format.Sniff(data)
		info, err := format.Info(image)
		if err != nil {
			if _, ok := errors.AsType[*vm.FormatError](err); !ok {
				t.Errorf("Info returned %T, not a *vm.FormatError: %v", err, err)
			}
		} else if _, err := json.Marshal(info); err != nil {
			t.Errorf("the description is not JSON: %v", err)
		}
		if _, err := asm.Disassemble(format, image); err == nil {
			vmtest.RoundTrip(t, format, image)
		}
		// One engine and no comparison: this sees many more images than FuzzDamaged can.
		env := vm.Env{Engine: vm.EngineStep, MaxSteps: 2000, Input: strings.NewReader("12 ab\n")}
		if m, err := format.Start(vm.Launch{Image: image}, env); err == nil {
			defer m.Close()
			if m.Run(t.Context()); m.Steps() > env.MaxSteps {
				t.Errorf("%d steps on a budget of %d", m.Steps(), env.MaxSteps)
			}
		}
	})
}

// FuzzAssemble is the body of a fuzz target for a machine's assembler. Any text
// must assemble or get a [*vm.SourceError]. The seeds are the sources given, and
// the shorter listings of the corpus.
func FuzzAssemble(f *testing.F, format *vm.Format, sources ...string) {
	for _, c := range seeds(f, format) {
		if listing, err := asm.Disassemble(format, c.Image); err == nil && len(listing) <= maxSeed {
			sources = append(sources, listing)
		}
	}
	for _, source := range sources {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		image, err := asm.Assemble(format, vm.Source{Name: "fuzz.asm", Text: []byte(source)})
		if err != nil {
			if _, ok := errors.AsType[*vm.SourceError](err); !ok {
				t.Errorf("Assemble returned %T, not a *vm.SourceError: %v", err, err)
			}
		} else if _, err := asm.Disassemble(format, image); err == nil {
			vmtest.RoundTrip(t, format, image)
		}
	})
}

// FuzzDamaged is the body of a fuzz target that runs the corpus with bytes
// changed. An image that still loads must not panic, and must do the same on
// every engine. The arguments choose a case and give the damage: for each three
// bytes, an offset and a value.
func FuzzDamaged(f *testing.F, format *vm.Format) {
	cases := seeds(f, format)
	for i := range cases {
		f.Add(uint8(i), []byte{0, byte(40 + 7*i), byte(11 * i)})
	}
	f.Fuzz(func(t *testing.T, which uint8, damage []byte) {
		c := cases[int(which)%len(cases)]
		both, split := slices.Concat(c.Image.Data, c.Image.Companion), len(c.Image.Data)
		for ; len(damage) >= 3; damage = damage[3:] {
			both[(int(damage[0])<<8|int(damage[1]))%len(both)] = damage[2]
		}
		c.Image.Data, c.Image.Companion = both[:split:split], both[split:]
		m, err := start(c, vm.Env{})
		if err != nil {
			return
		}
		m.Close()
		if err := vmtest.Compare(c, 3, 100, 1000, 10_000); err != nil {
			t.Error(err)
		}
	})
}
