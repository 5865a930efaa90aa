package profile_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	pprof "github.com/google/pprof/profile"

	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/debug/profile"
)

func Example() {
	image, err := pl0.Format.Compile(vm.Source{
		Name: "count.pl0",
		Text: []byte("var n; procedure inc; n := n + 1; begin call inc; call inc end."),
	})
	if err != nil {
		log.Fatal(err)
	}
	m, err := pl0.Format.Start(vm.Launch{Image: image}, vm.Env{})
	if err != nil {
		log.Fatal(err)
	}
	profiler := profile.Start(m)
	if err := m.Run(context.Background()); err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer // for "go tool pprof"
	if err := profiler.Write(&file); err != nil {
		log.Fatal(err)
	}

	written, err := pprof.Parse(&file)
	if err != nil {
		log.Fatal(err)
	}
	counts := map[string]int64{}
	for _, sample := range written.Sample {
		counts[sample.Location[0].Line[0].Function.Name] += sample.Value[0]
	}
	fmt.Println(counts["inc"], "of", m.Steps(), "instructions in inc")
	// Output: 12 of 17 instructions in inc
}
