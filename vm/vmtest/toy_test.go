package vmtest_test

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/screen"
)

// A toy is a machine with one instruction for each thing that a case can want.
type toy struct {
	*vm.Core
	cpu      *vm.CPU
	stack    *vm.Stack[int16]
	data     *vm.Memory
	register vm.Register
	quirk    func(*toy) // what QUIRK does
}

var value = []vm.Operand{vm.Uint8("value")}

var toyTable = vm.NewTable([]vm.Op[*toy]{
	{Code: 0, Name: "HALT", Operands: value, Exec: func(m *toy, in *vm.Inst) { m.cpu.Halt(in.Args[0]) }},
	{Code: 1, Name: "PUSH", Operands: value, Exec: func(m *toy, in *vm.Inst) { m.stack.Push(int16(in.Args[0])) }},
	{Code: 2, Name: "PRINT", Exec: (*toy).print},
	{Code: 3, Name: "READ", Exec: func(m *toy, _ *vm.Inst) { c, _ := m.cpu.In.Next(); m.stack.Push(int16(c)) }},
	{Code: 4, Name: "STORE", Operands: value, Exec: func(m *toy, in *vm.Inst) { m.data.SetWord(in.Args[0], uint16(m.stack.Pop())) }},
	{Code: 5, Name: "JUMP", Operands: value, Exec: func(m *toy, in *vm.Inst) { m.cpu.Jump(in.Args[0]) }},
	{Code: 6, Name: "MOVE", Exec: (*toy).moveFile},
	{Code: 7, Name: "QUIRK", Exec: func(m *toy, _ *vm.Inst) { m.quirk(m) }},
	{Code: 8, Name: "RESERVED"},
})

func (m *toy) print(*vm.Inst) {
	c := byte(m.stack.Pop())
	if s := m.cpu.Env().Screen; s != nil {
		s.Put(screen.Cell{Rune: rune(c)})
	} else {
		m.cpu.Out.Put(c)
	}
}

// moveFile moves IN to OUT, so that a second run in the same folder would fail.
func (m *toy) moveFile(*vm.Inst) {
	if err := m.cpu.Env().Files.Rename("IN", "OUT"); err != nil {
		vm.Raise(vm.IOError, "cannot move: %w", err)
	}
}

// loadToy loads the images as one program.
func loadToy(launch vm.Launch, env vm.Env) (vm.Machine, error) {
	if len(launch.Image.Data) == 0 {
		return nil, &vm.FormatError{Format: "toy image", Message: "empty"}
	}
	m := &toy{quirk: func(*toy) {}}
	cpu, err := vm.NewCPU(m, toyTable, env, vm.CPUConfig{})
	if err != nil {
		return nil, err
	}
	m.Core, m.cpu = &cpu.Core, cpu
	m.stack = vm.NewStack[int16](cpu, vm.StackConfig{Name: "sp", Limit: 64})
	m.register = cpu.NewRegister("r")
	m.data = cpu.NewMemory(vm.MemoryConfig{Name: "data", Size: 8, Cell: 2})
	code := launch.Image.Data
	for _, more := range launch.More {
		code = append(code[:len(code):len(code)], more.Data...)
	}
	cpu.SetCode(cpu.NewCode(cpu.NewMemory(vm.MemoryConfig{Name: "code", Data: code}), nil))
	if env.Screen != nil {
		env.Screen.Resize(10, 2)
		env.Screen.Open(nil)
	}
	return m, nil
}

var toyFormat = &vm.Format{Name: "toy", Extensions: []string{".toy"}, Args: vm.ImageArgs, Set: toyTable.Set(), Load: loadToy}
