package ucsd

import (
	"fmt"
	"math"

	"github.com/retrovm/retrovm/internal/setup"
	"github.com/retrovm/retrovm/ucsd/internal/console"
	"github.com/retrovm/retrovm/vm"
)

const (
	memorySize = 1 << 16
	// stackSize is that of the evaluation stack, in bytes. Apple's has 256.
	stackSize = 32 << 10
	// nilPointer is NIL. Nothing traps it: real programs read and write through it.
	nilPointer = 0
)

// Byte offsets of the fields of SYSCOM that instructions use.
const (
	syscomIOResult   = 0
	syscomDirectory  = 8  // GDIRP: a directory that the system keeps on top of the heap
	syscomBase       = 12 // STKBASE
	syscomFrame      = 14 // LASTMP
	syscomAttributes = 16
	syscomDictionary = 18
	syscomSize       = 2 * 170
)

// A Machine is a P-machine with a program in it.
type Machine struct {
	*vm.Core
	cpu     *vm.CPU
	options options
	system  system
	alarm   func() // set by a system that sets the CPU's alarm

	memory *vm.Memory       // code, frames and heap
	stack  *vm.Stack[int16] // the evaluation stack, apart from memory
	frames *vm.Frames       // its pointer is MP

	base         vm.Register // BASE: the frame that holds the globals
	programStack vm.Register // KP: the lowest address that frames and segments use
	attributes   vm.Register // JTAB: those of the running procedure
	dictionary   vm.Register // SEG: the last word of the running segment
	heap         vm.Register // NP: the first address above the heap
	reserve      vm.Register // bytes between NP and KP that are kept for an error handler

	residency *vm.Memory                 // where each segment lies, and how many use it
	resident  [maxSegments]*segmentImage // what was last put there
	symbols   vm.Symbols                 // those of the segments in memory
	syscom    int                        // the address of SYSCOM, fixed before the first step
	units     [maxUnit + 1]Unit
	transfer  []byte    // the buffer of unit I/O
	set       setBuffer // where set operations build their result
	ioSubject string    // the file that the last I/O result is about, if that is known
}

// A system is what stands under a program: services in Go, or a booted
// operating system. Its methods may raise, but for close.
type system interface {
	// segment finds a segment that is not in memory, or returns nil. It is asked
	// at every call of such a segment.
	segment(number int) *segmentImage
	// fault may pass an execution error to the guest's own handler.
	fault(f *vm.Fault) (handled bool)
	close() error
}

// Load parses a codefile and returns a machine that is ready to run it.
func Load(image []byte, env vm.Env, opts ...Option) (*Machine, error) {
	prog, err := Parse(image)
	if err != nil {
		return nil, err
	}
	return New(prog, env, opts...)
}

// New returns a machine that stands at the first instruction of prog, with Go in
// place of the operating system.
func New(prog *Program, env vm.Env, opts ...Option) (*Machine, error) {
	if prog == nil || len(prog.Segments) == 0 {
		return nil, setup.NotParsed(machineName)
	}
	o, err := newOptions(prog.Dialect, opts)
	if err != nil {
		return nil, err
	}
	if err := prog.checkRunnable(); err != nil {
		return nil, err
	}
	h := &host{files: map[int]*file{}}
	m, err := newMachine(env, o, vm.View{Name: "files", Show: h.showFiles})
	if err != nil {
		return nil, err
	}
	h.Machine, m.system = m, h
	h.images[systemSegment] = systemImage
	h.console = m.attachConsole(console.Hosted)
	if err := vm.Try(func() { h.begin(prog) }); err != nil {
		return nil, fmt.Errorf("cannot start the program: %w", err)
	}
	return m, nil
}

