package ir_test

import (
	"context"
	"fmt"
	"log"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// A countdown is a machine with one register, and one instruction that can be hot.
type countdown struct {
	cpu *vm.CPU
	n   vm.Register
}

func Example() {
	table := vm.NewTable([]vm.Op[*countdown]{
		{Code: 0, Name: "HALT", Exec: func(m *countdown, _ *vm.Inst) { m.cpu.Halt(0) }},
		{
			Code: 1, Name: "LOOP", Operands: []vm.Operand{vm.Uint8("address").As(vm.Target)},
			Exec: func(m *countdown, in *vm.Inst) {
				if m.n.Set(m.n.Get() - 1); m.n.Get() != 0 {
					m.cpu.Jump(in.Args[0])
				}
			},
			Lower: func(m *countdown, b *ir.Builder, in *vm.Inst) {
				b.Set(m.n, b.Offset(b.Get(m.n), -1))
				b.JumpIf(b.Get(m.n), in.Args[0])
			},
		},
	})
	m := new(countdown)
	cpu, err := vm.NewCPU(m, table, vm.Env{Engine: vm.EngineFastest}, vm.CPUConfig{})
	if err != nil {
		log.Fatal(err)
	}
	m.cpu, m.n = cpu, cpu.NewRegister("n")
	m.n.Set(1_000_000)
	cpu.SetCode(cpu.NewCode(cpu.NewMemory(vm.MemoryConfig{Data: []byte{1, 0, 0}}), nil))
	if err := cpu.Run(context.Background()); err != nil {
		log.Fatal(err)
	}
	fmt.Println(cpu.Steps(), "steps")
	// Output: 1000001 steps
}
