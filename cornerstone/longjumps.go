package cornerstone

import (
	"slices"

	"github.com/retrovm/retrovm/vm"
)

const (
	maxJumpPoints = 4096
	// Tokens count up, so that a dead one stays dead for a long while.
	firstToken = 0xA000
	tokenCount = 4 * maxJumpPoints
	// keptOperands is how many words of the stack a long jump puts back, in case
	// the procedure has popped them since SETJMP.
	keptOperands = 16
)

// A jumpPoint is what SETJMP notes.
type jumpPoint struct {
	token            word
	site             int // the address of the SETJMP
	plain, withValue int // where LONGJMP and LONGJMPR go on
	frame, tuples    int
	depth            int // of the stack, in words
	operands         [keptOperands]word
}

// jumpPoints lists jump points, the deepest frame's last. A return does not
// touch it: a point is dead unless its frame is active and has frameHasJumps set.
type jumpPoints struct {
	points []jumpPoint
	issued int
}

func (j *jumpPoints) find(token word) int {
	for i := len(j.points) - 1; i >= 0; i-- {
		if j.points[i].token == token {
			return i
		}
	}
	return -1
}

func (j *jumpPoints) newToken() word {
	for {
		token := word(firstToken + j.issued)
		j.issued = (j.issued + 1) % tokenCount
		if j.find(token) < 0 {
			return token
		}
	}
}

// forgetDeeper drops the points of the frames that lie deeper than frame.
func (j *jumpPoints) forgetDeeper(frame int) {
	for len(j.points) > 0 && j.points[len(j.points)-1].frame > frame {
		j.points = j.points[:len(j.points)-1]
	}
}

func (m *Machine) hasJumps(frame int) bool { return m.frameMemory.Byte(frame+frameHasJumps) != 0 }

// activeFrom returns the first of frame and its callers that is not deeper than target.
func (m *Machine) activeFrom(frame, target int) int {
	for frame > target {
		caller := int(m.frameMemory.Load(frame+frameCaller, linkSize))
		if caller >= frame {
			break // a debugger has bent the link
		}
		frame = caller
	}
	return frame
}

// forgetDeadJumps drops the points of all activations that have ended.
func (m *Machine) forgetDeadJumps() {
	points, frame := m.jumps.points, m.frames.Pointer.Get()
	for i := len(points) - 1; i >= 0; i-- {
		if frame = m.activeFrom(frame, points[i].frame); frame != points[i].frame || !m.hasJumps(frame) {
			points[i].token = falseWord
		}
	}
	m.jumps.points = slices.DeleteFunc(points, func(p jumpPoint) bool { return p.token == falseWord })
}

// jumpPointAt returns the current activation's point for the SETJMP at site.
// Using it again keeps a loop from filling the list.
func (m *Machine) jumpPointAt(site int) *jumpPoint {
	j, frame := &m.jumps, m.frames.Pointer.Get()
	if m.hasJumps(frame) {
		j.forgetDeeper(frame)
	} else {
		j.forgetDeeper(frame - 1) // an earlier activation may have had this address
	}
	for i := len(j.points) - 1; i >= 0 && j.points[i].frame == frame; i-- {
		if j.points[i].site == site {
			return &j.points[i]
		}
	}
	if len(j.points) == maxJumpPoints {
		if m.forgetDeadJumps(); len(j.points) == maxJumpPoints {
			vm.Raise(vm.OutOfMemory, "out of memory: more than %d live SETJMP tokens", maxJumpPoints)
		}
	}
	m.frameMemory.SetByte(frame+frameHasJumps, 1)
	j.points = append(j.points, jumpPoint{token: j.newToken(), site: site, frame: frame})
	return &j.points[len(j.points)-1]
}

func (m *Machine) setJump(in *vm.Inst) {
	depth := m.stack.Len()
	if depth == stackWords {
		vm.Raise(vm.StackOverflow, "stack overflow")
	}
	p := m.jumpPointAt(in.Addr)
	p.plain, p.withValue, p.tuples, p.depth = in.Args[0], in.Args[1], m.tuples.Get(), depth
	for i := range min(depth, keptOperands) {
		p.operands[i] = m.stack.Peek(i)
	}
	m.push(p.token)
}

func (m *Machine) longJump(*vm.Inst) {
	p := m.livePoint(m.pop())
	m.resume(p, p.plain)
}

func (m *Machine) longJumpWithValue(*vm.Inst) {
	token, v := m.pop2()
	p := m.livePoint(token)
	m.resume(p, p.withValue)
	m.push(v)
}

func (m *Machine) livePoint(token word) *jumpPoint {
	if i := m.jumps.find(token); i >= 0 {
		p := &m.jumps.points[i]
		if m.activeFrom(m.frames.Pointer.Get(), p.frame) == p.frame && m.hasJumps(p.frame) {
			return p
		}
	}
	vm.Raise(vm.BadCall, "bad token: 0x%04X does not come from the SETJMP of an active procedure", token)
	return nil
}

func (m *Machine) resume(p *jumpPoint, addr int) {
	m.prog.Modules[m.prog.moduleAt(p.site)].checkTarget(addr)
	for m.frames.Pointer.Get() != p.frame {
		m.unwind()
	}
	kept := min(p.depth, keptOperands)
	m.stack.SetPointer(2 * (p.depth - kept))
	for i := kept - 1; i >= 0; i-- {
		m.push(p.operands[i])
	}
	m.tuples.Set(p.tuples)
	m.cpu.Jump(addr)
}
