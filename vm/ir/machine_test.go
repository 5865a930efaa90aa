package ir_test

import (
	"fmt"
	"math/rand/v2"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// A machine has a random shape and random instructions. Each instruction is a
// script of actions, and each action says one thing both as a handler would and to
// a builder. A handler that faults goes on with the next instruction, so that
// programs run long and visit every edge.
type machine struct {
	*vm.Core
	cpu       *vm.CPU
	memories  [2]*vm.Memory
	stack     *vm.Stack[int16]
	bytes     *vm.Stack[uint8]
	registers [6]vm.Register
}

const (
	memorySize   = 512
	instructions = 48
	temporaries  = 6
)

type action struct {
	run   func(m *machine, t *[temporaries]int64) (done bool)
	lower func(m *machine, b *ir.Builder, t *[temporaries]ir.Value)
}

// A shape is a machine and its program, made from a seed.
type shape struct {
	memories [2]vm.MemoryConfig
	stack    vm.StackConfig
	shared   bool // the stack lives in the first memory
	hasCode  bool // and so does the program
	table    *vm.Table[*machine]
}

func newShape(seed uint64) *shape {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 1))}
	s := &shape{shared: g.coin(), hasCode: g.IntN(4) == 0}
	for i := range s.memories {
		config := vm.MemoryConfig{Name: fmt.Sprint("memory", i), Size: memorySize, Cell: 1 << g.IntN(2), BigEndian: g.coin(), Wrap: g.coin()}
		if i == 0 && s.hasCode {
			config.Cell = 1
		}
		config.Data = make([]byte, memorySize*config.Cell)
		for k := range config.Data {
			config.Data[k] = byte(g.IntN(256) >> (4 * g.IntN(3)))
		}
		s.memories[i] = config
	}
	s.stack = vm.StackConfig{Name: "sp", Base: 300, Limit: 300 + 8<<g.IntN(4), Down: g.coin()}
	g.length = 2 + g.IntN((instructions-2)>>g.IntN(4))
	ops := make([]vm.Op[*machine], 256)
	for i := range ops {
		if i > g.length {
			ops[i] = ops[i%g.length]
		} else {
			ops[i] = g.instruction(i)
		}
		ops[i].Code = byte(i)
	}
	s.table = vm.NewTable(ops)
	return s
}

func (s *shape) load(_ vm.Launch, env vm.Env) (vm.Machine, error) {
	m := &machine{}
	cpu, err := vm.NewCPU(m, s.table, env, vm.CPUConfig{})
	if err != nil {
		return nil, err
	}
	m.Core, m.cpu = &cpu.Core, cpu
	for i, config := range s.memories {
		m.memories[i] = cpu.NewMemory(config)
	}
	stack := s.stack
	if s.shared {
		stack.Memory = m.memories[0]
	}
	m.stack = vm.NewStack[int16](cpu, stack)
	for i := range m.registers {
		m.registers[i] = cpu.NewRegister(fmt.Sprint("r", i))
		m.registers[i].Set(60*i + 10)
	}
	m.bytes = vm.NewStack[uint8](cpu, vm.StackConfig{
		Name: "bp", Memory: cpu.NewMemory(vm.MemoryConfig{Name: "bytes", Size: 64, BigEndian: s.shared}), Limit: 64, Down: s.hasCode,
	})
	code := m.memories[0]
	if !s.hasCode {
		code = cpu.NewMemory(vm.MemoryConfig{Name: "code", Size: instructions + 1})
	}
	for i := range instructions + 1 {
		code.SetByte(i, byte(i))
	}
	cpu.SetCode(cpu.NewCode(code, nil))
	return m, nil
}

// instruction returns the instruction for an address.
func (g *generator) instruction(addr int) vm.Op[*machine] {
	script := g.script(addr)
	op := vm.Op[*machine]{Name: fmt.Sprint("op", addr)}
	op.Exec = func(m *machine, _ *vm.Inst) {
		var t [temporaries]int64
		err := vm.Try(func() {
			for _, a := range script {
				if a.run(m, &t) {
					break
				}
			}
		})
		if err != nil {
			r := m.registers[addr%len(m.registers)]
			r.Set((r.Get() + 37) & 0xFF)
		}
	}
	if g.IntN(24) > 0 {
		op.Lower = func(m *machine, b *ir.Builder, _ *vm.Inst) {
			var t [temporaries]ir.Value
			for _, a := range script {
				a.lower(m, b, &t)
			}
		}
	}
	return op
}
