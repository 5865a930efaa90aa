package shell

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/retrovm/retrovm/vm"
)

// shownByDefault is how many frames or stack words a command without a count shows.
const shownByDefault = 30

func (s *Shell) selected() vm.Frame {
	frames := s.core.Backtrace()
	s.frame = min(s.frame, len(frames)-1) // the user may have changed a link
	return frames[s.frame]
}

func (s *Shell) showBacktrace(args string) error {
	args, full := strings.CutPrefix(args, "full")
	n, err := parseCount(strings.TrimSpace(args), shownByDefault)
	if err != nil {
		return err
	}
	frames := s.core.Backtrace()
	for i, frame := range frames[:min(n, len(frames))] {
		s.linef("#%d %v", i, frame)
		if full {
			s.showVariables("    ", s.core.Locals(frame))
		}
	}
	if len(frames) > n {
		s.linef("... %d more frames", len(frames)-n)
	}
	return nil
}

func (s *Shell) selectFrame(args string) error {
	if args == "" {
		return s.goToFrame(s.frame)
	}
	n, err := parseNumber(args)
	if err != nil {
		return err
	}
	return s.goToFrame(n)
}

// moving returns the command that goes along the backtrace in one direction.
func moving(direction int) func(*Shell, string) error {
	return func(s *Shell, args string) error {
		n, err := parseCount(args, 1)
		if err != nil {
			return err
		}
		return s.goToFrame(s.frame + direction*n)
	}
}

func (s *Shell) goToFrame(n int) error {
	frames := s.core.Backtrace()
	if n < 0 || n >= len(frames) {
		return fmt.Errorf("there is no frame %d: the backtrace has 0 to %d", n, len(frames)-1)
	}
	s.frame = n
	s.linef("#%d %v", n, frames[n])
	s.showSource(frames[n].Place, frames[n].Line, frames[n].Line)
	return nil
}

func (s *Shell) showLocals(string) error {
	locals := s.core.Locals(s.selected())
	if len(locals) == 0 {
		s.linef("No variables are known in this frame.")
	}
	s.showVariables("", locals)
	return nil
}

func (s *Shell) showVariables(indent string, variables []vm.Variable) {
	for _, v := range variables {
		s.linef("%s%s = %s", indent, v.Name, formatValues(v.Values))
	}
}

// formatValues returns one value, or the start of an array in brackets.
func formatValues(values []int) string {
	if len(values) == 1 {
		return strconv.Itoa(values[0])
	}
	if len(values) > shownByDefault {
		return fmt.Sprintf("%v and %d more", values[:shownByDefault], len(values)-shownByDefault)
	}
	return fmt.Sprint(values)
}

func (s *Shell) showStack(args string) error {
	n, err := parseCount(args, shownByDefault)
	if err != nil {
		return err
	}
	stack := s.core.Stack()
	if len(stack) == 0 {
		s.linef("The operand stack is empty.")
	}
	for depth := range min(n, len(stack)) {
		s.linef("stack[%d] = %d", depth, stack[len(stack)-1-depth])
	}
	if len(stack) > n {
		s.linef("... %d more words", len(stack)-n)
	}
	return nil
}

func (s *Shell) showRegisters(string) error {
	s.linef("pc = %d", s.core.PC())
	for _, r := range s.core.Registers() {
		if r.Name() != "" {
			s.linef("%s = %d", r.Name(), r.Get())
		}
	}
	s.linef("steps: %d", s.core.Steps())
	return nil
}

func (s *Shell) showMemories(string) error {
	var rows []vm.Record
	for _, m := range s.core.Memories() {
		rows = append(rows, vm.Record{vm.TextField("name", m.Name()), vm.NumberField("addresses", m.Size()), vm.NumberField("bytes_each", m.Cell())})
	}
	s.print(vm.Record{vm.RowsField("memories", rows)}.String())
	return nil
}

func (s *Shell) viewNames() []string {
	var names []string
	for _, v := range s.core.Views() {
		names = append(names, v.Name)
	}
	return names
}

func (s *Shell) showView(name string) error {
	names := s.viewNames()
	switch {
	case len(names) == 0:
		return errors.New("this machine has no views")
	case name == "":
		s.linef("Views: %s", strings.Join(names, ", "))
		return nil
	}
	begun := withPrefix(names, name)
	for _, v := range s.core.Views() {
		if strings.EqualFold(v.Name, name) || len(begun) == 1 && begun[0] == v.Name {
			// A view may follow pointers that the program or the user has damaged.
			return vm.Try(func() { s.print(v.Show().String()) })
		}
	}
	return fmt.Errorf("there is no view %q: want one of %s", name, strings.Join(names, ", "))
}

func (s *Shell) showScreen(string) error {
	display := s.target.Screen()
	if display == nil || !display.IsOpen() {
		s.linef("The program has not used a screen.")
		return nil
	}
	x, y := display.Cursor()
	s.print(display.String())
	s.linef("[cursor at column %d, row %d]", x, y)
	return nil
}
