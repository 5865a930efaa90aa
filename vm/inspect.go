package vm

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/retrovm/retrovm/internal/text"
)

// A Place is an address as a person would name it. Fields that are not known are zero.
type Place struct {
	Procedure string // one word, by which a debugger's user can name it
	Offset    int    // from the procedure's first instruction
	File      string
	Line      int
}

// A Frame is one level of a backtrace.
type Frame struct {
	Place
	PC      int // the next instruction: in a caller, the return address
	Pointer int // the frame pointer
}

// String returns a form such as "fib+4 (pc 31, fib.pll:7)".
func (f Frame) String() string {
	s := "pc " + strconv.Itoa(f.PC)
	if f.Line > 0 {
		s += fmt.Sprintf(", %s:%d", f.File, f.Line)
	}
	if f.Procedure != "" {
		s = fmt.Sprintf("%s+%d (%s)", f.Procedure, f.Offset, s)
	}
	return text.Escape(s)
}

// A Variable is a parameter or local variable of a frame.
type Variable struct {
	Name   string
	Values []int   // one, or the elements of an array
	Memory *Memory // where it lives, if in a memory
	Addr   int
	Size   int // bytes in each value, which lie one after another; 0 means 2
}

// A View is a display of a machine's own: its processes, say, or its open files.
type View struct {
	Name string // one lower-case word
	Show func() Record
}

// Locate names an address of the current code.
func (c *Core) Locate(pc int) Place {
	if c.config.Locate != nil {
		return c.config.Locate(pc)
	}
	return c.code.symbols.Locate(pc)
}

// Symbols returns the symbols of the current code, which may be nil.
func (c *Core) Symbols() *Symbols { return c.code.symbols }

// MoreCode reports whether the program may yet run other code than the current.
func (c *Core) MoreCode() bool { return c.config.MoreCode != nil && c.config.MoreCode() }

// FramePointer returns the current frame's pointer, or 0 if the machine has no frames.
func (c *Core) FramePointer() int {
	if c.frames == nil {
		return 0
	}
	return c.frames.Pointer.Get()
}

// Backtrace returns the active calls of the running process, innermost first.
func (c *Core) Backtrace() []Frame {
	frames := []Frame{{Place: c.Locate(c.pc), PC: c.pc, Pointer: c.FramePointer()}}
	if c.frames == nil {
		return frames
	}
	for pointer, pc := range c.frames.callers() {
		if pc < 0 || pc > c.code.memory.Size() {
			continue // a call made by the host
		}
		// The call lies just before the return address, which may begin another line.
		place := c.Locate(pc - 1)
		if place.Procedure != "" {
			place.Offset++
		}
		frames = append(frames, Frame{Place: place, PC: pc, Pointer: pointer})
	}
	return frames
}

// Locals returns the variables of a frame of the current backtrace, as far as
// the machine knows them.
func (c *Core) Locals(f Frame) (locals []Variable) {
	if c.config.Locals != nil && Try(func() { locals = c.config.Locals(f) }) != nil {
		return nil // the program has damaged the frame
	}
	return locals
}

// Views returns the machine's own displays.
func (c *Core) Views() []View { return slices.Clone(c.config.Views) }

// Decode returns the instruction at an address of the current code, if there is one.
func (c *Core) Decode(addr int) (in Inst, ok bool) {
	ok = c.decodeInto(&in, addr)
	return in, ok
}

// SetTracer has f called before each instruction, or with nil stops that. The
// instruction must not be changed. While there is a tracer, Run uses no
// translated code.
func (c *Core) SetTracer(f func(*Inst)) { c.tracer = f }

// SetBreakpoints makes Run return [ErrBreakpoint] on arriving at any instruction
// for which at returns true, other than the one at which that Run began. Nil
// removes all breakpoints.
//
// Each address is asked about once, when its code is current, so at may call
// [Core.Locate]. Call SetBreakpoints again when its answers change.
func (c *Core) SetBreakpoints(at func(pc int) bool) {
	c.breakpoint = at
	c.dropAll()
}

// trace reports the instruction that is about to run.
func (c *Core) trace(s *slot) {
	if c.traced == c.steps || s.Op == nil {
		return
	}
	c.traced = c.steps
	if c.tracer != nil {
		c.tracer(&s.Inst)
	}
	if c.env.Trace == nil {
		return
	}
	task := ""
	if c.task != 0 {
		task = fmt.Sprintf("[%d] ", c.task)
	}
	c.startPC, c.startSP = c.pc, *c.sp
	if _, err := fmt.Fprintf(c.env.Trace, "%s%5d  %v\n", task, s.Addr, &s.Inst); err != nil {
		panic(abandon{err: fmt.Errorf("writing the trace: %w", err), final: true})
	}
}
