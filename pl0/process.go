package pl0

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/retrovm/retrovm/pl0/internal/pcode"
	"github.com/retrovm/retrovm/vm"
)

const (
	maxProcesses = 64
	// maxImages bounds the different programs that one machine loads, since the
	// kernel keeps each.
	maxImages = 256

	stackBase  = 1
	stackBytes = pcode.StackWords * wordSize

	// failed is the result of a service that could not do what was asked.
	failed = -1
)

type process struct {
	id      word
	image   *image
	waitsOn *semaphore
	files   [maxHandles]*file
	context
}

// A context is what a process has in the CPU. It is out of date while the process runs.
type context struct {
	pc, sp, frame int
	cells, bytes  []byte
}

// An image is a program that has been loaded into a machine.
type image struct {
	*Program
	code    *vm.Code
	symbols *vm.Symbols // the program's outline, once a tool has asked for it
}

func (p *process) String() string {
	if p.image.name == "" {
		return fmt.Sprintf("process %d", p.id)
	}
	return fmt.Sprintf("process %d (%s)", p.id, p.image.name)
}

// nextID returns the id after last that is not in use. Ids are positive words, so
// none comes round again before all have had their turn.
func nextID(last word, inUse func(word) bool) word {
	for {
		if last = last%math.MaxInt16 + 1; !inUse(last) {
			return last
		}
	}
}

// startProcesses gives each program a process, and runs the first.
func (m *Machine) startProcesses(programs []*Program) {
	m.resume(m.newProcess(m.loadImage(programs[0]), context{sp: stackBase}))
	for _, prog := range programs[1:] {
		fresh := context{sp: stackBase, cells: make([]byte, stackBytes), bytes: make([]byte, byteMemorySize)}
		m.makeReady(m.newProcess(m.loadImage(prog), fresh))
	}
}

func (m *Machine) newProcess(img *image, c context) *process {
	m.lastPID = nextID(m.lastPID, func(id word) bool {
		return slices.ContainsFunc(m.processes, func(p *process) bool { return p.id == id })
	})
	p := &process{id: m.lastPID, image: img, context: c}
	m.processes = append(m.processes, p)
	return p
}

// loadImage makes prog executable. Processes that run the same program share its
// image, and with that its translated code.
func (m *Machine) loadImage(prog *Program) *image {
	for _, img := range m.images {
		if img.name == prog.name && img.symbols == prog.symbols && bytes.Equal(img.Program.code, prog.code) {
			return img
		}
	}
	if len(m.images) == maxImages {
		vm.Raise(vm.OutOfMemory, "out of memory: more than %d different programs", maxImages)
	}
	name := "code"
	if len(m.images) > 0 {
		name += strconv.Itoa(len(m.images) + 1)
	}
	memory := m.cpu.NewMemory(vm.MemoryConfig{Name: name, Cell: pcode.InstructionSize, Data: prog.code, ReadOnly: true})
	img := &image{Program: prog, code: m.cpu.NewCode(memory, prog.symbols)}
	m.images = append(m.images, img)
	return img
}

// hasMoreCode reports whether there is a second program, or EXEC could load one.
func (m *Machine) hasMoreCode() bool {
	prog := m.images[0].Program
	for addr := range prog.Len() {
		if in := pcode.At(prog.code, addr); in.Op == pcode.CSP && pcode.Service(in.N) == pcode.Exec {
			return true
		}
	}
	return len(m.images) > 1
}

func (m *Machine) fork(in *vm.Inst) {
	m.stack.Pop()
	if len(m.processes) == maxProcesses {
		m.stack.Push(failed)
		return
	}
	m.stack.Push(0) // what the child sees
	child := m.newProcess(m.running.image, context{
		pc: in.Next, sp: m.stack.Pointer(), frame: m.frames.Pointer.Get(),
		cells: bytes.Clone(m.cells.Bytes(0, stackBytes)), bytes: bytes.Clone(m.bytes.Bytes(0, byteMemorySize)),
	})
	m.stack.Pop()
	m.stack.Push(child.id)
	m.semaphores.inherit(m.running, child)
	m.shared.inherit(m.running, child)
	m.makeReady(child)
}

func (m *Machine) exec(*vm.Inst) {
	name, p := m.popFileName(), m.running
	// Files are closed first, so that a process can run what it has just written.
	checkClosed(p.closeFiles())
	data, err := m.readImage(name)
	checkFile(name, err)
	prog, err := Parse(data)
	if err != nil {
		vm.Raise(vm.BadCall, "cannot run %s: %w", quoteName(name), err)
	}
	prog.name = name
	p.image = m.loadImage(prog)
	p.context = context{sp: stackBase}
	m.cells.Fill(0, stackBytes, 0)
	m.bytes.Fill(0, byteMemorySize, 0)
	m.resume(p)
}

// readImage reads a file, unless it is far too large to be an image.
func (m *Machine) readImage(name string) ([]byte, error) {
	const largest = 2 * pcode.MaxInstructions * wideSize // with room for padding
	files := m.cpu.Env().Files
	if info, err := files.Stat(name); err == nil && info.Size() > largest {
		return nil, fmt.Errorf("%d bytes are too many for a program", info.Size())
	}
	return files.ReadFile(name)
}

// exit ends the running process, and with the last one the run.
func (m *Machine) exit() {
	p := m.running
	if len(m.ready) == 0 && len(m.processes) > 1 {
		m.deadlock(nil)
	}
	checkClosed(p.closeFiles())
	m.semaphores.releaseAll(p)
	m.shared.releaseAll(p)
	m.processes = slices.DeleteFunc(m.processes, func(q *process) bool { return q == p })
	if len(m.processes) == 0 {
		m.cpu.Halt(0)
		return
	}
	m.yield()
}
