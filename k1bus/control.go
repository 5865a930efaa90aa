package k1bus

import (
	"math"
	"slices"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// The layout of a frame. All frames of a machine have the size of its largest,
// so that the frame pointer also tells the depth.
const (
	frameLink       = 0
	frameReturn     = 4
	frameHeaderSize = 8
)

const (
	maxCalls    = 1024          // active at once, the outermost and irpt included
	hostAddress = math.MaxInt32 // the return address of a call by the host
)

// jumpTo takes a jump, which is where interrupts are served.
func (m *Machine) jumpTo(addr int) {
	if m.pending.Get() == 0 {
		m.cpu.Jump(addr)
		return
	}
	m.continueAt(addr, m.poll(m.instructionTime()))
}

// requireClear leaves a poll point to its handler if the flag is set, which
// it never is without a clocked card.
func (m *Machine) requireClear(b *ir.Builder, flag vm.Register) {
	if len(m.clocked) > 0 {
		b.RequireRange(b.Get(flag), 0, 0)
	}
}

func (m *Machine) jump(in *vm.Inst) { m.jumpTo(in.Args[0]) }

func (m *Machine) lowerJump(b *ir.Builder, in *vm.Inst) {
	m.requireClear(b, m.pending)
	b.Jump(in.Args[0])
}

// A branch is a conditional jump.
type branch struct {
	onZero bool
	keeps  bool // the condition stays on the stack if the jump is taken
}

var (
	jumpIfZero     = branch{onZero: true}
	jumpUnlessZero = branch{}
	shortAnd       = branch{onZero: true, keeps: true}
	shortOr        = branch{keeps: true}
)

func (br branch) exec(m *Machine, in *vm.Inst) {
	if n := m.stack.Pop(); (n == 0) == br.onZero {
		if br.keeps {
			m.stack.Push(n)
		}
		m.jumpTo(in.Args[0])
	}
}

func (br branch) lower(m *Machine, b *ir.Builder, in *vm.Inst) {
	m.requireClear(b, m.pending)
	taken := b.Peek(m.stack, 0)
	if br.onZero {
		taken = b.Equal(taken, b.Const(0))
	}
	if br.keeps {
		b.JumpIf(taken, in.Args[0])
		b.Drop(m.stack, 1)
		return
	}
	b.Drop(m.stack, 1)
	b.JumpIf(taken, in.Args[0])
}

func (m *Machine) jumpIndexed(in *vm.Inst) {
	if n := m.stack.Pop(); n < uint32(len(in.Args)) {
		m.jumpTo(in.Args[n])
	}
}

func (m *Machine) lowerJumpIndexed(b *ir.Builder, in *vm.Inst) {
	m.requireClear(b, m.pending)
	d := m.driverAt(in.Addr)
	start, verified := d.program.switches[in.Addr-d.base()]
	if !verified {
		b.Decline()
	}
	n := b.Pop(m.stack)
	if b.Known(b.Less(n, b.Const(len(in.Args)))) != 0 {
		target := b.Load(d.targets, b.Offset(b.Mul(n, b.Const(int(wordWide))), start), int(wordWide))
		b.JumpTo(b.Offset(target, d.base()))
	}
}

// callee returns the procedure that a call names. The verifier has seen to it
// that there is one, unless a debugger has moved the program counter astray.
func (m *Machine) callee(in *vm.Inst) (*Driver, *procedure) {
	d := m.driverAt(in.Addr)
	if in.Args[0] > maxProcedureID {
		return d, nil
	}
	return d, d.program.byID[in.Args[0]]
}

func (m *Machine) callProcedure(in *vm.Inst) {
	switch d, proc := m.callee(in); {
	case proc == nil:
		vm.Raise(vm.BadCall, "undefined procedure")
	case proc.id == Irpt:
		m.checkSwitchAllowed()
		m.enterIrpt(d, in.Next)
	default:
		m.enter(d, proc, in.Next)
	}
}

func (m *Machine) lowerCallProcedure(b *ir.Builder, in *vm.Inst) {
	d, proc := m.callee(in)
	if proc == nil || proc.id == Irpt {
		b.Decline()
	}
	frame := b.Offset(b.Get(m.frames.Pointer), m.frameSize)
	b.RequireRange(frame, 0, maxCalls*m.frameSize)
	for i, t := range slices.Backward(proc.variables) {
		var v ir.Value
		if i < len(proc.args) {
			v = b.Pop(m.stack)
		}
		b.Store(m.regions[frameRegion], b.Offset(frame, localOffset(i)), int(t.width()), v)
	}
	m.frames.LowerEnter(b, frame, in.Next)
	b.Jump(d.base() + proc.entry)
}

// enter calls a procedure, whose arguments move from the stack to its frame.
func (m *Machine) enter(d *Driver, proc *procedure, returnAddress int) {
	frame := m.frames.Pointer.Get() + m.frameSize
	if frame > maxCalls*m.frameSize {
		vm.Raise(vm.StackOverflow, "stack overflow: more than %d active calls", maxCalls)
	}
	for i, t := range slices.Backward(proc.variables) {
		var v uint32
		if i < len(proc.args) {
			v = m.stack.Pop()
		}
		t.width().store(m.regions[frameRegion], frame+localOffset(i), v)
	}
	m.frames.Enter(frame, returnAddress)
	m.cpu.Jump(d.base() + proc.entry)
}

// leave returns. The result is all that the procedure has on the stack, so it
// is where the caller wants it.
func (m *Machine) leave(in *vm.Inst) {
	m.cpu.Jump(in.Addr) // where the machine rests if the host is the caller
	if in.Args[0] == Irpt {
		m.leaveIrpt()
		return
	}
	m.continueAt(m.frames.Leave(), nil)
}

func (m *Machine) lowerLeave(b *ir.Builder, in *vm.Inst) {
	if in.Args[0] == Irpt {
		b.Decline()
	}
	frame := b.Get(m.frames.Pointer)
	b.RequireRange(frame, 2*m.frameSize, maxCalls*m.frameSize) // the outermost returns to the host
	returnAddress := m.frames.LowerLeave(b)
	b.Set(m.frames.Pointer, b.Offset(frame, -m.frameSize)) // the same as the link, without loading it
	b.JumpTo(returnAddress)
}

// continueAt goes on at addr, after the interrupt of driver d unless that is nil.
func (m *Machine) continueAt(addr int, d *Driver) {
	switch {
	case d != nil:
		m.interrupt(d, addr)
	case addr == hostAddress:
		m.returnToHost()
	default:
		m.cpu.Jump(addr)
	}
}
