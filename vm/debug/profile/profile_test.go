package profile_test

import (
	"bytes"
	"log"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	pprof "github.com/google/pprof/profile"

	"github.com/retrovm/retrovm/cornerstone"
	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/lucidata"
	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/debug/profile"
)

func load(source string, env vm.Env) vm.Machine {
	image, err := pl0.Format.Compile(vm.Source{Name: "p.pl0", Text: []byte(source)})
	if err != nil {
		log.Fatal(err)
	}
	m, err := pl0.Format.Start(vm.Launch{Image: image}, env)
	if err != nil {
		log.Fatal(err)
	}
	return m
}

// stacks writes a profile and reads it back as counts by call stack, outermost first.
func stacks(p *profile.Profiler) map[string]int64 {
	var data bytes.Buffer
	if err := p.Write(&data); err != nil {
		log.Fatal(err)
	}
	parsed, err := pprof.Parse(&data)
	if err != nil {
		log.Fatal(err)
	}
	counts := map[string]int64{}
	for _, sample := range parsed.Sample {
		var names []string
		for _, location := range slices.Backward(sample.Location) {
			names = append(names, location.Line[0].Function.Name)
		}
		counts[strings.Join(names, " ")] += sample.Value[0]
	}
	return counts
}

// Taking a backtrace at every step is slow, but plainly right.
func TestCountsMatchBacktraces(t *testing.T) {
	for _, tt := range []struct {
		format *vm.Format
		path   string
	}{
		{pl0.Format, "fork/prog.pcd"},
		{pl0.Format, "fault-divide/prog.pcd"},
		{pl0.Format, "bench-recursion/prog.pcd"},
		{ucsd.Format, "procedures/prog.code"},
		{ucsd.Format, "system-boot/prog.vol"},
		{cornerstone.Format, "calls/prog.mme"},
		{lucidata.Format, "nested-scopes/prog.bin"},
		{k1bus.Format, "sort-tree/prog.eeprom"},
		{k1bus.Format, "sio-driver/prog.eeprom"},
	} {
		t.Run(tt.format.Name+"/"+tt.path, func(t *testing.T) {
			image, err := tt.format.Open(os.DirFS(machinetest.Path(t, "testdata", "corpus", tt.format.Name)), tt.path)
			if err != nil {
				t.Fatal(err)
			}
			var machines [2]vm.Machine
			for i := range machines {
				if machines[i], err = tt.format.Start(vm.Launch{Image: image}, vm.Env{MaxSteps: 10_000}); err != nil {
					t.Fatal(err)
				}
			}
			profiled, stepped := machines[0], machines[1]
			p := profile.Start(profiled)
			ending := profiled.Run(t.Context())

			want, stack := map[string]int64{}, ""
			stepped.Kernel().SetTracer(func(*vm.Inst) {
				var names []string
				for _, frame := range slices.Backward(stepped.Backtrace()) {
					if frame.Procedure == "" {
						frame.Procedure = "(unnamed)"
					}
					names = append(names, frame.Procedure)
				}
				if n := len(names); n > 200 {
					names = slices.Delete(names, 199, n-1)
				}
				stack = strings.Join(names, " ")
			})
			for i := range profiled.Steps() {
				if err := stepped.Step(); stepped.Steps() != i+1 {
					t.Fatalf("Step ended early with %v; Run ended with %v", err, ending)
				}
				want[stack]++
			}
			if diff := cmp.Diff(want, stacks(p)); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestLimitsLoseNoInstruction(t *testing.T) {
	for _, tt := range []struct {
		name, source string
		deepest      int
	}{
		{"depth", "var n; procedure r; begin n := n + 1; if n < 500 then call r end; call r.", 200},
		{"paths", `var n;
			procedure a;
				procedure b; call a;
				begin n := n + 1; if n < 11 then begin call b; call b end; n := n - 1 end;
			call a.`, 22},
	} {
		m := load(tt.source, vm.Env{})
		p := profile.Start(m)
		p.SetMaxPaths(1000)
		if err := m.Run(t.Context()); err != nil {
			t.Fatal(err)
		}
		var total int64
		deepest, cutOff := 0, false
		for stack, count := range stacks(p) {
			total, deepest = total+count, max(deepest, strings.Count(stack, " ")+1)
			cutOff = cutOff || strings.HasPrefix(stack, "a")
		}
		if total != m.Steps() || deepest != tt.deepest || cutOff != (tt.name == "paths") {
			t.Errorf("%s: %d of %d steps, %d deep, callers left out: %v", tt.name, total, m.Steps(), deepest, cutOff)
		}
	}
}

func BenchmarkInstruction(b *testing.B) {
	m := load("var n; procedure inc; n := 1 - n; while 1 = 1 do call inc.", vm.Env{MaxSteps: int64(b.N)})
	profile.Start(m)
	if err := m.Run(b.Context()); err != vm.ErrStepLimit {
		b.Fatal(err)
	}
}
