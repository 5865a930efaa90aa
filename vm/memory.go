package vm

import (
	"encoding/binary"
	"fmt"
	"io"
	"math/bits"

	"github.com/retrovm/retrovm/vm/internal/record"
)

// A MemoryConfig describes a [Memory].
type MemoryConfig struct {
	// Name is what tools call the memory. One without a name is the machine's
	// private business, and is left out of [Core.Memories].
	Name string
	// Size is the number of addresses. Zero means as many as Data fills.
	Size int
	// Cell is the number of bytes at each address: 1 (the default), 2, 4 or 8.
	Cell int
	// BigEndian puts the most significant byte of a value first.
	BigEndian bool
	// Wrap takes addresses modulo Size, which must be a power of two. Otherwise
	// an address outside the memory is a fault.
	Wrap bool
	// Data is the initial content; the rest is zero.
	Data []byte
	// ReadOnly makes every store a fault. Data is then shared, not copied.
	ReadOnly bool
}

// A Memory is a bounded run of bytes.
//
// Hosts use [Memory.ReadAt] and [Memory.WriteAt], which return errors. The other
// accessors are for handlers and the hooks that they call: they take addresses,
// which count cells, and raise [BadAddress]. Sizes always count bytes.
type Memory struct {
	memoryPart
	data      []byte
	shift     uint8 // log2 of the cell size
	bigEndian bool
	wrap      bool
	readOnly  bool
	guarded   bool           // stores need a second look: readOnly, or marks exist
	marks     []byte         // for each byte, why a store to it matters; nil if none does
	watched   bool           // a tool has watched some of it
	shadow    *record.Memory // marks, as translated code reads them
	name      string
	core      *Core
	code      *Code // the instructions decoded from this memory, if any
}

// Reasons to mark a byte.
const (
	markCode  = 1 << iota // something was decoded or translated from it
	markWatch             // a tool is watching it
)

// NewMemory adds a memory to the machine.
func (cpu *CPU) NewMemory(config MemoryConfig) *Memory {
	m := &Memory{
		data:      config.Data,
		shift:     uint8(bits.TrailingZeros(uint(max(config.Cell, 1)))),
		bigEndian: config.BigEndian,
		wrap:      config.Wrap,
		readOnly:  config.ReadOnly,
		guarded:   config.ReadOnly,
		name:      config.Name,
		core:      &cpu.Core,
	}
	if !m.readOnly {
		m.data = make([]byte, max(config.Size<<m.shift, len(config.Data)))
		copy(m.data, config.Data)
	}
	if m.wrap && bits.OnesCount(uint(len(m.data))) != 1 {
		panic("vm: the size of a wrapping memory must be a power of two")
	}
	m.memoryPart = record.NewHandle(&record.Memory{
		Data: &m.data, Shift: m.shift, BigEndian: m.bigEndian, Wrap: m.wrap, ReadOnly: m.readOnly, Monitor: monitor{m},
	})
	if m.name != "" {
		cpu.memories = append(cpu.memories, m)
	}
	return m
}

// Name returns the memory's name.
func (m *Memory) Name() string { return m.name }

// Size returns the number of addresses.
func (m *Memory) Size() int { return len(m.data) >> m.shift }

// Cell returns the number of bytes at each address.
func (m *Memory) Cell() int { return 1 << m.shift }

// BigEndian reports whether the most significant byte of a value comes first.
func (m *Memory) BigEndian() bool { return m.bigEndian }

// span returns the byte offset of addr, and whether n bytes lie there in one piece.
func (m *Memory) span(addr, n int) (int, bool) {
	at := addr << (m.shift & 3)
	return at, uint(addr) <= uint(len(m.data)) && n >= 0 && at <= len(m.data)-n
}

// Byte returns the byte at addr.
func (m *Memory) Byte(addr int) byte {
	if at, ok := m.span(addr, 1); ok {
		return m.data[at]
	}
	return byte(m.Load(addr, 1))
}

// SetByte stores a byte at addr.
func (m *Memory) SetByte(addr int, v byte) {
	if at, ok := m.span(addr, 1); ok && m.plain(at, at) {
		m.data[at] = v
		return
	}
	m.Store(addr, 1, uint64(v))
}

