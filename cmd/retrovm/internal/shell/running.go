package shell

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/debug"
)

func (s *Shell) resume(string) error { return s.drive(s.debugger.Continue) }

func (s *Shell) finish(string) error {
	frame := s.frame
	if !s.ended && frame == len(s.core.Backtrace())-1 {
		return errors.New("the outermost frame has no caller to return to")
	}
	return s.drive(func(ctx context.Context) (debug.Stop, error) { return s.debugger.Finish(ctx, frame) })
}

// stepping returns the command that takes a number of steps.
func stepping(step func(*debug.Debugger, context.Context, debug.Unit) (debug.Stop, error), unit debug.Unit) func(*Shell, string) error {
	return func(s *Shell, args string) error {
		n, err := parseCount(args, 1)
		if err != nil {
			return err
		}
		return s.drive(func(ctx context.Context) (stop debug.Stop, err error) {
			for i := 0; i < n && err == nil && stop.Hits == nil; i++ {
				stop, err = step(s.debugger, ctx, unit)
			}
			return stop, err
		})
	}
}

// drive runs the program, and says why and where it stopped.
func (s *Shell) drive(run func(context.Context) (debug.Stop, error)) error {
	if s.ended {
		s.linef(`The program has ended; "restart" loads it again.`)
		return nil
	}
	var stop debug.Stop
	err := s.target.Drive(func(ctx context.Context) (err error) {
		stop, err = run(ctx)
		return err
	})
	if _, fatal := errors.AsType[FatalError](err); fatal {
		return err
	}
	s.frame = 0
	switch fault, faulted := errors.AsType[*vm.Fault](err); {
	case faulted:
		s.ended = true
		message := fault.Message
		if fault.Number != 0 {
			message += fmt.Sprintf(" (error %d)", fault.Number)
		}
		s.linef("Fault: %s", message)
	case errors.Is(err, vm.ErrHalted):
		s.ended = true
		s.linef("The program has halted with status %d after %d steps.", vm.ExitStatus(err), s.core.Steps())
		return nil
	case err != nil:
		s.ended = errors.Is(err, vm.ErrInputEnded)
		s.linef("%s.", capitalized(err.Error()))
	}
	s.showPosition(s.showHits(stop.Hits))
	return nil
}

func capitalized(s string) string {
	first := min(len(s), 1)
	return strings.ToUpper(s[:first]) + s[first:]
}

// showHits shows what the watchpoints saw, and returns the words for the place.
func (s *Shell) showHits(hits []debug.Hit) string {
	var reached []string
	for _, hit := range hits {
		if hit.Memory == nil {
			reached = append(reached, fmt.Sprint(hit.ID))
			continue
		}
		c := s.watches[hit.ID]
		s.linef("Watchpoint %d: %s changed from %s to %s", hit.ID, c.name, formatValues(c.decode(hit.Old)), formatValues(c.decode(hit.New)))
	}
	if reached == nil {
		return "Stopped at"
	}
	return "Breakpoint " + strings.Join(reached, ", ") + " at"
}

// showPosition shows the next instruction and its source line.
func (s *Shell) showPosition(heading string) {
	if task := s.core.Task(); task != s.task {
		s.task = task
		s.linef("[Switching to process %d]", task)
	}
	pc := s.core.PC()
	frame := vm.Frame{Place: s.core.Locate(pc), PC: pc}
	s.linef("%s %v", heading, frame)
	s.showSource(frame.Place, frame.Line, frame.Line)
	s.showInstruction(pc)
}

func (s *Shell) restart(string) error {
	if err := s.reload(); err != nil {
		return err
	}
	s.showPosition("Restarted at")
	return nil
}

func (s *Shell) runFromStart(string) error {
	if s.core.Steps() > 0 || s.ended {
		if err := s.reload(); err != nil {
			return err
		}
	}
	return s.resume("")
}

func (s *Shell) reload() error {
	if err := s.target.Restart(); err != nil {
		return err
	}
	m, before := s.target.Machine(), len(s.debugger.Breakpoints())
	s.debugger.Attach(m)
	s.core, s.frame, s.task, s.ended = m.Kernel(), 0, m.Kernel().Task(), false
	if lost := before - len(s.debugger.Breakpoints()); lost > 0 {
		s.linef("Watchpoints deleted, since their memory does not exist yet: %d", lost)
	}
	return nil
}
