package lucidata

import (
	"github.com/retrovm/retrovm/internal/setup"
	"github.com/retrovm/retrovm/vm"
)

// The data memory. The original's pointers address the byte before a frame and
// the last byte of the stack; the kernel's stack pointer is one higher.
const (
	memorySize = 1 << 16
	stackPage  = 0x200 // the main program's frame lies in the 256 bytes from here
	// stackLimit is the highest stack pointer that mark and alloc allow. What is
	// left is for the temporaries of an expression.
	stackLimit = memorySize - 20
)

// Offsets in a frame. A function's result ends at offset 0.
const (
	staticLink    = 1
	dynamicLink   = 3 // until the frame is entered, the mark before it
	returnAddress = 5
	frameHeader   = 6
	firstArgument = frameHeader + 1
)

// A Machine is a loaded program.
type Machine struct {
	*vm.Core

	cpu    *vm.CPU
	memory *vm.Memory
	stack  *vm.Stack[byte]
	frames *vm.Frames
	mark   vm.Register // the frame whose arguments are being pushed

	prog        *Program
	options     options
	files       [maxFiles]file
	buffer      []byte // for the text of one instruction
	warnedOfOdd bool
	outline     *outline // made when first needed
}

// Load parses an image and returns a machine that is ready to run it.
func Load(image []byte, env vm.Env, opts ...Option) (*Machine, error) {
	prog, err := Parse(image)
	if err != nil {
		return nil, err
	}
	return New(prog, env, opts...)
}

// New returns a machine that is ready to run prog.
func New(prog *Program, env vm.Env, opts ...Option) (*Machine, error) {
	if prog == nil || len(prog.Code) == 0 {
		return nil, setup.NotParsed(machineName)
	}
	o, err := newOptions(prog, opts)
	if err != nil {
		return nil, err
	}
	m := &Machine{prog: prog, options: o}
	cpu, err := vm.NewCPU(m, o.dialect.table(), env, vm.CPUConfig{
		Fault:  m.nameFault,
		Close:  m.closeFiles,
		Locate: m.locate,
		Locals: m.locals,
		Views:  []vm.View{{Name: "files", Show: m.showFiles}},
	})
	if err != nil {
		return nil, err
	}
	m.cpu, m.Core = cpu, &cpu.Core
	mainFrame := prog.mainFrame(o.dialect)
	m.memory = cpu.NewMemory(vm.MemoryConfig{Name: "data", Size: memorySize, BigEndian: true, Wrap: true})
	m.stack = vm.NewStack[byte](cpu, vm.StackConfig{Name: "sp", Memory: m.memory, Base: mainFrame + 1, Limit: memorySize})
	m.frames = cpu.NewFrames(vm.FramesConfig{
		Name: "fp", Memory: m.memory, LinkSize: 2, Root: mainFrame,
		StaticLink: staticLink, DynamicLink: dynamicLink, ReturnAddress: returnAddress,
	})
	m.mark = cpu.NewRegister("mp")
	m.mark.Set(mainFrame)
	code := cpu.NewMemory(vm.MemoryConfig{Name: "code", Data: prog.Code, BigEndian: true, ReadOnly: true})
	cpu.SetCode(cpu.NewCode(code, m.options.symbols))
	if err := m.bindFiles(); err != nil {
		return nil, err
	}
	return m, nil
}

// mainFrame returns the base of the stack. Version 2.2 loads the code at the start
// of a page and puts the stack after it. Code is kept apart here, but the low byte
// is the same, because it shows: the compiler pads a REAL constant with whatever
// lay on the stack, which can be half of a link.
func (p *Program) mainFrame(d Dialect) int {
	if d == Version22 {
		return stackPage + len(p.Code)%256
	}
	return stackPage
}

// Memory returns the 64 KiB that hold the stack, and that PEEK and POKE reach.
func (m *Machine) Memory() *vm.Memory { return m.memory }