// Word returns the 16-bit word at addr.
func (m *Memory) Word(addr int) uint16 {
	if at, ok := m.span(addr, 2); ok {
		return m.order16(binary.LittleEndian.Uint16(m.data[at:]))
	}
	return uint16(m.Load(addr, 2))
}

// SetWord stores a 16-bit word at addr.
func (m *Memory) SetWord(addr int, v uint16) {
	if at, ok := m.span(addr, 2); ok && m.plain(at, at+1) {
		binary.LittleEndian.PutUint16(m.data[at:], m.order16(v))
		return
	}
	m.Store(addr, 2, uint64(v))
}

// order16 converts between little-endian and the memory's byte order.
func (m *Memory) order16(v uint16) uint16 {
	if m.bigEndian {
		return bits.ReverseBytes16(v)
	}
	return v
}

// Load returns the unsigned value of size bytes, 1 to 8, at addr.
func (m *Memory) Load(addr, size int) uint64 {
	var v uint64
	switch at, ok := m.span(addr, size); {
	case ok && size == 2:
		return uint64(m.order16(binary.LittleEndian.Uint16(m.data[at:])))
	case ok && size == 1:
		return uint64(m.data[at])
	case ok && size == 4:
		v = uint64(binary.LittleEndian.Uint32(m.data[at:]))
	default:
		var buf [8]byte
		m.Read(addr, buf[:size])
		v = binary.LittleEndian.Uint64(buf[:])
	}
	return m.order(v, size)
}

// Store stores the low size bytes of v, 1 to 8, at addr.
func (m *Memory) Store(addr, size int, v uint64) {
	switch at, ok := m.span(addr, size); {
	case ok && size == 2 && m.plain(at, at+1):
		binary.LittleEndian.PutUint16(m.data[at:], m.order16(uint16(v)))
	case ok && size == 1 && m.plain(at, at):
		m.data[at] = byte(v)
	case ok && size == 4 && !m.guarded:
		binary.LittleEndian.PutUint32(m.data[at:], uint32(m.order(v, size)))
	default:
		var buf [8]byte
		binary.LittleEndian.PutUint64(buf[:], m.order(v, size))
		m.Write(addr, buf[:size])
	}
}

// order is like order16 for the low size bytes of v.
func (m *Memory) order(v uint64, size int) uint64 {
	if m.bigEndian {
		return bits.ReverseBytes64(v << (uint(64-8*size) & 63))
	}
	return v
}

// plain reports whether stores at two byte offsets need no second look.
func (m *Memory) plain(first, second int) bool {
	return !m.guarded || m.marks != nil && m.marks[first]|m.marks[second] == 0
}

// Bytes returns the n bytes at addr. The caller must not change them, nor keep
// them past the next store.
func (m *Memory) Bytes(addr, n int) []byte {
	at, first := m.split(addr, n)
	if first == n {
		return m.data[at : at+n : at+n]
	}
	p := make([]byte, n)
	m.Read(addr, p)
	return p
}

// Read fills p from addr.
func (m *Memory) Read(addr int, p []byte) {
	at, first := m.split(addr, len(p))
	copy(p[:first], m.data[at:])
	copy(p[first:], m.data)
}

// Write stores p at addr.
func (m *Memory) Write(addr int, p []byte) {
	at, first := m.split(addr, len(p))
	copy(m.edit(at, first), p)
	if first < len(p) {
		copy(m.edit(0, len(p)-first), p[first:])
	}
}

// Move copies n bytes from src to dst, as if through a buffer.
func (m *Memory) Move(dst, src, n int) {
	from := m.Bytes(src, n)
	if _, first := m.split(dst, n); first < n {
		from = append([]byte(nil), from...) // the first piece may overwrite the second's source
	}
	m.Write(dst, from)
}

// Fill sets the n bytes at addr to v.
func (m *Memory) Fill(addr, n int, v byte) {
	at, first := m.split(addr, n)
	for _, piece := range [...][]byte{m.edit(at, first), m.edit(0, n-first)} {
		if v == 0 {
			clear(piece)
		} else if len(piece) > 0 {
			piece[0] = v
			for done := 1; done < len(piece); done *= 2 {
				copy(piece[done:], piece[:done])
			}
		}
	}
}

