package vmtest_test

import (
	"testing"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

func TestCompareAgrees(t *testing.T) {
	for _, c := range passing {
		if c.Format = toyFormat; c.Name == "refused image" {
			wantMessage(t, vmtest.Compare(c, 1), "empty")
		} else if err := vmtest.Compare(c, 1, 2, 1, 100); err != nil {
			t.Errorf("%s: %v", c.Name, err)
		}
	}
}

func TestCompareFindsDifferences(t *testing.T) {
	for message, quirk := range map[string]func(*toy){
		"PC:":                func(m *toy) { m.cpu.Jump(0) },
		"Task:":              func(m *toy) { m.cpu.SetTask(2) },
		"Value:":             func(m *toy) { m.register.Set(1) },
		"Stack:":             func(m *toy) { m.stack.Push(m.stack.Pop() + 1) },
		`memory "data" at 3`: func(m *toy) { m.data.SetWord(3, 0x100) },
		"output (":           func(m *toy) { m.cpu.Out.Put('x') },
		"Bells:":             func(m *toy) { m.cpu.Env().Screen.Bell() },
		"NEW":                func(m *toy) { m.cpu.Env().Files.WriteFile("NEW", nil) },
		"odd":                func(*toy) { vm.Raise(vm.Aborted, "odd") },
	} {
		t.Run(message, func(t *testing.T) {
			c := vmtest.Case{Format: toyFormat, Asm: "PUSH 1\nQUIRK\nHALT 0", Want: vmtest.Want{Screen: "\n"}}
			c.Load = func(launch vm.Launch, env vm.Env) (vm.Machine, error) {
				m, err := loadToy(launch, env)
				if env.Eager {
					m.(*toy).quirk = quirk
				}
				return m, err
			}
			wantMessage(t, vmtest.Compare(c, 1, 1, 1), "engine portable-eager differs from Step after budget 2 of 3", message)
		})
	}
}

func TestCompareNeedsBudgets(t *testing.T) {
	c := vmtest.Case{Format: toyFormat, Asm: spins}
	wantMessage(t, vmtest.Compare(c), "no budgets")
	wantMessage(t, vmtest.Compare(c, 5, 0), "not positive")
}
