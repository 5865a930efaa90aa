package record

// The kernel's memories, stacks and registers embed a handle, which lets package
// ir take them as arguments without importing the kernel, and exports nothing.

// A Handle leads from a part of a machine to its description.
type Handle[T any] struct{ description *T }

// NewHandle returns a handle for a description.
func NewHandle[T any](description *T) Handle[T] { return Handle[T]{description} }

func (h Handle[T]) describe() *T { return h.description }

// A Part is anything that embeds a Handle.
type Part[T any] interface{ describe() *T }

// Describe returns a part's description.
func Describe[T any](part Part[T]) *T { return part.describe() }

// A Register describes a register.
type Register struct{ Index int }

// A Memory describes a memory.
type Memory struct {
	Data      *[]byte
	Shift     uint8 // log2 of the cell size
	BigEndian bool
	Wrap      bool
	ReadOnly  bool
	Monitor   Monitor

	place int // 1 + the index in State.Memories, or 0
}

// A Monitor is the kernel's interest in the stores to a memory. Offsets count bytes.
type Monitor interface {
	// Unmarked returns a span that holds the n bytes at an offset, and in which no
	// byte will be marked while the trace lives. The span may be empty.
	Unmarked(at, n int) (low, high int)
	// Marks returns a memory of the same shape, whose bytes are not zero where a
	// store is for the handler.
	Marks() *Memory
	// Depend ends the trace's life when any of n bytes changes. It reports false
	// if the memory does not hold the code being recorded.
	Depend(at, n int) bool
}

// A Stack describes a stack.
type Stack struct {
	Memory      *Memory
	Register    int
	Base, Limit int64
	Step        int64 // what a push adds to the pointer
	Size        int   // of a word, in bytes
	Signed      bool
	Private     bool // what has been popped can never be seen again
}
