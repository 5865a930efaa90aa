package k1bus

import (
	"time"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

const (
	maxObjects   = 1<<16 - 1
	maxLiveBytes = 16 << 20
	maxItems     = 1<<16 - 1

	initialHeapSize = 4 << 10
	maxHeapSize     = 2 * maxLiveBytes // so that compaction always frees much
	initialHandles  = 64
)

// A pointer is null, or the offset of an entry in the handle table plus, above
// it, a generation that tells the object from earlier users of the entry.
type pointer uint32

const (
	null           pointer = 0
	entryMask              = maxObjects * entrySize
	nextGeneration pointer = (maxObjects + 1) * entrySize
)

func (p pointer) handle() int { return int(p&entryMask) / entrySize }

// The layout of an entry in the handle table.
const (
	// entryKey holds the pointer plus the object's type, or 0, so that one
	// comparison rules out null, disposed and mistyped pointers.
	entryKey     = 0
	entryAddress = 4
	entryCount   = 8
	entrySize    = 16
)

// A heap holds the arrays and structs of all drivers. As the specification
// suggests, they are reached through handles, and move when it is compacted.
type heap struct {
	memory  *vm.Memory
	handles *vm.Memory

	objects []object  // by handle; the first is null's
	order   []pointer // by address; disposed ones stay until the next compaction
	free    []pointer // unused handles, each with its next generation
	worn    []pointer // those that have been through every generation
	top     int       // where the next object goes
	live    int       // bytes of items in live objects
}

// An object is what the allocator knows of an array or struct.
type object struct {
	pointer     pointer // null once disposed
	typ         dataType
	addr, count int
	origin
}

// An origin says where and when an object was allocated.
type origin struct {
	slot int
	pc   int // or hostAddress
	time time.Duration
}

// size returns the bytes in an object of type t with count items or members.
func (t dataType) size(count int) int {
	switch t {
	case int8ArrayType:
		return count
	case int16ArrayType:
		return count * int(wordWide)
	}
	return count * cellSize
}

// roomFor rounds a size up to whole cells, and never to nothing.
func roomFor(size int) int { return max((size+cellSize-1)&^(cellSize-1), cellSize) }

func (h *heap) init(cpu *vm.CPU) {
	h.memory = cpu.NewMemory(vm.MemoryConfig{Name: "heap", Size: initialHeapSize})
	h.handles = cpu.NewMemory(vm.MemoryConfig{Size: initialHandles * entrySize})
	h.objects = make([]object, 1, initialHandles)
}

// lookup returns the live object that p points to, or nil.
func (h *heap) lookup(p pointer) *object {
	if p == null || p.handle() >= len(h.objects) || h.objects[p.handle()].pointer != p {
		return nil
	}
	return &h.objects[p.handle()]
}

// object is like lookup, but raises.
func (h *heap) object(p pointer) *object {
	if p == null {
		vm.Raise(vm.BadAddress, "null pointer")
	}
	o := h.lookup(p)
	if o == nil {
		vm.Raise(vm.BadAddress, "disposed pointer")
	}
	return o
}

// find returns the address and item count of an object that must have type t.
func (h *heap) find(p pointer, t dataType) (addr, count int) {
	o := h.object(p)
	if o.typ != t {
		vm.Raise(vm.BadOperand, "type mismatch: want %v, have %v", t, o.typ)
	}
	return o.addr, o.count
}

func (h *heap) lowerFind(b *ir.Builder, p ir.Value, t dataType) (addr, count ir.Value) {
	entry := b.And(p, b.Const(entryMask))
	field := func(offset int, w width) ir.Value { return b.Load(h.handles, b.Offset(entry, offset), int(w)) }
	b.Require(b.Equal(field(entryKey, pointerWide), b.Offset(p, int(t))))
	return field(entryAddress, pointerWide), field(entryCount, wordWide)
}

// items returns the address of n items of an array, from index i on.
func (h *heap) items(p pointer, w width, i, n int) int {
	addr, count := h.find(p, w.array())
	if i+n > count {
		vm.Raise(vm.OutOfRange, "index out of range: item %d of an array of %d", max(i, i+n-1), count)
	}
	return addr + i*int(w)
}

// allocate returns a new object of zeros, and its address.
func (h *heap) allocate(t dataType, count int, from origin) (pointer, int) {
	size := t.size(count)
	if h.live+size > maxLiveBytes {
		vm.Raise(vm.OutOfMemory, "out of memory: more than %d MiB of live items", maxLiveBytes>>20)
	}
	p, room := h.newPointer(), roomFor(size)
	if h.top+room > h.memory.Size() {
		h.makeRoom(room)
	}
	o := &h.objects[p.handle()]
	o.pointer, o.typ, o.addr, o.count, o.origin = p, t, h.top, count, from
	h.top, h.live, h.order = h.top+room, h.live+size, append(h.order, p)
	h.memory.Fill(o.addr, room, 0)
	h.publish(o)
	return p, o.addr
}

// newPointer takes a handle. Worn ones come last, since a stale pointer could
// be mistaken for their next object.
func (h *heap) newPointer() pointer {
	if fresh := len(h.objects); len(h.free) == 0 && fresh <= maxObjects {
		if fresh*entrySize == h.handles.Size() {
			h.handles.Grow(2 * h.handles.Size())
		}
		h.objects = append(h.objects, object{})
		return nextGeneration + pointer(fresh*entrySize)
	}
	if len(h.free) == 0 {
		h.compact() // the order must forget the pointers that are about to recur
		h.free, h.worn = h.worn, h.free
	}
	if len(h.free) == 0 {
		vm.Raise(vm.OutOfMemory, "out of memory: more than %d live objects", maxObjects)
	}
	p := h.free[len(h.free)-1]
	h.free = h.free[:len(h.free)-1]
	return p
}

// publish writes an object's entry, for translated code.
func (h *heap) publish(o *object) {
	entry := int(o.pointer & entryMask)
	pointerWide.store(h.handles, entry+entryKey, uint32(o.pointer)+uint32(o.typ))
	pointerWide.store(h.handles, entry+entryAddress, uint32(o.addr))
	wordWide.store(h.handles, entry+entryCount, uint32(o.count))
}

func (h *heap) dispose(p pointer) {
	o := h.object(p)
	o.pointer, h.live = null, h.live-o.typ.size(o.count)
	pointerWide.store(h.handles, int(p&entryMask)+entryKey, 0)
	if last := len(h.order) - 1; h.order[last] == p {
		h.order, h.top = h.order[:last], o.addr
	}
	if next := p + nextGeneration; next > p {
		h.free = append(h.free, next)
	} else {
		h.worn = append(h.worn, next+nextGeneration)
	}
}

// makeRoom compacts the heap, and grows it until n more bytes leave half of it free.
func (h *heap) makeRoom(n int) {
	h.compact()
	size := h.memory.Size()
	for size < 2*(h.top+n) && size < maxHeapSize {
		size *= 2
	}
	h.memory.Grow(size)
}

func (h *heap) compact() {
	kept := h.order[:0]
	h.top = 0
	for _, p := range h.order {
		o := h.lookup(p)
		if o == nil {
			continue
		}
		room := roomFor(o.typ.size(o.count))
		if o.addr != h.top {
			h.memory.Move(h.top, o.addr, room)
			o.addr = h.top
			h.publish(o)
		}
		kept, h.top = append(kept, p), h.top+room
	}
	h.order = kept
}
