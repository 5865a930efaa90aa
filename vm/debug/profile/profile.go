// Package profile counts the instructions that a machine executes, by procedure
// and call stack, and writes them in the format of "go tool pprof".
//
// The counts are exact, not sampled, so a profiled machine runs no translated code.
package profile

import (
	"cmp"

	"github.com/retrovm/retrovm/vm"
)

// Limits that bound the size of a profile. No instruction is lost at either.
const (
	maxDepth = 200     // deeper calls are shown as made from this depth
	maxPaths = 100_000 // further call paths are shown without their callers
)

// A Profiler counts one machine's instructions. It is used on the machine's goroutine.
type Profiler struct {
	core     *vm.Core
	paths    map[pathKey]*path
	maxPaths int
	sites    []*site // in order of first execution

	// The active calls are followed by watching the frame pointer, since a
	// backtrace at every call would take time in proportion to its depth.
	task   int
	calls  []call
	depths map[int]int // the index in calls of each frame pointer

	last  *site // of the instruction that was traced last
	steps int64 // the count before it
}

// A call is an active frame.
type call struct {
	pointer int
	path    *path
}

// A path is a chain of calls that ends in one procedure.
type path struct {
	caller    *site // nil for the outermost
	procedure function
	depth     int
	sites     map[int]*site // by address
}

type pathKey struct {
	caller    *path
	from      int // the address of the call
	procedure function
}

type function struct{ name, file string }

// A site is an instruction as reached by one path.
type site struct {
	path  *path
	pc    int
	place vm.Place
	count int64
	next  *site // the one that followed it last time; saves a look-up
}

// Start begins to count m's instructions. It takes over [vm.Core.SetTracer].
func Start(m vm.Machine) *Profiler {
	p := &Profiler{core: m.Kernel(), paths: map[pathKey]*path{}, maxPaths: maxPaths, depths: map[int]int{}, last: new(site)}
	p.core.SetTracer(p.trace)
	return p
}

func (p *Profiler) trace(in *vm.Inst) {
	p.settle()
	switch pointer := p.core.FramePointer(); {
	case len(p.calls) == 0 || p.core.Task() != p.task:
		p.readBacktrace()
	case pointer != p.calls[len(p.calls)-1].pointer:
		if depth, ok := p.depths[pointer]; ok {
			p.unwind(depth + 1)
		} else if callee := p.core.Locate(in.Addr); callee.Procedure == "" && len(p.calls) == 1 {
			p.readBacktrace() // perhaps no call, but a return to the code that started the program
		} else {
			p.enter(pointer, p.last, callee)
		}
	}
	path := p.calls[len(p.calls)-1].path
	next := p.last.next
	if next == nil || next.pc != in.Addr || next.path != path {
		next = p.site(path, in.Addr, p.core.Locate)
		p.last.next = next
	}
	p.last = next
}

// settle counts the last instruction if it was completed, which one that faults is not.
func (p *Profiler) settle() {
	steps := p.core.Steps()
	p.last.count += steps - p.steps
	p.steps = steps
}

func (p *Profiler) readBacktrace() {
	p.task = p.core.Task()
	p.unwind(0)
	frames := p.core.Backtrace()
	var caller *site
	for i := len(frames) - 1; i >= 0; i-- {
		f := frames[i]
		p.enter(f.Pointer, caller, f.Place)
		if i > 0 {
			// The call lies just before the return address.
			caller = p.site(p.calls[len(p.calls)-1].path, f.PC-1, func(int) vm.Place { return f.Place })
		}
	}
}

func (p *Profiler) unwind(depth int) {
	for _, c := range p.calls[depth:] {
		delete(p.depths, c.pointer)
	}
	p.calls = p.calls[:depth]
}

func (p *Profiler) enter(pointer int, caller *site, callee vm.Place) {
	p.depths[pointer] = len(p.calls)
	p.calls = append(p.calls, call{pointer, p.path(caller, function{callee.Procedure, callee.File})})
}

func (p *Profiler) path(caller *site, procedure function) *path {
	key, depth := pathKey{procedure: procedure}, 1
	if caller != nil && caller.path.depth == maxDepth {
		caller = caller.path.caller
	}
	if caller != nil {
		key.caller, key.from, depth = caller.path, caller.pc, caller.path.depth+1
		if procedure == caller.path.procedure {
			key.from = -1 // or two recursive calls would double the paths at each level
		}
	}
	found := p.paths[key]
	if found == nil && caller != nil && len(p.paths) >= p.maxPaths {
		return p.path(nil, procedure)
	}
	if found == nil {
		found = &path{caller: caller, procedure: procedure, depth: depth, sites: map[int]*site{}}
		p.paths[key] = found
	}
	return found
}

func (p *Profiler) site(path *path, pc int, locate func(pc int) vm.Place) *site {
	s := path.sites[pc]
	if s == nil {
		s = &site{path: path, pc: pc, place: locate(pc)}
		s.place.Procedure = cmp.Or(s.place.Procedure, "(unnamed)")
		path.sites[pc] = s
		p.sites = append(p.sites, s)
	}
	return s
}
