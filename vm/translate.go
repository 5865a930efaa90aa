package vm

import (
	"fmt"

	"github.com/retrovm/retrovm/vm/internal/form"
	"github.com/retrovm/retrovm/vm/internal/native"
	"github.com/retrovm/retrovm/vm/internal/portable"
	"github.com/retrovm/retrovm/vm/internal/record"
)

const (
	// hotness is the number of arrivals at which code is translated.
	hotness = 100
	// Translating an instruction costs about as much as running so many handlers.
	// Past the first few, a program earns that by running, so that one with much
	// lukewarm code, or code that keeps changing, loses little.
	translationCost  = 500
	freeTranslations = 600
	// maxAlternatives is the number of traces that may start at one address, each
	// for when a check of the one before fails. From cautiousFrom on they assume less.
	maxAlternatives = 8
	cautiousFrom    = 2
	// maxRefusals is how often translation is tried at an address before it is given up.
	maxRefusals = 8
)

// A translator keeps a machine's traces, and runs them.
type translator struct {
	core     *Core
	engine   form.Engine
	recorder *record.Recorder
	links    []link
	// epoch counts the times that all traces were dropped.
	epoch     int
	spent     int64 // instructions recorded, ever
	installed int   // traces since then
}

// A link is a place where a trace starts, or might. Traces lead to one another
// only through links, so dropping one is emptying its link.
type link struct {
	addr int
	slot *slot // that of addr, unless it has been dropped
	// steps is the length of the trace, or 0 if there is none.
	steps int
	loops bool
	// alternative is the link that a failed check of the first instruction leads
	// to, or 0, and rank is the number of links that lead here in that way.
	alternative, rank int
	heat              heat // of an alternative; the first link's is in its slot
}

// heat says how near a place is to being translated.
type heat struct {
	wait     int32 // arrivals until the next try
	refusals int32 // tries that came to nothing
}

// chooseEngine settles which engine Run uses.
func (c *Core) chooseEngine() error {
	switch c.env.Engine {
	case EngineStep, EnginePortable, EngineFastest:
	case EngineNative:
		if err := native.Check(); err != nil {
			return fmt.Errorf("the native engine is not available: %w", err)
		}
	default:
		return fmt.Errorf("unknown %v", c.env.Engine)
	}
	if !c.env.Eager {
		c.cold.wait = hotness
	}
	return nil
}

// startTranslator makes the translator, which a short program never needs.
func (c *Core) startTranslator() {
	t := &translator{core: c, recorder: record.New(&c.state)}
	if c.env.Engine != EnginePortable {
		t.engine, _ = native.New(&c.state) // the portable engine does the same, slower
	}
	if t.engine == nil {
		t.engine = portable.New(&c.state)
	}
	c.translator = t
	t.reset()
}

// arrive runs translated code from s, for as long as there is any. It returns
// the instruction whose handler is next, or nil if the outer loop is.
func (c *Core) arrive(s *slot) *slot {
	for id := s.link; ; {
		if s.breakpoint {
			return nil
		}
		if !s.lowers {
			return s
		}
		t := c.translator
		if id == 0 || t.links[id].steps == 0 {
			if id = c.warm(s, id); id == 0 {
				return s
			}
			t = c.translator
		}
		fuel := c.until - c.steps
		if fuel < int64(t.links[id].steps) {
			return s
		}
		c.state.Fuel = fuel
		id = t.engine.Run(id)
		c.steps += fuel - c.state.Fuel
		l := &t.links[id]
		if c.pc = l.addr; id == 0 {
			c.pc = int(c.state.Values[form.PC])
		}
		if c.steps >= c.until {
			return nil
		}
		if s = l.slot; s == nil || s.key != c.pc || id == 0 {
			epoch := t.epoch
			if s = c.slotAt(c.pc); t.epoch != epoch || id == 0 {
				id = 0 // decoding may drop all traces
			} else {
				l.slot = s
			}
		}
	}
}

