package vm

import (
	"cmp"

	"github.com/retrovm/retrovm/vm/internal/form"
	"github.com/retrovm/retrovm/vm/internal/record"
	"github.com/retrovm/retrovm/vm/ir"
)

const (
	// A trace ends at maxTrace instructions, and from longTrace on where another begins.
	maxTrace  = 128
	longTrace = 96
	// firmBias is the lead of one way of a jump over the other that makes the other unusual.
	firmBias = 16
	// patience is how many runs that take an unusual way are passed over for a better one.
	patience = 3
)

// record returns the trace of what the machine is about to do, from head on, or
// nil. It is the alternative of the given rank, and follows so many refusals.
func (t *translator) record(head *slot, rank int, refusals int32) *form.Trace {
	t.recorder.Start(rank >= cautiousFrom)
	epoch := t.epoch
	trace := t.follow(head, refusals)
	if trace != nil && trace.Turn != nil && t.recorder.Carry(trace) {
		trace = cmp.Or(t.follow(head, refusals), trace)
	}
	if t.epoch != epoch {
		return nil
	}
	return trace
}

// follow gives the recorder the instructions from head on, and returns its trace.
func (t *translator) follow(head *slot, refusals int32) *form.Trace {
	c, r, epoch := t.core, t.recorder, t.epoch
	c.recording = head
	if stack := c.operands; c.frames != nil && stack != nil && record.Describe(stack).Memory == record.Describe(c.frames.config.Memory) {
		b := (*ir.Builder)(r)
		b.Near(b.Pointer(stack), b.Get(c.frames.Pointer))
	}
	s, addr := head, head.Addr
	lower := func() { c.lower(s, (*ir.Builder)(r)) }
	for {
		t.spent++
		frame := t.frame()
		to, conditional, ok := r.Instruction(s.Addr, s.Next, lower)
		if !ok {
			break
		}
		if conditional && refusals < patience && !c.env.Eager && s.unusual(to) {
			return nil
		}
		c.code.depend(head, s.Addr<<c.code.memory.shift, len(s.Bytes))
		// A jump back within a procedure closes a loop, which deserves its own trace.
		// Recursion is unrolled instead, so that calls meet their returns.
		stays, long := t.frame() == frame, r.Steps() >= longTrace
		if addr = to; stays && addr <= s.Addr || addr == head.Addr && long || r.Steps() == maxTrace {
			break
		}
		if s = c.slotAt(addr); !s.lowers || s.breakpoint || t.epoch != epoch {
			break
		}
		if l := &t.links[s.link]; l.steps > 0 && (l.loops && stays || long) {
			break
		}
	}
	if r.Steps() == 0 {
		return nil
	}
	return r.Finish(head.Addr, addr)
}

// frame returns the frame pointer at the point that the recorder has reached.
func (t *translator) frame() int64 {
	frames := t.core.frames
	if frames == nil {
		return 0
	}
	return t.recorder.Sample(t.recorder.Get(record.Describe(frames.Pointer).Index))
}

// unusual reports whether a conditional jump has mostly gone elsewhere than to addr.
func (s *slot) unusual(addr int) bool {
	if addr == s.Next {
		return s.bias > firmBias
	}
	return s.bias < -firmBias
}

// A monitor tells the recorder which stores to a memory the kernel must see.
type monitor struct{ *Memory }

// Unmarked spares most stores a look at the marks: pages from which no code has
// been decoded are assumed to stay that way.
func (m monitor) Unmarked(at, n int) (low, high int) {
	if m.marks == nil {
		return 0, len(m.data)
	}
	if m.watched || m.code == nil {
		return 0, 0
	}
	pages, size := m.code.pages, pageSize<<m.shift
	low, high = at/size, (at+n-1)/size
	if pages[low] != nil || pages[high] != nil {
		return 0, 0
	}
	for low > 0 && pages[low-1] == nil {
		low--
	}
	for high < len(pages) && pages[high] == nil {
		high++
	}
	if m.code.assumed == nil {
		m.code.assumed = make([]bool, len(pages))
	}
	for i := low; i < high; i++ {
		m.code.assumed[i] = true
	}
	return low * size, min(high*size, len(m.data))
}

func (m monitor) Marks() *record.Memory {
	if m.shadow == nil {
		m.shadow = &record.Memory{Data: &m.marks, Shift: m.shift}
	}
	return m.shadow
}

func (m monitor) Depend(at, n int) bool {
	if m.code != m.core.code {
		return false
	}
	m.code.depend(m.core.recording, at, n)
	return true
}
