package k1bus

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/retrovm/retrovm/vm"
)

const (
	maxSlots        = 16
	slotSize        = maxImageSize // code addresses for each slot
	allAddressLines = 6
)

// A Machine is a host with a bus of cards. Step and Run boot all the drivers and
// then call the COMMAND main of the first.
//
// An address in its code is 65536 times a slot's number plus an offset in that
// card's EEPROM.
type Machine struct {
	*vm.Core
	cpu *vm.CPU

	stack     *vm.Stack[uint32]
	frames    *vm.Frames
	frameSize int
	regions   [regionCount]*vm.Memory
	heap      heap

	mode    vm.Register
	stale   vm.Register // 1 if a card's line may have changed since the last poll
	pending vm.Register // 1 if also interrupts are on: all that a jump has to test

	drivers     []*Driver // by slot
	clocked     []*Driver // those whose cards are clocked, the most urgent first
	addressMask int
	transferred int // items that the current block transfer has moved
	keyboard    keyboard
	trace       func(Event)

	waited     time.Duration // the part of Now that is not instructions
	cardTime   time.Duration // the latest time that a card has been told
	storm      int           // interrupts since other code last ran
	timekeeper *Driver       // whose timer is the system's, if any
	tickPeriod time.Duration
	ticked     time.Duration

	host     sync.Mutex // held for each call by the host
	boot     []*call    // what remains of booting; the first is under way
	call     *call      // what runs once that is done
	main     *call      // nil once it has begun
	starting bool       // the next alarm starts call
	stopped  bool       // the kernel has ended the run
	closed   bool
}

// Load parses an image and returns a machine that is ready to run it.
func Load(image []byte, env vm.Env, opts ...Option) (*Machine, error) {
	prog, err := Parse(image)
	if err != nil {
		return nil, err
	}
	return New(prog, env, opts...)
}

// New returns a machine with prog in slot 0, about to run its init.
func New(prog *Program, env vm.Env, opts ...Option) (*Machine, error) {
	o, err := newOptions(prog, opts)
	if err != nil {
		return nil, err
	}
	m := &Machine{addressMask: 1<<o.addressLines - 1, trace: o.trace}
	cpu, err := vm.NewCPU(m, table, env, vm.CPUConfig{
		Link: m.link, Alarm: m.alarm, Close: m.stop,
		Locate: m.locate, Locals: m.locals, Views: m.views(),
	})
	if err != nil {
		return nil, err
	}
	m.Core, m.cpu, m.keyboard.cpu = &cpu.Core, cpu, cpu
	for _, slot := range o.slots {
		m.plug(slot.program, slot.card)
	}
	slices.SortStableFunc(m.clocked, func(a, b *Driver) int { return cmp.Compare(b.program.Priority, a.program.Priority) })
	m.layOut()
	code := cpu.NewMemory(vm.MemoryConfig{Name: "code", Data: m.code(), ReadOnly: true})
	cpu.SetCode(cpu.NewCode(code, o.symbols))
	m.powerUp()
	return m, nil
}

// layOut makes the stack and the memories, with room for the deepest calls of
// the hungriest procedure.
func (m *Machine) layOut() {
	variables, cells := 0, 0
	for _, d := range m.drivers {
		for _, proc := range d.program.routines {
			variables, cells = max(variables, len(proc.variables)), max(cells, proc.stackCells)
		}
	}
	cpu := m.cpu
	m.frameSize = localOffset(variables)
	// The extra cells hold the host's arguments, or a reference.
	m.stack = vm.NewStack[uint32](cpu, vm.StackConfig{Name: "sp", Limit: (maxCalls*cells + maxVariables) * cellSize})
	m.regions[globalRegion] = cpu.NewMemory(vm.MemoryConfig{Name: "globals", Size: globalOffset(len(m.drivers), 0)})
	m.regions[frameRegion] = cpu.NewMemory(vm.MemoryConfig{Name: "frames", Size: (1 + maxCalls) * m.frameSize})
	m.frames = cpu.NewFrames(vm.FramesConfig{
		Name: "fp", Memory: m.regions[frameRegion], LinkSize: 4, DynamicLink: frameLink, ReturnAddress: frameReturn,
	})
	m.heap.init(cpu)
	m.regions[heapRegion] = m.heap.memory
	m.pending, m.mode, m.stale = cpu.NewRegister("pending"), cpu.NewRegister("mode"), cpu.NewRegister("stale")
}

// code returns the images of all slots, each at its base address.
func (m *Machine) code() []byte {
	last := m.drivers[len(m.drivers)-1]
	code := make([]byte, last.base()+len(last.program.image))
	for _, d := range m.drivers {
		copy(code[d.base():], d.program.image)
	}
	return code
}

// Close flushes the cards and the output, and ends the machine for good. It is
// not needed after Run has come to the end of main.
func (m *Machine) Close() error {
	m.host.Lock()
	defer m.host.Unlock()
	m.closed = true
	return errors.Join(m.flushCards(), m.Core.Close())
}

// stop is told by the kernel that a run has ended. Cards go on working between
// calls by the host, so only the end of main flushes them.
func (m *Machine) stop() error {
	m.stopped = true
	if m.call == nil || !m.call.isMain || m.closed {
		return nil
	}
	return m.flushCards()
}

func (m *Machine) flushCards() error {
	var errs []error
	for _, d := range m.drivers {
		if card, ok := d.card.(interface{ Flush() error }); ok {
			var err error
			raised := vm.Try(func() { err = card.Flush() }) // the console's output may raise
			if err = cmp.Or(raised, err); err != nil {
				errs = append(errs, fmt.Errorf("card in slot %d: %w", d.slot, err))
			}
		}
	}
	return errors.Join(errs...)
}

func (m *Machine) push(n int)          { m.stack.Push(uint32(n)) }
func (m *Machine) pop() int            { return int(m.stack.Pop()) }
func (m *Machine) popPointer() pointer { return pointer(m.stack.Pop()) }
