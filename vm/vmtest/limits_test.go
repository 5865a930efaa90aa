package vmtest_test

import (
	"testing"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

func TestOutputLimit(t *testing.T) {
	const limit = 64 << 20
	output := make([]byte, limit+1)
	for size, want := range map[int]vmtest.Want{limit: {AnyOutput: true}, limit + 1: {AnyOutput: true, Fault: "at most 64 MiB"}} {
		load := func(launch vm.Launch, env vm.Env) (vm.Machine, error) {
			if _, err := env.Output.Write(output[:size]); err != nil {
				return nil, err
			}
			return loadToy(launch, env)
		}
		if err := vmtest.Check(t.Context(), vmtest.Case{Format: toyFormat, Asm: "HALT 0", Load: load, Want: want}, vmtest.Options{}); err != nil {
			t.Errorf("%d bytes: %v", size, err)
		}
	}
}
