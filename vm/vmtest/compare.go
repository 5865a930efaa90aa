package vmtest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/screen"
)

// Compare checks that Run is indistinguishable from a loop of Step. It gives one
// machine on each engine the budgets in turn, one for each call of Run, and steps
// another as far. After each it compares their whole state: error, program
// counter, steps, task, registers, stack, backtrace, memories, output, screen and
// files. It stops when the budgets are used up or the program has ended.
//
// Of the case's Want only Screen matters: if it is set, the machines have screens.
func Compare(c Case, budgets ...int64) error {
	c, err := c.assembled()
	if err != nil {
		return err
	}
	if len(budgets) == 0 {
		return errors.New("no budgets to compare with")
	}
	engines := append([]Options{{Engine: vm.EngineStep}}, everyEngine()...)
	trials := make([]*trial, len(engines))
	for i, opts := range engines {
		if trials[i], err = c.start(opts, c.Want.Screen != ""); err != nil {
			return err
		}
		if trials[i].err != nil {
			return fmt.Errorf("loading for engine %s: %w", opts.name(), trials[i].err)
		}
		defer trials[i].close()
	}
	stepped := trials[0]
	for n, budget := range budgets {
		if budget < 1 {
			return fmt.Errorf("budget %d is not positive", budget)
		}
		from := stepped.machine.Steps()
		stepped.err = stepFor(stepped.machine, budget)
		want := stepped.state()
		for i, t := range trials[1:] {
			t.machine.Kernel().SetMaxSteps(budget)
			t.err = t.machine.Run(context.Background())
			if diff := want.diff(t.state()); diff != "" {
				return fmt.Errorf("engine %s differs from Step after budget %d of %d, which runs %d steps from step %d (-Step +Run):\n%s\n%s",
					engines[i+1].name(), n+1, len(budgets), budget, from, diff, c.ending(context.Background(), engines[0], want.Steps))
			}
		}
		if !errors.Is(stepped.err, vm.ErrStepLimit) {
			break
		}
	}
	return nil
}

// stepFor does with Step what Run does with a budget.
func stepFor(m vm.Machine, budget int64) error {
	for range budget {
		if err := m.Step(); err == vm.ErrHalted {
			return nil
		} else if err != nil {
			return err
		}
	}
	return vm.ErrStepLimit
}

// A state is all that can be seen of a stopped machine.
type state struct {
	summary
	memories []*vm.Memory
	output   []byte
}

// A summary is the part of a state that is small enough for package cmp.
type summary struct {
	Err       string
	Kind      vm.FaultKind
	PC, Task  int
	Steps     int64
	Registers []register
	Stack     []int
	Backtrace []vm.Frame
	Screen    screen.Picture
	Files     map[string]string
}

type register struct {
	Name  string
	Value int
}

func (t *trial) state() state {
	m := t.machine
	s := summary{PC: m.PC(), Task: m.Kernel().Task(), Steps: m.Steps(), Stack: m.Stack(), Backtrace: m.Backtrace(), Files: map[string]string{}}
	if t.err != nil {
		s.Err = t.err.Error()
	}
	if fault, ok := errors.AsType[*vm.Fault](t.err); ok {
		s.Kind = fault.Kind
	}
	for _, r := range m.Kernel().Registers() {
		s.Registers = append(s.Registers, register{r.Name(), r.Get()})
	}
	if t.screen != nil {
		s.Screen = t.screen.Picture()
	}
	list, _ := t.files.List() // a folder in memory can always be listed
	for _, info := range list {
		data, err := t.files.ReadFile(info.Name())
		if err != nil {
			data = []byte(err.Error())
		}
		s.Files[info.Name()] = string(data)
	}
	return state{s, m.Memories(), t.output.data}
}

// diff describes the first difference between two states, or returns "".
func (want state) diff(got state) string {
	// Package cmp is too slow to ask at every cut.
	if !reflect.DeepEqual(want.summary, got.summary) {
		return cmp.Diff(want.summary, got.summary)
	}
	if !bytes.Equal(want.output, got.output) {
		return appendTextDiff(nil, "output", string(want.output), string(got.output))[0]
	}
	if len(want.memories) != len(got.memories) {
		return fmt.Sprintf("%d memories against %d", len(want.memories), len(got.memories))
	}
	for i, memory := range want.memories {
		if a, b := content(memory), content(got.memories[i]); !bytes.Equal(a, b) {
			const shown = 16
			addr := mismatch(a, b) / memory.Cell()
			a, b = a[addr*memory.Cell():], b[addr*memory.Cell():]
			return fmt.Sprintf("memory %q at %d:\n- % x\n+ % x", memory.Name(), addr, a[:min(shown, len(a))], b[:min(shown, len(b))])
		}
	}
	return ""
}

func content(m *vm.Memory) []byte { return m.Bytes(0, m.Size()*m.Cell()) }
