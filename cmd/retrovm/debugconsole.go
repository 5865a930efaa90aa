package main

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/screen"
)

// lendAfter is how long a command runs before the guest gets the terminal. A
// short step thus neither flashes the full screen nor takes commands typed ahead.
const lendAfter = 100 * time.Millisecond

// A debugConsole is the console of a guest that shares its streams with the debugger.
type debugConsole struct {
	console
	out *lineWriter

	due  time.Time
	lend func() // attaches a terminal; nil unless that is being put off
}

func newDebugConsole(std streams, finalScreen bool, out *lineWriter) *debugConsole {
	c := newConsole(std, finalScreen)
	if pipe, ok := c.(*pipeConsole); ok && pipe.screen == nil {
		pipe.screen = &screen.Screen{OnDemand: true} // for the screen command
	}
	return &debugConsole{console: c, out: out}
}

func (c *debugConsole) connect(env *vm.Env) {
	c.console.connect(env)
	env.Output = c.out.tracking(env.Output)
}

func (c *debugConsole) attach(ctx context.Context, stop context.CancelCauseFunc) {
	if _, live := c.console.(*terminal); !live {
		c.console.attach(ctx, stop)
		return
	}
	c.due, c.lend = time.Now().Add(lendAfter), func() {
		c.lend = nil
		c.console.attach(ctx, stop)
	}
}

func (c *debugConsole) detach() {
	if c.lend == nil {
		c.console.detach()
	}
	c.lend = nil
}

// A lazyMachine gets the terminal in the middle of a Run, when that is due.
type lazyMachine struct {
	vm.Machine
	console *debugConsole
}

func (m lazyMachine) Run(ctx context.Context) error {
	if m.console.lend == nil {
		return m.Machine.Run(ctx)
	}
	brief, cancel := context.WithDeadline(ctx, m.console.due)
	defer cancel()
	core, before := m.Kernel(), m.Steps()
	if err := m.Machine.Run(brief); !errors.Is(err, context.DeadlineExceeded) || ctx.Err() != nil {
		return err
	}
	m.console.lend()
	if budget := core.MaxSteps(); budget > 0 {
		core.SetMaxSteps(budget - (m.Steps() - before))
		defer core.SetMaxSteps(budget)
	}
	return m.Machine.Run(ctx)
}

// A lineWriter knows whether the guest has left a line unfinished, so that the
// debugger never goes on in the middle of one.
type lineWriter struct {
	w          io.Writer
	unfinished bool
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

// tracking returns the guest's writer, which leads to w by way of guest.
func (l *lineWriter) tracking(guest io.Writer) io.Writer {
	return writerFunc(func(p []byte) (int, error) {
		if len(p) > 0 {
			l.unfinished = p[len(p)-1] != '\n'
		}
		return guest.Write(p)
	})
}

// onFreshLine returns the debugger's writer.
func (l *lineWriter) onFreshLine() io.Writer {
	return writerFunc(func(p []byte) (int, error) {
		l.endLine()
		return l.w.Write(p)
	})
}

func (l *lineWriter) endLine() {
	if l.unfinished {
		l.unfinished = false
		io.WriteString(l.w, "\n") // if this fails, so does whatever is written next
	}
}

// maxReplay is the most input that is kept for a restart.
const maxReplay = 64 << 20

// A replay is input that can be read again from its start.
type replay struct {
	source    *patientReader
	kept      []byte
	next      int
	truncated bool
}

func newReplay(r io.Reader) *replay { return &replay{source: newPatientReader(r)} }

func (r *replay) rewind() { r.next = 0 }

func (r *replay) Read(p []byte) (int, error) {
	if r.next < len(r.kept) {
		n := copy(p, r.kept[r.next:])
		r.next += n
		return n, nil
	}
	n, err := r.source.Read(p)
	if r.truncated = r.truncated || len(r.kept)+n > maxReplay; !r.truncated {
		r.kept = append(r.kept, p[:n]...)
		r.next += n
	}
	return n, err
}
