package pl0

import (
	"slices"

	"github.com/retrovm/retrovm/internal/setup"
	"github.com/retrovm/retrovm/pl0/internal/pcode"
	"github.com/retrovm/retrovm/vm"
)

// A word is what the machine computes on. It wraps silently.
type word = int16

const (
	wordSize = 2
	wordBits = 16
	// byteMemorySize is the size of the memory that level 255 addresses.
	byteMemorySize = 1 << 16
)

// A Machine is an RCOS system: processes, and what they share. Its program
// counter, stack and backtrace are those of the running process, whose id is
// [vm.Core.Task].
type Machine struct {
	*vm.Core
	cpu *vm.CPU
	options

	// The state of the running process. RCOS's register T addresses the top word,
	// so it is one less than the stack's pointer.
	stack  *vm.Stack[word]
	frames *vm.Frames
	cells  *vm.Memory // the words of the stack, frames included
	bytes  *vm.Memory
	pid    vm.Register

	scheduler
	images     []*image
	semaphores semaphores
	shared     sharedMemory
	created    map[string]bool // the files that this run has made, by name in upper case
	scratch    []byte          // for the string or number that an instruction has in hand
}

// Load parses an image and returns a machine that is ready to run it.
func Load(image []byte, env vm.Env, opts ...Option) (*Machine, error) {
	prog, err := Parse(image)
	if err != nil {
		return nil, err
	}
	return New(prog, env, opts...)
}

// New returns a machine in which prog is process 1, and about to start.
func New(prog *Program, env vm.Env, opts ...Option) (*Machine, error) {
	o, err := newOptions(opts)
	if err != nil {
		return nil, err
	}
	programs := append([]*Program{prog}, o.others...)
	if slices.ContainsFunc(programs, func(p *Program) bool { return p == nil || p.Len() == 0 }) {
		return nil, setup.NotParsed(machineName)
	}
	m := &Machine{options: o}
	m.cpu, err = vm.NewCPU(m, o.table(), env, vm.CPUConfig{
		Alarm:    m.preempt,
		Close:    m.closeAllFiles,
		Locate:   m.locate,
		MoreCode: m.hasMoreCode,
		Locals:   m.locals,
		Views:    m.views(),
	})
	if err != nil {
		return nil, err
	}
	m.Core = &m.cpu.Core
	m.cells = m.cpu.NewMemory(vm.MemoryConfig{Name: "stack", Size: pcode.StackWords, Cell: wordSize})
	m.bytes = m.cpu.NewMemory(vm.MemoryConfig{Name: "bytes", Size: byteMemorySize})
	// T starts at 0 and a push increments it first, so cell 0 is never pushed.
	m.stack = vm.NewStack[word](m.cpu, vm.StackConfig{Name: "SP", Memory: m.cells, Base: stackBase, Limit: pcode.StackWords})
	m.frames = m.cpu.NewFrames(vm.FramesConfig{
		Name: "B", Memory: m.cells, LinkSize: wordSize,
		StaticLink: pcode.StaticLink, DynamicLink: pcode.DynamicLink, ReturnAddress: pcode.ReturnAddress,
	})
	m.pid = m.cpu.NewRegister("PID")
	m.semaphores.init(m.cpu)
	m.shared.init(m.cpu)
	m.startProcesses(programs)
	return m, nil
}

// Push pushes a word. Like Pop and PopString, it may be called only by a function
// given to [WithCSP], which it leaves at once if the stack is full or empty.
func (m *Machine) Push(v int16) { m.stack.Push(v) }

// Pop removes the top word and returns it.
func (m *Machine) Pop() int16 { return m.stack.Pop() }

// PopString removes a string: its length, and under that a word for each byte.
func (m *Machine) PopString() string { return string(m.popString()) }

// popString is PopString without allocation. The result is in m.scratch.
func (m *Machine) popString() []byte {
	n := int(m.stack.Pop())
	if n < 0 || n > m.stack.Len() {
		vm.Raise(vm.StackUnderflow, "stack underflow: a string of length %d on %d words", n, m.stack.Len())
	}
	m.scratch = slices.Grow(m.scratch[:0], n)[:n]
	for i := n - 1; i >= 0; i-- {
		m.scratch[i] = byte(m.stack.Pop())
	}
	return m.scratch
}

// callHost carries out a CSP that is not the machine's own.
func (m *Machine) callHost(in *vm.Inst) {
	number := operand(in)
	f := m.services[number]
	if f == nil {
		vm.Raise(vm.IllegalInstruction, "illegal instruction")
	}
	if err := f(m); err != nil {
		vm.Raise(vm.IOError, "CSP %d: %w", number, err)
	}
}
