package vm

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/retrovm/retrovm/vm/ir"
)

// A CPUConfig holds the hooks through which the kernel calls its machine. All are optional.
type CPUConfig struct {
	// Link completes an instruction after it is decoded, with what depends on
	// where it stands: it may change Next, and change or add Args. The result is
	// cached, so it must depend only on the instruction and the loaded program.
	Link func(*Inst)
	// Alarm is called between instructions when the step count reaches the one
	// given to [CPU.SetAlarm]. It may do all that a handler may. If it is abandoned
	// to wait for input, it is called again.
	Alarm func()
	// Fault sees each fault before the host does, and may give it the machine's
	// own number and wording. If it returns true, it has passed control to a
	// handler in the guest, and the run goes on; that counts as a step.
	Fault func(*Fault) (handled bool)
	// Close releases the program's files. It is called once, when the program
	// ends in any way or the host calls [Core.Close].
	Close func() error

	// Locate names the procedure that holds an address of the current code.
	// It must not raise. By default the code's [Symbols] are used.
	Locate func(pc int) Place
	// Locals returns the variables of one frame of a backtrace.
	Locals func(Frame) []Variable
	// MoreCode reports whether the program may yet run other code than the
	// current, such as an overlay or another process's. Nil means that it cannot.
	MoreCode func() bool
	// Views are the machine's own displays for a debugger.
	Views []View
}

// A CPU is the kernel as a machine's handlers see it. The machine keeps it to
// itself, and embeds a pointer to its Core to be a [Machine].
type CPU struct {
	Core
	// In and Out are the console.
	In  *Input
	Out *Output

	random *rand.Rand
}

// NewCPU returns a CPU that executes table's handlers on m. The machine then
// declares its stacks, registers, memories and frames, and calls [CPU.SetCode].
// The only errors are about env.
func NewCPU[M any](m M, table *Table[M], env Env, config CPUConfig) (*CPU, error) {
	cpu := &CPU{}
	c := &cpu.Core
	c.env, c.config, c.set = env.withDefaults(), config, table.set
	c.alarm, c.traced = math.MaxInt64, -1
	c.sp = new(int64)
	c.ctx = context.Background()
	c.output.writer = c.env.Output
	c.input.init(c)
	cpu.In, cpu.Out = &c.input, &c.output
	ops := table.ops()
	c.interpret = func(s *slot) { interpret(c, m, ops, s) }
	c.lower = func(s *slot, b *ir.Builder) { ops[s.handler].Lower(m, b, &s.Inst) }
	if env.MaxSteps < 0 {
		return nil, fmt.Errorf("negative step limit %d", env.MaxSteps)
	}
	if err := c.chooseEngine(); err != nil {
		return nil, err
	}
	return cpu, nil
}

// Env returns the machine's environment, with defaults in place of nil Output,
// Files, Clock and Warn.
func (cpu *CPU) Env() *Env { return &cpu.env }

// Context returns the context of the current Run, for hooks that may block.
func (cpu *CPU) Context() context.Context { return cpu.ctx }

// Rand returns the program's source of random numbers.
func (cpu *CPU) Rand() *rand.Rand {
	if cpu.random == nil {
		cpu.random = rand.New(rand.NewPCG(cpu.env.Seed, 0))
	}
	return cpu.random
}

// Jump sets the program counter. A bad address faults when it is executed.
func (cpu *CPU) Jump(addr int) { cpu.pc = addr }

// Halt ends the program with an exit status once the current instruction is done.
func (cpu *CPU) Halt(status int) {
	cpu.ended = ErrHalted
	if status != 0 {
		cpu.ended = &ExitError{Status: status}
	}
	cpu.interrupt()
}

// Resume lets a machine that has halted or faulted run again, from wherever it
// has been pointed since. It serves hosts that call one procedure after another.
func (cpu *CPU) Resume() { cpu.ended, cpu.closed = nil, false }

// SetAlarm has [CPUConfig.Alarm] called once, as soon as the step count has reached
// steps. The count does not yet include an instruction that is being executed.
// A negative count cancels the alarm.
func (cpu *CPU) SetAlarm(steps int64) {
	if steps < 0 {
		steps = math.MaxInt64
	}
	cpu.alarm, cpu.alarmSet = steps, true
	cpu.until = min(cpu.until, steps)
}

// SetTask tells tools which of the machine's processes is running. A handler
// must not raise after it has switched processes.
func (cpu *CPU) SetTask(id int) { cpu.task = id }
