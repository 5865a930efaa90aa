package vm

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/retrovm/retrovm/vm/internal/form"
	"github.com/retrovm/retrovm/vm/ir"
)

// A Machine is a loaded program. All machines get these methods by embedding
// a [*Core], where they are documented. A Machine is for one goroutine at a time.
type Machine interface {
	Step() error
	Run(ctx context.Context) error
	Close() error
	PC() int
	Steps() int64
	Stack() []int
	Memories() []*Memory
	Backtrace() []Frame
	// Kernel gives tools the rest of the Core.
	Kernel() *Core
}

// A Core is the kernel as a host or a tool sees it.
type Core struct {
	pc    int
	steps int64
	until int64  // the step count at which the inner loops must return
	sp    *int64 // the operand stack's pointer
	code  *Code

	// What is put back if the current instruction is abandoned.
	startPC int
	startSP int64

	cancelled atomic.Bool // a hint to look at ctx, set from another goroutine
	ctx       context.Context
	alarm     int64
	alarmSet  bool  // SetAlarm has been called since CPUConfig.Alarm was
	ended     error // why the program cannot go on
	closed    bool
	interpret func(*slot)

	lower      func(*slot, *ir.Builder)
	translator *translator // nil until something is hot
	cold       heat        // of code that has not run yet
	recording  *slot       // where the trace that is being made starts

	env       Env
	config    CPUConfig
	set       *InstructionSet
	registers []Register
	memories  []*Memory
	codes     []*Code
	operands  operandStack
	frames    *Frames
	input     Input
	output    Output
	decoder   Decoder
	passing   slot // an instruction that is not cached
	cached    int  // bytes spent on decoded instructions
	task      int

	tracer     func(*Inst)
	traced     int64 // the step last traced, lest a restart trace it again
	breakpoint func(pc int) bool
	watchHit   bool

	state form.State // holds the registers
}

// Kernel returns c.
func (c *Core) Kernel() *Core { return c }

// PC returns the address of the next instruction, or after a fault that of the
// faulting one. Within a handler it has already moved on.
func (c *Core) PC() int { return c.pc }

// SetPC moves the program counter, for a debugger.
func (c *Core) SetPC(addr int) { c.pc = addr }

// Steps returns the number of instructions completed.
func (c *Core) Steps() int64 { return c.steps }

// MaxSteps returns the budget of each Run, or 0 if there is none.
func (c *Core) MaxSteps() int64 { return c.env.MaxSteps }

// SetMaxSteps changes [Env.MaxSteps] for the calls of Run that follow.
func (c *Core) SetMaxSteps(n int64) { c.env.MaxSteps = max(n, 0) }

// Stack returns a copy of the operand stack, deepest word first.
func (c *Core) Stack() []int {
	if c.operands == nil {
		return nil
	}
	return c.operands.values()
}

// SetStack changes a word of the operand stack, for a debugger. The index is
// that in [Core.Stack].
func (c *Core) SetStack(index, value int) error {
	if n := len(c.Stack()); index < 0 || index >= n {
		return fmt.Errorf("no word %d on a stack of %d", index, n)
	}
	return Try(func() { c.operands.set(index, value) })
}

// Code returns the memory to which the program counter refers.
func (c *Core) Code() *Memory { return c.code.memory }

// Memories returns the machine's memories, the main one first.
func (c *Core) Memories() []*Memory { return slices.Clone(c.memories) }

// Registers returns the machine's registers, stack and frame pointers included.
func (c *Core) Registers() []Register { return slices.Clone(c.registers) }

// Task returns the number of the running process, or 0 on a machine that has none.
func (c *Core) Task() int { return c.task }

// Close ends the program where it stands and flushes its files and output. It is
// needed only for a machine that is given up before its program has ended.
func (c *Core) Close() error {
	if c.ended == nil {
		c.ended = ErrHalted
	}
	return c.release()
}

// release closes the program's files, once, and flushes its output.
func (c *Core) release() error {
	var err error
	if !c.closed && c.config.Close != nil {
		c.closed = true
		if raised := Try(func() { err = c.config.Close() }); raised != nil {
			err = raised
		}
	}
	if flushErr := c.output.flush(); err == nil {
		err = flushErr
	}
	return err
}
