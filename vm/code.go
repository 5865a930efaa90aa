package vm

import (
	"math"
	"math/bits"
	"unsafe"
)

const (
	pageSize = 128      // addresses in a page of decoded instructions
	maxCache = 32 << 20 // bytes of decoded instructions, past which all are dropped
	noKey    = math.MinInt

	passingVisits = 3       // to an address, before its instruction is cached
	maxVisits     = 1 << 16 // counters, which addresses further apart share
)

// A Code is a memory from which instructions are executed. The program may
// overwrite them: what was decoded or translated from the old bytes is dropped.
type Code struct {
	memory  *Memory
	symbols *Symbols
	pages   []*page
	visits  []uint8 // by address
	links   []int32 // by address, once some of it is translated
	assumed []bool  // by page: traces count on its holding no code
}

// A page holds what is known about a run of addresses.
type page struct {
	slots      [pageSize]*slot
	dependents []*slot // every slot that was made from bytes of this page
}

// A slot is a decoded instruction in the cache.
type slot struct {
	key        int   // Addr, or noKey once the slot has been dropped
	handler    int   // index in the table, or -1 if illegal
	successor  *slot // the one that ran next last time; saves a look-up
	breakpoint bool
	head       bool  // a trace may start here, or there is a breakpoint
	lowers     bool  // it could be translated
	yields     bool  // a trace may start after it
	bias       int32 // the times that it jumped, less those that it did not
	heat       heat
	link       int // the first at this address, if it has had a trace
	Inst
	args [3]int // room for the usual Args
}

// nowhere is the successor of a slot that has none. It is never changed.
var nowhere = &slot{key: noKey}

// NewCode makes a memory executable. Its cells must be the table's address unit.
// The symbols, which may be nil, name its addresses for faults and tools.
func (cpu *CPU) NewCode(memory *Memory, symbols *Symbols) *Code {
	if memory.Cell() != cpu.set.unit || memory.code != nil {
		panic("vm: the memory already holds code, or its cells are not the table's address unit")
	}
	memory.code = &Code{memory: memory, symbols: symbols, pages: make([]*page, memory.Size()/pageSize+1)}
	cpu.codes = append(cpu.codes, memory.code)
	return memory.code
}

// SetCode chooses the code to which the program counter refers. Most machines
// have only one.
func (cpu *CPU) SetCode(code *Code) {
	if code != cpu.code {
		cpu.code = code
		cpu.interrupt()
	}
}

// fetch returns the slot for the program counter. It never raises. Much code
// runs only once or twice, and is decoded into a slot that the next fetch reuses.
func (c *Core) fetch() *slot {
	if s := c.code.cached(c.pc); s != nil {
		return s
	}
	if c.code.visits == nil {
		c.code.visits = make([]uint8, min(1<<bits.Len(uint(c.code.memory.Size())), maxVisits))
	}
	visits := &c.code.visits[c.pc&(len(c.code.visits)-1)]
	if *visits == passingVisits || c.breakpoint != nil || c.tracer != nil || c.env.Eager {
		return c.decode(c.pc)
	}
	*visits++
	s := &c.passing
	s.key, s.handler, s.successor, s.Args = noKey, -1, nowhere, s.args[:0]
	if c.decodeInto(&s.Inst, c.pc) && !s.Op.Illegal {
		s.handler = s.Op.index
	}
	return s
}

// slotAt returns a slot that lasts.
func (c *Core) slotAt(addr int) *slot {
	if s := c.code.cached(addr); s != nil {
		return s
	}
	return c.decode(addr)
}

func (code *Code) cached(addr int) *slot {
	if n := uint(addr) / pageSize; n < uint(len(code.pages)) && code.pages[n] != nil {
		return code.pages[n].slots[uint(addr)%pageSize]
	}
	return nil
}

// decode makes the slot for an address, and caches it if it is an instruction.
func (c *Core) decode(addr int) *slot {
	s := &slot{key: noKey, handler: -1, successor: nowhere, heat: c.cold}
	s.Args = s.args[:0]
	if !c.decodeInto(&s.Inst, addr) {
		return s
	}
	if c.cached > maxCache {
		c.dropAll()
	}
	c.cached += int(unsafe.Sizeof(*s)) + 8*len(s.Args)
	if s.key = addr; !s.Op.Illegal {
		s.handler = s.Op.index
	}
	s.breakpoint = c.breakpoint != nil && c.breakpoint(addr)
	s.lowers = s.Op.lowers && c.env.Engine != EngineStep
	s.head, s.yields = s.breakpoint || s.lowers && c.env.Eager, !s.lowers
	c.code.page(addr).slots[addr%pageSize] = s
	c.code.depend(s, addr<<c.code.memory.shift, len(s.Bytes))
	return s
}

func (c *Core) decodeInto(in *Inst, addr int) bool {
	if !c.set.decode(&c.decoder, c.code.memory.data, addr, in) {
		return false
	}
	if c.config.Link != nil {
		c.config.Link(in)
	}
	return true
}

func (code *Code) page(addr int) *page {
	p := &code.pages[addr/pageSize]
	if *p == nil {
		*p = new(page)
		if code.assumed != nil && code.assumed[addr/pageSize] {
			code.memory.core.dropTraces()
		}
	}
	return *p
}

// depend records that s must be dropped if any of n bytes at a byte offset changes.
func (code *Code) depend(s *slot, at, n int) {
	m := code.memory
	if m.readOnly {
		return
	}
	m.mark(at, n, markCode)
	for i := at >> m.shift / pageSize; i <= (at+n-1)>>m.shift/pageSize; i++ {
		p := code.page(i * pageSize)
		if last := len(p.dependents) - 1; last < 0 || p.dependents[last] != s {
			p.dependents = append(p.dependents, s)
			m.core.cached += 8
		}
	}
}

// overwrite drops what depends on the pages that hold n bytes at a byte offset.
func (code *Code) overwrite(at, n int) {
	m := code.memory
	for i := at >> m.shift / pageSize; i <= (at+n-1)>>m.shift/pageSize; i++ {
		if p := code.pages[i]; p != nil {
			for _, s := range p.dependents {
				code.drop(s)
			}
			clear(p.dependents)
			p.dependents = p.dependents[:0]
			m.unmark(i*pageSize<<m.shift, pageSize<<m.shift, markCode)
		}
	}
}

func (code *Code) drop(s *slot) {
	if s == nil || s.key == noKey {
		return
	}
	code.pages[s.key/pageSize].slots[s.key%pageSize] = nil
	s.key, s.successor = noKey, nowhere
	if s.link != 0 {
		code.memory.core.translator.drop(s)
	}
}

// dropAll empties the cache of every code.
func (c *Core) dropAll() {
	c.dropTraces()
	for _, code := range c.codes {
		for _, p := range code.pages {
			if p != nil {
				for _, s := range &p.slots {
					code.drop(s)
				}
			}
		}
		clear(code.pages)
		code.memory.unmark(0, len(code.memory.data), markCode)
	}
	c.cached = 0
}
