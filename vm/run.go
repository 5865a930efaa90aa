package vm

import (
	"context"
	"errors"
	"math"
)

// quantum is the number of steps between looks at the context and flushes of the
// output. It also bounds a stay in native code, which Go cannot preempt.
const quantum = 1 << 17

// Step executes exactly one instruction. For the instruction that ends the
// program, and from then on, it returns [ErrHalted] or an [*ExitError]; after a
// [*Fault] it returns that again.
func (c *Core) Step() error {
	if c.ended != nil {
		return c.ended
	}
	return c.settle(c.advance(c.steps+1, true))
}

// Run executes instructions until the program ends, and returns nil if it ends
// with status 0. It is indistinguishable from a loop of Step, only faster.
//
// After [ErrStepLimit], [ErrWaiting], [ErrBreakpoint], [ErrWatchpoint] or the
// context's error, the machine is whole, and Run goes on where it stopped.
func (c *Core) Run(ctx context.Context) error {
	err := c.ended
	if err == nil {
		err = c.settle(c.run(ctx))
	}
	if err == ErrHalted {
		return nil
	}
	return err
}

func (c *Core) run(ctx context.Context) error {
	if ctx.Done() != nil {
		// Instructions can be slow, so they look at a flag and not only each quantum.
		defer context.AfterFunc(ctx, func() { c.cancelled.Store(true) })()
	}
	c.ctx, c.watchHit = ctx, false
	defer func() { c.ctx = context.Background() }()
	limit := int64(math.MaxInt64)
	if n := c.env.MaxSteps; n > 0 && n < limit-c.steps {
		limit = c.steps + n
	}
	for c.steps < limit {
		c.cancelled.Store(false)
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := c.advance(min(limit, c.steps+quantum), false); err != nil {
			return err
		}
		if err := c.output.flush(); err != nil {
			c.ended = err
			return err
		}
	}
	return ErrStepLimit
}

// settle flushes the output, and closes the files of a program that has ended.
// A failure to do so is reported along with err, or in place of a normal end.
func (c *Core) settle(err error) error {
	var failure error
	if c.ended != nil {
		failure = c.release()
	} else {
		failure = c.output.flush()
	}
	if failure == nil || errors.Is(err, failure) {
		return err
	}
	if _, faulted := errors.AsType[*Fault](err); faulted {
		failure = errors.Join(err, failure)
	}
	c.ended = failure
	return failure
}

// advance executes instructions until the step count reaches limit, the
// context is cancelled, or there is something to report. Single steps ignore
// breakpoints and translated code.
func (c *Core) advance(limit int64, single bool) error {
	start := c.steps
	for {
		err := c.protect(limit, start, single)
		fault, faulted := err.(*Fault)
		if !faulted {
			return err
		}
		if !c.handle(fault) {
			return c.ended
		}
		c.steps++
	}
}

// protect is the loop of advance, up to the first abandoned instruction.
func (c *Core) protect(limit, start int64, single bool) (err error) {
	defer func() {
		if r := recover(); r != nil {
			a := recovered(r)
			c.pc, *c.sp = c.startPC, c.startSP
			c.input.rewind()
			if err = a.err; a.final {
				c.ended = err
			}
		}
	}()
	for {
		if c.watchHit && !single && c.ended == nil {
			return ErrWatchpoint // before an alarm can switch to another process
		}
		if c.steps >= c.alarm && c.ended == nil {
			c.ring()
		}
		if c.ended != nil {
			return c.ended
		}
		s := c.fetch()
		if s.breakpoint && !single && c.steps > start {
			return ErrBreakpoint
		}
		if c.steps >= limit || c.steps > start && c.cancelled.Load() {
			return nil
		}
		c.until = min(limit, c.alarm)
		if c.tracer != nil || c.env.Trace != nil {
			c.trace(s)
			c.until = c.steps + 1
		} else if s.head && !s.breakpoint && !single {
			if s = c.arrive(s); s == nil {
				continue
			}
		}
		c.interpret(s)
	}
}

// ring calls the machine's alarm hook, which stays due if it is abandoned.
func (c *Core) ring() {
	c.startPC, c.startSP, c.alarmSet = c.pc, *c.sp, false
	c.config.Alarm()
	c.input.Commit()
	if !c.alarmSet {
		c.alarm = math.MaxInt64
	}
}

// interpret runs handlers, starting with s, until something needs the outer loop.
func interpret[M any](c *Core, m M, ops []Op[M], s *slot) {
	for {
		c.startPC, c.startSP = c.pc, *c.sp
		if s.handler < 0 {
			c.illegal(s)
		}
		c.pc = s.Next
		ops[s.handler].Exec(m, &s.Inst)
		c.steps++
		if c.steps >= c.until || c.cancelled.Load() {
			return
		}
		if s.bias--; c.pc != s.Next {
			s.bias += 2
		}
		next := s.successor
		if next.key != c.pc {
			starts := s.yields || c.pc != s.Next
			next = c.fetch()
			next.head = next.head || next.lowers && starts
			s.successor = next
		}
		if next.head {
			if next = c.arrive(next); next == nil {
				return
			}
		}
		s = next
	}
}

// interrupt makes the inner loops return after the current instruction.
func (c *Core) interrupt() { c.until = 0 }

// illegal raises the fault for a slot that has no handler.
func (c *Core) illegal(s *slot) {
	switch code := c.code.memory; {
	case s.Addr < 0 || s.Addr >= code.Size():
		Raise(BadAddress, "bad address: program counter %d is outside the code (0 to %d)", s.Addr, code.Size()-1)
	case s.Op == nil:
		Raise(IllegalInstruction, "illegal instruction: opcode 0x%02X", code.Byte(s.Addr))
	}
	Raise(IllegalInstruction, "illegal instruction")
}

// handle completes a fault and offers it to the machine. If the machine's hook
// faults too, the first fault is the one to report.
func (c *Core) handle(f *Fault) (handled bool) {
	f.PC, f.Backtrace = c.pc, c.Backtrace()
	if in, ok := c.Decode(c.pc); ok {
		const longest = 120 // a jump table can run to pages
		if f.Instruction = in.String(); len(f.Instruction) > longest {
			f.Instruction = f.Instruction[:longest] + "..."
		}
	}
	if c.config.Fault == nil {
		return false
	}
	c.ended = nil
	if Try(func() { handled = c.config.Fault(f) }) != nil || !handled {
		c.pc, c.ended = f.PC, f
		return false
	}
	return true
}