// split returns the byte offset of addr, and how many of n bytes lie there; the
// rest wrap around to offset 0.
func (m *Memory) split(addr, n int) (at, first int) {
	if at, ok := m.span(addr, n); ok {
		return at, n
	}
	if !m.wrap || uint(n) > uint(len(m.data)) {
		Raise(BadAddress, "bad address: %d is outside %s", addr, m.describe())
	}
	at = addr << m.shift & (len(m.data) - 1)
	return at, min(n, len(m.data)-at)
}

func (m *Memory) describe() string {
	name := m.name
	if name == "" {
		name = "the memory"
	}
	return fmt.Sprintf("%s (0 to %d)", name, m.Size()-1)
}

// edit announces a store to n bytes at a byte offset, and returns them.
func (m *Memory) edit(at, n int) []byte {
	if m.guarded && n > 0 {
		if m.readOnly {
			Raise(BadAddress, "bad address: %s is read-only", m.describe())
		}
		var marks byte
		for _, mark := range m.marks[at : at+n] {
			marks |= mark
		}
		if marks&markCode != 0 {
			m.code.overwrite(at, n)
		}
		if marks&markWatch != 0 {
			m.core.watchHit = true
			m.core.interrupt()
		}
	}
	return m.data[at : at+n]
}

// mark sets a reason on n bytes at a byte offset.
func (m *Memory) mark(at, n int, reason byte) {
	if m.readOnly {
		return
	}
	if m.marks == nil {
		m.marks, m.guarded = make([]byte, len(m.data)), true
		m.core.dropTraces()
	}
	for i := range m.marks[at : at+n] {
		m.marks[at+i] |= reason
	}
}

// unmark clears a reason from n bytes at a byte offset.
func (m *Memory) unmark(at, n int, reason byte) {
	for i := at; i < min(at+n, len(m.marks)); i++ {
		m.marks[i] &^= reason
	}
}

// Watch makes Run return [ErrWatchpoint] after any instruction that stores to
// the n bytes at addr, or with on false stops doing so.
func (m *Memory) Watch(addr, n int, on bool) error {
	at, ok := m.span(addr, n)
	switch {
	case !ok:
		return fmt.Errorf("cannot watch %d bytes at %d: outside %s", n, addr, m.describe())
	case on:
		m.mark(at, n, markWatch)
		m.watched = true
		m.core.dropTraces()
	default:
		m.unmark(at, n, markWatch)
	}
	return nil
}

// Grow extends the memory with zeros to the given number of addresses. It drops
// all translated code, so grow by doubling.
func (m *Memory) Grow(size int) {
	extra := size<<m.shift - len(m.data)
	if extra <= 0 {
		return
	}
	if m.wrap || m.readOnly || m.code != nil {
		panic("vm: cannot grow a memory that wraps, is read-only or holds code")
	}
	m.data = append(m.data, make([]byte, extra)...)
	if m.marks != nil {
		m.marks = append(m.marks, make([]byte, extra)...)
	}
	m.core.dropTraces()
}

// Swap exchanges the memory's bytes for others of the same length, and returns
// the old ones, without copying. It is how a machine switches between processes.
func (m *Memory) Swap(data []byte) []byte {
	if len(data) != len(m.data) || m.readOnly || m.code != nil {
		panic("vm: cannot swap a memory that differs in size, is read-only or holds code")
	}
	m.data, data = data, m.data
	if t := m.core.translator; t != nil {
		t.recorder.Moved(record.Describe(m))
	}
	return data
}

// ReadAt implements [io.ReaderAt]. The offset counts bytes.
func (m *Memory) ReadAt(p []byte, offset int64) (int, error) {
	if offset < 0 {
		return 0, fmt.Errorf("negative offset in %s", m.describe())
	}
	n := copy(p, m.data[min(offset, int64(len(m.data))):])
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

// WriteAt implements [io.WriterAt]. The offset counts bytes. It writes all or nothing.
func (m *Memory) WriteAt(p []byte, offset int64) (int, error) {
	if offset < 0 || offset > int64(len(m.data)-len(p)) {
		return 0, fmt.Errorf("%d bytes at byte %d are outside %s", len(p), offset, m.describe())
	}
	if m.readOnly {
		return 0, fmt.Errorf("%s is read-only", m.describe())
	}
	return copy(m.edit(int(offset), len(p)), p), nil
}
