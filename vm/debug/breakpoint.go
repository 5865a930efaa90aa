package debug

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/retrovm/retrovm/vm"
)

// A Breakpoint describes a breakpoint or, if it has a Memory, a watchpoint.
type Breakpoint struct {
	ID       int
	Location string // of a breakpoint, as it was given
	Hits     int
	Task     int // the only process in which it counts, or 0 for all

	Memory *vm.Memory
	Addr   int // in cells
	Size   int // in bytes
}

type point struct {
	Breakpoint
	location location
	seen     []byte // the watched bytes when last looked at
}

func (p *point) matches(core *vm.Core, pc int) bool {
	return p.Memory == nil && p.location.matches(core, pc)
}

func (p *point) counts(core *vm.Core) bool { return p.Task == 0 || p.Task == core.Task() }

// Break sets a breakpoint at a location, which is written as for [Debugger.Resolve].
// It takes effect in every process. If [vm.Core.MoreCode] reports true, the
// location need not exist yet.
func (d *Debugger) Break(where string) (Breakpoint, error) {
	location, err := parseLocation(where)
	if err != nil {
		return Breakpoint{}, err
	}
	if !d.core.MoreCode() {
		if _, err := d.Resolve(where); err != nil {
			return Breakpoint{}, fmt.Errorf("the program has no code at %s", where)
		}
	}
	d.stale = true
	return d.add(&point{Breakpoint: Breakpoint{Location: where}, location: location}), nil
}

// Watch sets a watchpoint, which is hit after an instruction has changed any of
// size bytes at an address.
func (d *Debugger) Watch(memory *vm.Memory, addr, size int) (Breakpoint, error) {
	if size < 1 {
		return Breakpoint{}, fmt.Errorf("cannot watch %d bytes", size)
	}
	if err := memory.Watch(addr, size, true); err != nil {
		return Breakpoint{}, err
	}
	seen := bytes.Clone(memory.Bytes(addr, size))
	return d.add(&point{Breakpoint: Breakpoint{Memory: memory, Addr: addr, Size: size}, seen: seen}), nil
}

func (d *Debugger) add(p *point) Breakpoint {
	d.lastID++
	p.ID = d.lastID
	d.points = append(d.points, p)
	return p.Breakpoint
}

func (d *Debugger) index(id int) (int, error) {
	i := slices.IndexFunc(d.points, func(p *point) bool { return p.ID == id })
	if i < 0 {
		return 0, fmt.Errorf("there is no breakpoint %d", id)
	}
	return i, nil
}

// Restrict makes a breakpoint or watchpoint count only while [vm.Core.Task] is
// task. A watchpoint needs that in a memory of which each process has its own.
func (d *Debugger) Restrict(id, task int) error {
	i, err := d.index(id)
	if err == nil {
		d.points[i].Task = task
	}
	return err
}

// Delete removes a breakpoint or watchpoint.
func (d *Debugger) Delete(id int) error {
	i, err := d.index(id)
	if err != nil {
		return err
	}
	d.setWatches(false) // the others may overlap it
	d.points, d.stale = slices.Delete(d.points, i, i+1), true
	d.setWatches(true)
	return nil
}

// Breakpoints returns the breakpoints and watchpoints, oldest first.
func (d *Debugger) Breakpoints() []Breakpoint {
	var list []Breakpoint
	for _, p := range d.points {
		list = append(list, p.Breakpoint)
	}
	return list
}

func (d *Debugger) setWatches(on bool) {
	for _, p := range d.points {
		if p.Memory != nil {
			p.Memory.Watch(p.Addr, p.Size, on) // it fitted before, and memories never shrink
		}
	}
}

// adopt moves a point to the present machine, and reports whether it could.
func (d *Debugger) adopt(p *point) bool {
	p.Hits = 0
	if p.Memory == nil {
		return true
	}
	for _, memory := range d.core.Memories() {
		if memory.Name() == p.Memory.Name() {
			p.Memory, p.seen = memory, make([]byte, p.Size)
			return memory.Watch(p.Addr, p.Size, true) == nil
		}
	}
	return false
}

func (d *Debugger) breakpointHits() []Hit {
	var hits []Hit
	for _, p := range d.points {
		if p.counts(d.core) && p.matches(d.core, d.core.PC()) {
			p.Hits++
			hits = append(hits, Hit{Breakpoint: p.Breakpoint})
		}
	}
	return hits
}

func (d *Debugger) watchpointHits() []Hit {
	var hits []Hit
	for _, p := range d.points {
		if p.Memory == nil || !p.counts(d.core) {
			continue
		}
		if now := p.Memory.Bytes(p.Addr, p.Size); !bytes.Equal(now, p.seen) {
			p.Hits++
			hits = append(hits, Hit{p.Breakpoint, p.seen, bytes.Clone(now)})
			p.seen = bytes.Clone(now)
		}
	}
	return hits
}

// noteWatched takes the watched bytes as they are, so that what the host has
// written is no hit.
func (d *Debugger) noteWatched() {
	for _, p := range d.points {
		if p.Memory != nil && p.counts(d.core) {
			p.seen = bytes.Clone(p.Memory.Bytes(p.Addr, p.Size))
		}
	}
}
