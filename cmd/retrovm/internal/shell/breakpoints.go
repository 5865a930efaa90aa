package shell

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/debug"
)

func (s *Shell) locationNames() []string { return s.debugger.Names() }

// cutProcess takes "process N" from the end of a command's arguments. Without it, task is 0.
func cutProcess(args string) (rest string, task int, err error) {
	words := strings.Fields(args)
	if n := len(words) - 2; n >= 0 && words[n] == "process" {
		task, err = parseCount(words[n+1], 0)
		return strings.Join(words[:n], " "), task, err
	}
	return args, 0, nil
}

func (s *Shell) setBreakpoint(args string) error {
	where, task, err := cutProcess(args)
	if err != nil {
		return err
	}
	if where == "" {
		where = strconv.Itoa(s.selected().PC)
	}
	where = s.lineWithCode(where)
	b, err := s.debugger.Break(where)
	if err != nil {
		return err
	}
	if addr, err := s.debugger.Resolve(where); errors.Is(err, debug.ErrNotLoaded) {
		s.linef("Breakpoint %d is pending: %v", b.ID, err)
	} else {
		s.linef("Breakpoint %d set at %v", b.ID, vm.Frame{Place: s.core.Locate(addr), PC: addr})
	}
	return s.debugger.Restrict(b.ID, task)
}

// lineWithCode moves a location from a source line that has no code, such as a
// comment, to the next one nearby that has. It leaves any other location alone.
func (s *Shell) lineWithCode(where string) string {
	const reach = 30
	file := where[:strings.LastIndexByte(where, ':')+1]
	line, err := strconv.Atoi(where[len(file):])
	for i := 0; i < reach && file != "" && err == nil && line > 0; i++ {
		moved := file + strconv.Itoa(line+i)
		if _, err := s.debugger.Resolve(moved); err == nil {
			return moved
		}
	}
	return where
}

func (s *Shell) setWatchpoint(args string) error {
	args, task, err := cutProcess(args)
	if err != nil {
		return err
	}
	words := strings.Fields(args)
	if len(words) < 1 || len(words) > 2 {
		return errUsage
	}
	c, err := s.findCell(words[0])
	if err != nil {
		return err
	}
	if c.memory == nil {
		return fmt.Errorf("%s is not in a memory, and cannot be watched", c.name)
	}
	size, err := parseCount(strings.Join(words[1:], ""), c.size*c.length)
	if err != nil {
		return err
	}
	if size%c.size != 0 {
		c.size = 1
	}
	b, err := s.debugger.Watch(c.memory, c.addr, size)
	if err != nil {
		return err
	}
	s.watches[b.ID] = c
	s.linef("Watchpoint %d set on %s", b.ID, c.name)
	if task == 0 && c.values != nil {
		task = s.core.Task() // a variable belongs to its process
	}
	return s.debugger.Restrict(b.ID, task)
}

func (s *Shell) deleteBreakpoints(args string) error {
	var ids []int
	for word := range strings.FieldsSeq(args) {
		id, err := parseCount(word, 0)
		if err != nil {
			return err
		}
		ids = append(ids, id)
	}
	if ids == nil {
		for _, b := range s.debugger.Breakpoints() {
			ids = append(ids, b.ID)
		}
	}
	for _, id := range ids {
		if err := s.debugger.Delete(id); err != nil {
			return err
		}
		delete(s.watches, id)
	}
	return nil
}

func (s *Shell) showBreakpoints(string) error {
	var rows []vm.Record
	for _, b := range s.debugger.Breakpoints() {
		kind, what := "break", b.Location
		if b.Memory != nil {
			kind, what = "watch", s.watches[b.ID].name
		}
		if b.Task != 0 {
			what += " in process " + strconv.Itoa(b.Task)
		}
		rows = append(rows, vm.Record{vm.NumberField("number", b.ID), vm.TextField("kind", kind), vm.TextField("on", what), vm.NumberField("hits", b.Hits)})
	}
	s.print(vm.Record{vm.RowsField("breakpoints", rows)}.String())
	return nil
}