// warm counts an arrival at s by a link, or 0, that has no trace. If that makes
// it hot, it returns the link with its new trace, and otherwise 0.
func (c *Core) warm(s *slot, id int) int {
	h := &s.heat
	if id != 0 && c.translator.links[id].rank > 0 {
		if h = &c.translator.links[id].heat; !s.yields {
			s.yield()
		}
	}
	if h.wait > 0 {
		h.wait--
		return 0
	}
	if c.translator == nil {
		c.startTranslator()
	}
	if (c.translator.spent-freeTranslations)*translationCost > c.steps && !c.env.Eager {
		return 0
	}
	if id, ok := c.translator.translate(s, id, h.refusals); ok {
		return id
	}
	// The links may have moved, or be gone.
	if h != &s.heat {
		if id >= len(c.translator.links) {
			return 0
		}
		h = &c.translator.links[id].heat
	}
	h.refusals++
	if h.wait = 1<<(2*h.refusals) - 4; h.refusals >= maxRefusals {
		h.wait, h.refusals = 1<<31-1, maxRefusals
	}
	s.yield()
	return 0
}

// yield notes that s runs by its handler amid translated code, so that a trace
// may start after it.
func (s *slot) yield() { s.yields, s.successor = true, nowhere }

// translate gives a link a trace. Link 0 stands for the first link of s.
func (t *translator) translate(s *slot, id int, refusals int32) (int, bool) {
	// Each operation of a trace could need a link of its own.
	if len(t.links) > form.Links-form.Values || t.core.cached > maxCache {
		t.core.dropAll()
		return 0, false
	}
	if id == 0 {
		id = t.linkTo(s.Addr)
	}
	rank := t.links[id].rank
	if rank >= maxAlternatives {
		return 0, false
	}
	trace := t.record(s, rank, refusals)
	if trace == nil {
		return 0, false
	}
	t.connect(trace.End, id)
	for i := range trace.Ops {
		if exit := trace.Ops[i].Exit; exit != nil {
			t.connect(exit, id)
		}
	}
	trace.Table = t.core.code.links
	if !t.engine.Install(id, trace) {
		if t.installed == 0 { // not for lack of room: the system has turned against native code
			t.engine = portable.New(&t.core.state)
		}
		t.reset()
		return 0, false
	}
	t.installed++
	l := &t.links[id]
	l.slot, l.steps, l.loops = s, trace.End.Steps, trace.Turn != nil
	s.head, s.link = true, t.linkTo(s.Addr)
	return id, true
}

// connect gives its link to an exit of the trace at link from.
func (t *translator) connect(exit *form.Exit, from int) {
	switch {
	case exit.Retry:
		if l := t.links[from]; l.alternative == 0 {
			id := t.newLink(l.addr, l.rank+1)
			t.links[from].alternative = id
		}
		exit.Link = t.links[from].alternative
	case exit.Target.IsConst() && exit.Link == 0:
		exit.Link = t.linkTo(int(exit.Target.Offset))
	}
}

// linkTo returns the first link for an address of the current code.
func (t *translator) linkTo(addr int) int {
	code := t.core.code
	if code.links == nil {
		code.links = make([]int32, code.memory.Size())
	}
	if uint(addr) >= uint(len(code.links)) {
		return t.newLink(addr, 0)
	}
	if code.links[addr] == 0 {
		code.links[addr] = int32(t.newLink(addr, 0))
	}
	return int(code.links[addr])
}

func (t *translator) newLink(addr, rank int) int {
	t.links = append(t.links, link{addr: addr, rank: rank, heat: t.core.cold})
	t.engine.Clear(len(t.links) - 1)
	return len(t.links) - 1
}

// drop drops the traces that start at s.
func (t *translator) drop(s *slot) {
	for id := s.link; id != 0; id = t.links[id].alternative {
		t.links[id].steps, t.links[id].heat = 0, t.core.cold
		t.engine.Clear(id)
	}
}

// reset drops all traces, and all that they assumed.
func (t *translator) reset() {
	for _, l := range t.links {
		if l.slot != nil {
			l.slot.link, l.slot.heat = 0, t.core.cold
		}
	}
	for _, code := range t.core.codes {
		code.links, code.assumed = nil, nil
	}
	t.epoch++
	t.links, t.installed = t.links[:0], 0
	t.engine.Reset()
	t.recorder.Reset()
	t.newLink(0, 0)
}

// dropTraces drops all traces, if there are any.
func (c *Core) dropTraces() {
	if c.translator != nil {
		c.translator.reset()
	}
}
