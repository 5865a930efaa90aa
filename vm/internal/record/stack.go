package record

import "github.com/retrovm/retrovm/vm/internal/form"

// maxZeroed is the most bytes by which a trace grows a private stack in one go.
const maxZeroed = 256

// Push pushes the low size bytes of v.
func (r *Recorder) Push(s *Stack, size int, v form.Ref) {
	r.store(cell{memory: s.Memory, addr: r.resize(s, size), size: size, value: v, stack: s})
}

// PopValue removes size bytes, and returns them as an unsigned value.
func (r *Recorder) PopValue(s *Stack, size int) form.Ref {
	return r.Load(s.Memory, r.resize(s, -size), size)
}

// Pop removes the top word and returns it.
func (r *Recorder) Pop(s *Stack) form.Ref {
	v := r.load(s.Memory, r.resize(s, -s.Size), s.Size)
	if s.Signed {
		return r.Signed(v, 8*s.Size)
	}
	return r.Unsigned(v, 8*s.Size)
}

// Peek returns the word that has depth others above it.
func (r *Recorder) Peek(s *Stack, depth int) form.Ref {
	if depth < 0 {
		r.Decline()
	}
	pointer := r.Get(s.Register)
	r.resize(s, -depth*s.Size)
	v := r.Pop(s)
	r.Set(s.Register, pointer)
	return v
}

// SetPointer moves the stack pointer. Words that this adds to a private stack are zero.
func (r *Recorder) SetPointer(s *Stack, pointer form.Ref) {
	if pointer = r.anchor(pointer); s.Private {
		high, low := pointer, r.Get(s.Register)
		if s.Step < 0 {
			high, low = low, high
		}
		if r.Sample(high) <= r.Sample(low) {
			r.check(r.condition(high, low, between(form.Min, 0)), true)
		} else {
			r.pushZeros(s, r.Known(r.Binary(form.Sub, high, low))<<s.Memory.Shift)
		}
	}
	r.move(s, pointer)
}

func (r *Recorder) pushZeros(s *Stack, bytes int64) {
	if bytes > maxZeroed || bytes%int64(s.Size) != 0 {
		r.Decline()
	}
	for range bytes / int64(s.Size) {
		r.Push(s, s.Size, form.Const(0))
	}
}

// resize adds n bytes to the stack, or removes -n, and returns their address.
func (r *Recorder) resize(s *Stack, n int) form.Ref {
	old, cells := r.anchor(r.Get(s.Register)), int64(n)>>s.Memory.Shift
	if s.Step < 0 {
		cells = -cells
	}
	r.move(s, r.Offset(old, cells))
	return r.Offset(old, min(cells, 0))
}

func (r *Recorder) move(s *Stack, pointer form.Ref) {
	r.RequireRange(pointer, s.Base, s.Limit)
	r.nodes[pointer.ID].addresses = true
	r.Set(s.Register, pointer)
}
