package record

import (
	"slices"

	"github.com/retrovm/retrovm/vm/internal/form"
)

// Load returns the unsigned value of size bytes at an address.
func (r *Recorder) Load(m *Memory, addr form.Ref, size int) form.Ref {
	return r.Unsigned(r.load(m, addr, size), 8*size)
}

// load returns a value whose low size bytes are those at an address.
func (r *Recorder) load(m *Memory, addr form.Ref, size int) form.Ref {
	addr = r.locate(m, addr, size)
	if m.ReadOnly && addr.IsConst() {
		return form.Const(r.read(m, addr.Offset, size))
	}
	c := cell{memory: m, addr: addr, size: size}
	if v, ok := r.forward(&c); ok {
		return v
	}
	r.expose(&c)
	if v, ok := r.forward(&c); ok {
		return v
	}
	r.confine(&c, 0, len(*m.Data))
	op := form.Op{Code: form.Load, A: addr, Access: r.access(m, size)}
	exposed := slices.ContainsFunc(r.nodes, func(n node) bool { return n.Code == form.Store && r.mayChange(&n.Op, &op) })
	c.value = r.emit(op, unsignedRange(8*size), r.read(m, r.Sample(addr), size))
	r.nodes[c.value.ID].exposed = exposed
	r.now.cells = append(r.now.cells, c)
	return c.value
}

// LoadCode returns the unsigned value of size bytes of code, as a constant.
func (r *Recorder) LoadCode(m *Memory, addr, size int) int64 {
	at := r.locate(m, form.Const(int64(addr)), size).Offset
	if !m.ReadOnly && !m.Monitor.Depend(int(at)<<m.Shift, size) {
		return r.Known(r.Load(m, form.Const(at), size))
	}
	return r.read(m, at, size)
}

// Store stores the low size bytes of v at an address.
func (r *Recorder) Store(m *Memory, addr form.Ref, size int, v form.Ref) {
	r.store(cell{memory: m, addr: addr, size: size, value: v})
}

// store adds a cell that the current instruction writes. It reaches memory only
// after all of the instruction's guards.
func (r *Recorder) store(c cell) {
	m := c.memory
	if r.branch.exists {
		panic("ir: a store or push after a conditional jump")
	}
	if m.ReadOnly {
		r.Decline()
	}
	c.addr, c.value, c.state = r.locate(m, c.addr, c.size), r.lowBits(r.simplify(c.value), 8*c.size), fresh
	c.access = r.access(m, c.size)
	r.nodes[c.addr.ID].addresses = true
	unchanged := r.displace(&c)
	low, high := m.Monitor.Unmarked(int(r.Sample(c.addr))<<m.Shift, c.size)
	if whole := high-low == len(*m.Data); whole || low < high && !r.cautious {
		r.confine(&c, low, high)
	} else {
		r.RequireRange(r.Load(m.Monitor.Marks(), c.addr, c.size), 0, 0)
	}
	r.writes = append(r.writes, write{m, int(r.Sample(c.addr)) << m.Shift, c.size, r.Sample(c.value)})
	if !unchanged {
		r.now.cells = append(r.now.cells, c)
	}
}

// locate returns an address at which, on this run, size bytes lie in one piece.
func (r *Recorder) locate(m *Memory, addr form.Ref, size int) form.Ref {
	if size < 1 || size > 8 {
		panic("ir: a value has 1 to 8 bytes")
	}
	addr = r.anchor(addr)
	cells := int64(len(*m.Data) >> m.Shift)
	if m.Wrap && uint64(r.Sample(addr)) >= uint64(cells) {
		addr = r.Binary(form.And, addr, form.Const(cells-1))
	}
	if at := r.Sample(addr); at < 0 || at > cells-width(size, m.Shift) || cells > form.MaxOffset {
		r.Decline()
	}
	return r.simplify(addr)
}

// confine requires a cell to lie between two byte offsets.
func (r *Recorder) confine(c *cell, low, high int) {
	allowed := between(int64(low>>c.memory.Shift), int64(high>>c.memory.Shift)-c.width())
	r.nodes[c.addr.ID].addresses = true
	if !contains(allowed, r.rangeOf(c.addr)) && !r.cautious {
		r.confineArray(c.addr.ID, shift(allowed, -c.addr.Offset))
	}
	r.RequireRange(c.addr, allowed.Low, allowed.High)
}

// confineArray keeps an array plus a checked index in a range, if it can, by a
// guard on the array: that changes less often, and may have a guard already.
func (r *Recorder) confineArray(element form.ID, allowed form.Range) {
	const longest = 15 // bits of an index that has been checked
	array, index, ok := r.terms(element)
	if magnitude(r.nodes[index].Range) > magnitude(r.nodes[array].Range) {
		array, index = index, array
	}
	indexes := r.nodes[index].Range
	if !ok || magnitude(indexes) > longest || indexes == signedRange(longest+1) {
		return
	}
	if bases := between(allowed.Low-indexes.Low, allowed.High-indexes.High); bases.Has(r.nodes[array].sample) {
		r.RequireRange(form.Ref{ID: array}, bases.Low, bases.High)
		r.nodes[element].Range = intersect(r.nodes[element].Range, allowed)
	}
}

// width returns the number of addresses that size bytes cover.
func width(size int, shift uint8) int64 { return int64(size-1)>>shift + 1 }

// access describes an access to m, and gives m a place in the state.
func (r *Recorder) access(m *Memory, size int) form.Access {
	if m.place == 0 {
		if len(r.memories) == form.Memories {
			r.Decline()
		}
		r.memories = append(r.memories, m)
		m.place = len(r.memories)
		r.Moved(m)
	}
	return form.Access{Memory: uint8(m.place - 1), Shift: m.Shift, Size: uint8(size), BigEndian: m.BigEndian && size > 1}
}

// Moved says that a memory has other bytes, of the same length.
func (r *Recorder) Moved(m *Memory) {
	if m.place != 0 {
		r.state.Memories[m.place-1] = *m.Data
	}
}

// Reset forgets the memories, when all traces have been dropped.
func (r *Recorder) Reset() {
	for _, m := range r.memories {
		m.place = 0
	}
	r.memories = nil
	clear(r.state.Memories[:])
}

// A write is a store of the run that is being recorded, which memory has not seen.
type write struct {
	memory   *Memory
	at, size int
	value    int64
}

// read returns the sample of size bytes at an address.
func (r *Recorder) read(m *Memory, addr int64, size int) int64 {
	var bytes [8]byte
	at := int(addr) << m.Shift
	copy(bytes[:size], (*m.Data)[at:])
	for _, w := range r.writes {
		if w.memory == m {
			for i := max(at, w.at); i < min(at+size, w.at+w.size); i++ {
				bytes[i-at] = byte(w.value >> m.position(i-w.at, 1, w.size))
			}
		}
	}
	var v int64
	for i, b := range bytes[:size] {
		v |= int64(b) << m.position(i, 1, size)
	}
	return v
}

// position returns the lowest bit of the n bytes at an offset in a value of size bytes.
func (m *Memory) position(offset, n, size int) int {
	if m.BigEndian {
		return 8 * (size - offset - n)
	}
	return 8 * offset
}
