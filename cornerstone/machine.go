package cornerstone

import (
	"fmt"
	"io"

	"github.com/retrovm/retrovm/cornerstone/internal/heap"
	"github.com/retrovm/retrovm/internal/setup"
	"github.com/retrovm/retrovm/vm"
)

// A word is a number, a handle, a selector or FALSE.
type word = uint16

const (
	// falseWord is FALSE, the machine's null. Zero is an ordinary number.
	falseWord word = 0x8001
	minusOne  word = 0xFFFF

	stackWords = 16 << 10
	haltOK     = 1 // the halt code of success
)

// A Machine is a loaded program. It implements [vm.Machine], and its program
// counter is an offset in the .OBJ file.
type Machine struct {
	*vm.Core
	cpu  *vm.CPU
	prog *Program

	stack   *vm.Stack[word]
	frames  *vm.Frames
	locals  vm.Register // how many the current frame has
	results vm.Register // how many words the latest return gave
	tuples  vm.Register // the word address of the newest tuple

	ram         *vm.Memory
	globals     *vm.Memory
	frameMemory *vm.Memory
	rootFrame   int
	// moduleGlobals holds the address in globals of each module's variables.
	moduleGlobals [maxModules]int

	heap     *heap.Heap
	jumps    jumpPoints
	display  display
	idle     idleWatch
	lineEnds lineEndWatch
	channels channelTable
	printer  io.Writer
	scratch  []byte

	symbols *vm.Symbols // from the source, or found in the code when first needed
}

// Load parses a .MME file and its .OBJ file, and returns a machine that is ready
// to run them.
func Load(mme, obj []byte, env vm.Env, opts ...Option) (*Machine, error) {
	prog, err := Parse(mme, obj)
	if err != nil {
		return nil, err
	}
	return New(prog, env, opts...)
}

// New returns a machine that stands at the first instruction of prog.
func New(prog *Program, env vm.Env, opts ...Option) (*Machine, error) {
	if prog == nil || prog.object == nil {
		return nil, setup.NotParsed(machineName)
	}
	o := newOptions(opts)
	m := &Machine{prog: prog, printer: o.printer, symbols: o.symbols}
	cpu, err := vm.NewCPU(m, table, env, vm.CPUConfig{
		Link:   m.link,
		Fault:  m.reword,
		Close:  m.release,
		Locate: m.locate,
		Locals: m.frameLocals,
		Views:  m.views(),
	})
	if err != nil {
		return nil, err
	}
	m.Core, m.cpu = &cpu.Core, cpu
	m.declare(o.symbols)
	m.initGlobals()
	m.channels.init(prog.object)
	if err := vm.Try(m.start); err != nil {
		return nil, err
	}
	m.display.open(env.Screen)
	return m, nil
}

// declare gives the machine its memories and registers.
func (m *Machine) declare(symbols *vm.Symbols) {
	cpu := m.cpu
	m.ram = cpu.NewMemory(vm.MemoryConfig{Name: "ram", Size: 2 * halfSize, Data: m.prog.RAM})
	m.globals = cpu.NewMemory(vm.MemoryConfig{Name: "globals", Size: m.placeGlobals()})
	m.frameMemory = cpu.NewMemory(vm.MemoryConfig{Name: "frames", Size: firstFrameMemory})
	code := cpu.NewMemory(vm.MemoryConfig{Name: "code", Data: m.prog.object[:m.prog.codeSize], ReadOnly: true})
	cpu.SetCode(cpu.NewCode(code, symbols))

	m.stack = vm.NewStack[word](cpu, vm.StackConfig{Name: "sp", Limit: 2 * stackWords})
	m.frames = cpu.NewFrames(vm.FramesConfig{
		Name: "fp", Memory: m.frameMemory,
		LinkSize: linkSize, DynamicLink: frameCaller, ReturnAddress: frameReturn,
	})
	m.locals = cpu.NewRegister("locals")
	m.results = cpu.NewRegister("results")
	m.tuples = cpu.NewRegister("tuples")
	m.tuples.Set(tupleCeiling)
	m.heap = heap.New(len(m.prog.RAM)/2, tupleFloor)
}

func (m *Machine) start() {
	m.callFar(m.prog.Entry, 0)
	m.rootFrame = m.frames.Pointer.Get()
	m.frames.SetRoot(m.rootFrame)
}

// link turns an instruction's offsets in its module into addresses, and adds the
// module's index as a last argument. So no register holds the current module.
func (m *Machine) link(in *vm.Inst) {
	index := m.prog.moduleAt(in.Addr)
	for i := range in.Args {
		if in.Op.Operand(i).Style == vm.Target && !isShortJump(in) {
			in.Args[i] += m.prog.Modules[index].Offset
		}
	}
	in.Args = append(in.Args, index)
}

func moduleIndex(in *vm.Inst) int { return in.Args[len(in.Args)-1] }

func (m *Machine) module(in *vm.Inst) *Module { return &m.prog.Modules[moduleIndex(in)] }

// reword names both bytes of an extended opcode that does not exist.
func (m *Machine) reword(f *vm.Fault) bool {
	if f.Kind == vm.IllegalInstruction && f.Instruction == "" {
		code := m.prog.object[f.PC:min(f.PC+2, m.prog.codeSize)]
		if code[0] != extendedPrefix {
			code = code[:1]
		}
		f.Message = fmt.Sprintf("illegal opcode % X", code)
	}
	return false
}

// halt ends the program. Any code but 1 is the program's own error number.
func (m *Machine) halt(code word) {
	if code == haltOK {
		m.cpu.Halt(0)
		return
	}
	m.cpu.Env().Warn(fmt.Sprintf("the program halted with error code %d", code))
	m.cpu.Halt(max(int(code&0xFF), 1))
}

// release closes the channels, and prints the screen if no host is showing it.
func (m *Machine) release() error {
	err := m.channels.closeAll()
	if m.cpu.Env().Screen == nil {
		m.cpu.Out.Print(m.display.screen.String())
	}
	return err
}

func (m *Machine) push(v word) { m.stack.Push(v) }

func (m *Machine) pop() word { return m.stack.Pop() }

// pop2 pops two words, and returns them in the order in which they were pushed.
func (m *Machine) pop2() (a, b word) {
	b = m.pop()
	return m.pop(), b
}

func (m *Machine) pop3() (a, b, c word) {
	b, c = m.pop2()
	return m.pop(), b, c
}

func (m *Machine) pop4() (a, b, c, d word) {
	b, c, d = m.pop3()
	return m.pop(), b, c, d
}

// buffer returns n bytes of scratch space, which the next call takes back.
func (m *Machine) buffer(n int) []byte {
	if n > len(m.scratch) {
		m.scratch = make([]byte, max(n, 2*len(m.scratch)))
	}
	return m.scratch[:n]
}

func signed(v word) int { return int(int16(v)) }
