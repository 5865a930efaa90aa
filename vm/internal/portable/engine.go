// Package portable runs the register form in plain Go, on any platform.
//
// Choosing the next case of a switch costs more than most operations do. So most
// operations are reduced to a few kinds, and the loop, which is generated, has a
// case for every sequence of up to three of them.
package portable

import "github.com/retrovm/retrovm/vm/internal/form"

//go:generate go run ./generate run.go

// maxBundles bounds the engine's memory, at about 8 MiB.
const maxBundles = 36 << 10

// An Engine is a [form.Engine] that interprets.
type Engine struct {
	state   *form.State
	entries []*entry // by link
	bundles int      // made since the last Reset
}

// An entry is a link: where its trace starts, and how much fuel that needs.
type entry struct {
	start *bundle
	steps int64
	link  int
}

// A bundle is the instructions that one case of the loop executes.
type bundle struct {
	shape uint16 // the case
	next  *bundle
	entry *entry   // where a final jump leads
	table *[]int32 // or the links by address, if it is computed
	in    [bundleSize]instruction
}

// An instruction is an operation as the loop likes it. What the fields mean to
// each kind is in the generator.
type instruction struct {
	kind           kind
	to, also, a, b form.ID
	offset         uint32
	i, j, k, n     int64
	memory         *[]byte
	exit           *bundle
}

// New returns an engine that works on the given state.
func New(state *form.State) *Engine { return &Engine{state: state} }

// Clear implements [form.Engine]. There is never enough fuel for an empty link.
func (e *Engine) Clear(link int) {
	for len(e.entries) <= link {
		e.entries = append(e.entries, new(entry))
	}
	*e.entries[link] = entry{steps: 1 << 62, link: link}
}

// Reset implements [form.Engine].
func (e *Engine) Reset() { e.entries, e.bundles = nil, 0 }

// Install implements [form.Engine].
func (e *Engine) Install(link int, t *form.Trace) bool {
	if e.bundles > maxBundles {
		return false
	}
	c := compiler{Engine: e, trace: t}
	*e.entries[link] = entry{start: c.compile(), steps: int64(t.End.Steps), link: link}
	return true
}