// newMachine returns a machine with empty memory and no units but the
// embedder's. The caller sets system, syscom, heap and programStack, brings in
// segment 0, and calls start.
func newMachine(env vm.Env, o options, views ...vm.View) (*Machine, error) {
	m := &Machine{options: o}
	cpu, err := vm.NewCPU(m, o.dialect.table(), env, vm.CPUConfig{
		Alarm:    func() { m.alarm() },
		Fault:    m.fault,
		Close:    func() error { return m.system.close() },
		Locate:   m.locate,
		MoreCode: func() bool { return true }, // segments, units, chained programs
		Locals:   m.locals,
		Views:    append([]vm.View{{Name: "segments", Show: m.showSegments}}, views...),
	})
	if err != nil {
		return nil, err
	}
	m.cpu, m.Core = cpu, &cpu.Core
	m.memory = cpu.NewMemory(vm.MemoryConfig{Name: "memory", Size: memorySize, Wrap: true})
	m.stack = vm.NewStack[int16](cpu, vm.StackConfig{Name: "SP", Limit: stackSize, Down: true})
	m.frames = cpu.NewFrames(vm.FramesConfig{
		Name: "MP", Memory: m.memory, LinkSize: 2,
		StaticLink: staticLink, DynamicLink: dynamicLink, ReturnAddress: savedIPC,
	})
	m.base = cpu.NewRegister("BASE")
	m.programStack = cpu.NewRegister("KP")
	m.attributes = cpu.NewRegister("JTAB")
	m.dictionary = cpu.NewRegister("SEG")
	m.heap = cpu.NewRegister("NP")
	m.reserve = cpu.NewRegister("reserve")
	m.residency = cpu.NewMemory(vm.MemoryConfig{Size: maxSegments * residencySize})
	cpu.SetCode(cpu.NewCode(m.memory, &m.symbols))
	for number, u := range o.units {
		m.units[number] = u
	}
	return m, nil
}

// copyFramePointer brings LASTMP up to date, from which editors size their
// buffers. It is enough to do so when a segment is loaded or the heap is marked.
func (m *Machine) copyFramePointer() { m.setWord(m.syscom+syscomFrame, m.frames.Pointer.Get()) }

// copyRegisters brings all of SYSCOM's copies up to date. It is not for segment
// loads: Apple's error handler makes one while JTAB and SEG hold the error's place.
func (m *Machine) copyRegisters() {
	m.setWord(m.syscom+syscomBase, m.base.Get())
	m.copyFramePointer()
	m.setWord(m.syscom+syscomAttributes, m.attributes.Get())
	m.setWord(m.syscom+syscomDictionary, m.dictionary.Get())
}

// Memory returns the 64 KiB that hold code, frames and the heap.
func (m *Machine) Memory() *vm.Memory { return m.memory }

// Pop takes a word from the evaluation stack. Like Push, PopReal and PushReal,
// it is only for the functions that options supply. A pointer is an address in
// [Machine.Memory], once converted to uint16.
func (m *Machine) Pop() int16 { return m.stack.Pop() }

// Push puts a word on the evaluation stack.
func (m *Machine) Push(v int16) { m.stack.Push(v) }

// PopReal takes a real, which is two words, from the evaluation stack.
func (m *Machine) PopReal() float32 { return math.Float32frombits(uint32(m.stack.PopValue(4))) }

// PushReal puts a real on the evaluation stack.
func (m *Machine) PushReal(x float32) { m.stack.PushValue(4, uint64(math.Float32bits(x))) }

func (m *Machine) push(v int)      { m.stack.Push(int16(v)) }
func (m *Machine) popInt() int     { return int(m.stack.Pop()) }
func (m *Machine) popAddress() int { return int(uint16(m.stack.Pop())) }
func (m *Machine) popBool() bool   { return m.stack.Pop()&1 != 0 }
func (m *Machine) pushBool(b bool) { m.push(boolWord(b)) }

// popBytePointer pops a base and a signed offset in bytes.
func (m *Machine) popBytePointer() int { return int(uint16(m.stack.Pop() + m.stack.Pop())) }

// dropResultWords pops the two words that a function's caller leaves for its result.
func (m *Machine) dropResultWords() { m.stack.Drop(2) }

func (m *Machine) word(addr int) int   { return int(m.memory.Word(addr)) }
func (m *Machine) setWord(addr, v int) { m.memory.SetWord(addr, uint16(v)) }

// relative follows the self-relative pointer at addr.
func (m *Machine) relative(addr int) int { return int(uint16(addr - m.word(addr))) }

// stringAt returns the characters of a string, which are valid until the next store.
func (m *Machine) stringAt(addr int) []byte { return m.memory.Bytes(addr+1, int(m.memory.Byte(addr))) }

// setString stores a string of at most 255 characters.
func (m *Machine) setString(addr int, s []byte) {
	m.memory.Write(addr+1, s)
	m.memory.SetByte(addr, byte(len(s)))
}

func boolWord(b bool) int {
	if b {
		return 1
	}
	return 0
}
