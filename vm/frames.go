package vm

import (
	"iter"

	"github.com/retrovm/retrovm/vm/ir"
)

// maxBacktrace bounds a walk along links that the program may have bent into a ring.
const maxBacktrace = 1 << 16

// A FramesConfig describes where a machine keeps the links between its
// activation records.
type FramesConfig struct {
	// Name is the name of the frame pointer's register.
	Name string
	// Memory holds the frames. The program may be able to read it, or not.
	Memory *Memory
	// LinkSize is the size of each link in bytes: 2 or 4. Links are unsigned.
	LinkSize int
	// Offsets from the frame pointer of the links to the enclosing procedure's
	// frame (if the machine has them), to the caller's frame, and to the
	// instruction after the call.
	StaticLink, DynamicLink, ReturnAddress int
	// Root is the frame pointer at the start, and that of the outermost frame.
	Root int
}

// Frames is a machine's chain of activation records. It keeps the links; the
// machine places each frame, sees that it has room, and fills in the rest. Its
// methods are for handlers.
type Frames struct {
	// Pointer is the register that addresses the current frame.
	Pointer Register

	config FramesConfig
}

// NewFrames gives the machine its frames, from which backtraces are made.
func (cpu *CPU) NewFrames(config FramesConfig) *Frames {
	f := &Frames{Pointer: cpu.NewRegister(config.Name), config: config}
	f.Pointer.Set(config.Root)
	cpu.frames = f
	return f
}

// Outer returns the frame that lies the given number of static links away.
func (f *Frames) Outer(levels int) int {
	frame := f.Pointer.Get()
	for range levels {
		frame = f.link(frame + f.config.StaticLink)
	}
	return frame
}

// Enter makes frame the current one, and links it to its caller's.
func (f *Frames) Enter(frame, returnAddress int) {
	f.setLink(frame+f.config.DynamicLink, f.Pointer.Get())
	f.setLink(frame+f.config.ReturnAddress, returnAddress)
	f.Pointer.Set(frame)
}

// Leave makes the caller's frame the current one, and returns the address at
// which the caller goes on. Unwinding is leaving until the wanted frame is current.
func (f *Frames) Leave() (returnAddress int) {
	frame := f.Pointer.Get()
	returnAddress = f.link(frame + f.config.ReturnAddress)
	f.Pointer.Set(f.link(frame + f.config.DynamicLink))
	return returnAddress
}

// LowerOuter is [Frames.Outer] for Lower functions.
func (f *Frames) LowerOuter(b *ir.Builder, levels int) ir.Value {
	frame := b.Get(f.Pointer)
	for range levels {
		frame = b.Load(f.config.Memory, b.Offset(frame, f.config.StaticLink), f.config.LinkSize)
	}
	return frame
}

// LowerEnter is [Frames.Enter] for Lower functions.
func (f *Frames) LowerEnter(b *ir.Builder, frame ir.Value, returnAddress int) {
	c := &f.config
	b.Store(c.Memory, b.Offset(frame, c.DynamicLink), c.LinkSize, b.Get(f.Pointer))
	b.Store(c.Memory, b.Offset(frame, c.ReturnAddress), c.LinkSize, b.Const(returnAddress))
	b.Set(f.Pointer, frame)
}

// LowerLeave is [Frames.Leave] for Lower functions.
func (f *Frames) LowerLeave(b *ir.Builder) (returnAddress ir.Value) {
	c, frame := &f.config, b.Get(f.Pointer)
	returnAddress = b.Load(c.Memory, b.Offset(frame, c.ReturnAddress), c.LinkSize)
	b.Set(f.Pointer, b.Load(c.Memory, b.Offset(frame, c.DynamicLink), c.LinkSize))
	b.Near(b.Get(f.Pointer), frame)
	return returnAddress
}

// SetRoot changes which frame is the outermost, for a machine that learns it
// only while loading.
func (f *Frames) SetRoot(frame int) { f.config.Root = frame }

// callers yields the frame pointer and the return address of each caller, from
// the current frame's to the outermost. It never raises: it stops at a link that
// leads outside the memory or to its own frame.
func (f *Frames) callers() iter.Seq2[int, int] {
	return func(yield func(frame, returnAddress int) bool) {
		c, frame := &f.config, f.Pointer.Get()
		for range maxBacktrace {
			_, hasLink := c.Memory.span(frame+c.DynamicLink, c.LinkSize)
			_, hasReturn := c.Memory.span(frame+c.ReturnAddress, c.LinkSize)
			if frame == c.Root || !hasLink || !hasReturn {
				return
			}
			caller := f.link(frame + c.DynamicLink)
			if caller == frame || !yield(caller, f.link(frame+c.ReturnAddress)) {
				return
			}
			frame = caller
		}
	}
}

func (f *Frames) link(addr int) int {
	if f.config.LinkSize == 2 {
		return int(f.config.Memory.Word(addr))
	}
	return int(f.config.Memory.Load(addr, f.config.LinkSize))
}

func (f *Frames) setLink(addr, v int) {
	if f.config.LinkSize == 2 {
		f.config.Memory.SetWord(addr, uint16(v))
		return
	}
	f.config.Memory.Store(addr, f.config.LinkSize, uint64(v))
}
