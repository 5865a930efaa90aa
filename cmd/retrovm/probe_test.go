package main

import (
	"fmt"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/screen"
)

// A probe is a machine that shows what its console gives it, and can end in
// every way. The command "retrovm-probe" is retrovm with this machine.
type probe struct {
	*vm.Core
	cpu *vm.CPU
}

func probeMain() {
	formats = []*vm.Format{{Name: "probe", Set: probeTable.Set(), Load: loadProbe}}
	main()
}

var probeTable = vm.NewTable([]vm.Op[*probe]{
	{Code: 0, Name: "HALT", Exec: func(m *probe, _ *vm.Inst) { m.cpu.Halt(0) }},
	{Code: 1, Name: "LINE", Exec: (*probe).line},
	{Code: 2, Name: "OPEN", Exec: (*probe).open},
	{Code: 3, Name: "KEYS", Exec: (*probe).keys},
})

func loadProbe(launch vm.Launch, env vm.Env) (vm.Machine, error) {
	m := new(probe)
	cpu, err := vm.NewCPU(m, probeTable, env, vm.CPUConfig{Close: func() error {
		return env.Files.WriteFile("CLOSED", nil)
	}})
	if err != nil {
		return nil, err
	}
	m.Core, m.cpu = &cpu.Core, cpu
	cpu.SetCode(cpu.NewCode(cpu.NewMemory(vm.MemoryConfig{Data: launch.Image.Data}), nil))
	return m, nil
}

// line reads a line and prints it in quotes.
func (m *probe) line(*vm.Inst) {
	m.cpu.Out.Print("line? ")
	var line []byte
	for c, ok := m.cpu.In.NextText(); c != '\n'; c, ok = m.cpu.In.NextText() {
		if !ok {
			m.cpu.In.Stop()
		}
		line = append(line, c)
	}
	fmt.Fprintf(m.cpu.Out, "got %q\n", line)
}

func (m *probe) open(*vm.Inst) {
	s := m.cpu.Env().Screen
	s.Resize(80, 24)
	m.cpu.Out.Flush()
	s.Open(func(key screen.Key, held screen.Modifier) []byte {
		if key >= ' ' && held == 0 {
			return []byte(string(key))
		}
		return fmt.Appendf(nil, "<%d,%d>", key, held)
	})
	for _, r := range "ready:" {
		s.Put(screen.Cell{Rune: r, Attr: screen.Reverse})
	}
}

// keys shows the input on the screen, until a full stop or another command.
func (m *probe) keys(in *vm.Inst) {
	s := m.cpu.Env().Screen
	switch c, ok := m.cpu.In.Next(); {
	case !ok:
		m.cpu.In.Stop()
	case c == '.':
		return
	case c == '/':
		vm.Raise(vm.Aborted, "asked to fault")
	case c == '!':
		panic("asked to panic")
	case c == '?':
		m.cpu.Env().Warn("asked to warn")
	case c == '*':
		s.Bell()
	default:
		x, y := s.Cursor()
		if s.Put(screen.Cell{Rune: rune(c)}); x == 79 {
			s.Move(0, y+1)
		}
	}
	m.cpu.Jump(in.Addr)
}
