package console

import "time"

const (
	// maxTypeAhead is how far ahead Watch looks for BREAK, STOP and FLUSH.
	maxTypeAhead = 64 << 10

	// A program that polls idleAfter times, never more than busySteps apart and
	// with no output between, is only waiting.
	idleAfter = 100
	busySteps = 2000
	idleWait  = 20 * time.Millisecond
	// maxPollsPastEnd is how long such a program may wait once input has ended.
	maxPollsPastEnd = 1_000_000
)

// A keyboard is what must be put back, as the kernel puts back its input, when
// an instruction is abandoned.
type keyboard struct {
	typed       []byte // taken from the input by Watch
	flushing    bool   // output is being discarded
	interrupted bool   // BREAK has been pressed
}

// An attempt is the reading done by one instruction, which may start again.
type attempt struct {
	step   int64
	before keyboard
	keys   int // read since the instruction last started
	echoed int // the most that it has ever read
}

// Read is UNITREAD: with echo, of unit 1. It reports false if the input ends
// first, and then fills the rest of p with NULs, as the end-of-file key does.
func (c *Console) Read(p []byte, echo bool, mode int) bool {
	for i := range p {
		key, ok := c.ReadKey(echo)
		if !ok || c.interrupted || echo && mode&NoSpecial == 0 && key == c.settings.Load().EndOfFile {
			clear(p[i:])
			return ok
		}
		p[i] = key
	}
	return true
}

// ReadKey waits for a key, and reports false at the end of input. Any line end
// is 13. An instruction that is started again reads the same keys, with no
// second echo.
func (c *Console) ReadKey(echo bool) (key byte, ok bool) {
	if c.cpu.Env().Interactive && (!echo || c.role == System) {
		c.openScreen() // the host's line discipline would echo, and wait for Return
	}
	a := &c.attempt
	if step := c.cpu.Steps(); a.step != step {
		*a = attempt{step: step, before: c.keyboard}
	}
	abandoned := true
	defer func() {
		if abandoned {
			c.keyboard, a.keys = a.before, 0
		}
	}()
	key, ok = c.nextKey()
	abandoned = false
	c.flushing, c.idlePolls = false, 0
	if a.keys++; a.keys > a.echoed {
		if a.echoed = a.keys; ok && echo && !c.interrupted {
			c.echo(key)
		}
	}
	return key, ok
}

func (c *Console) nextKey() (byte, bool) {
	if len(c.typed) > 0 {
		key := c.typed[0]
		c.typed = c.typed[1:]
		return key, true
	}
	for {
		key, ok := c.take()
		switch s := c.settings.Load(); {
		case !ok || c.role != System:
			return key, ok
		case key == s.Break && !s.NoBreak:
			c.interrupted = true
			return 0, true
		case key != s.Stop && key != s.Flush: // there is no output to hold or to drop
			return key, true
		}
	}
}

func (c *Console) take() (byte, bool) {
	if c.open && c.cpu.Env().Interactive {
		return c.cpu.In.Next() // from the keymap, where 10 may be the down arrow
	}
	key, ok := c.cpu.In.NextText()
	if key == '\n' {
		key = endOfLine
	}
	return key, ok
}

func (c *Console) echo(key byte) {
	switch {
	case key == position: // it would swallow the next two characters
	case c.open || c.role == System:
		c.put(key, NoSpecial)
	case key == endOfLine:
		c.draw(endOfLine)
		c.draw(lineFeed)
	default: // the host has shown it, and the screen should too if it opens
		c.draw(key)
	}
}

// KeyPressed reports whether a key waits to be read. A program that does nothing
// else uses next to no CPU, and is stopped if the input has ended.
func (c *Console) KeyPressed() bool {
	in := c.cpu.In
	if c.cpu.Env().Interactive {
		c.openScreen()
	}
	if c.cpu.Steps()-c.lastPoll > busySteps {
		c.idlePolls = 0
	}
	if c.idlePolls >= idleAfter && len(c.typed) == 0 {
		in.Idle(idleWait)
	}
	if len(c.typed) > 0 {
		return true
	}
	if in.Poll() && c.keyWaits() {
		return true
	}
	c.lastPoll = c.cpu.Steps()
	if c.idlePolls++; c.idlePolls > maxPollsPastEnd && in.Ended() {
		in.Stop()
	}
	return false
}

// keyWaits reports whether the waiting input is more than the LF of a CR LF.
func (c *Console) keyWaits() bool {
	if c.cpu.Env().Interactive {
		return true
	}
	_, ok := c.cpu.In.PeekText()
	return ok
}

// Watch looks ahead on a live keyboard for BREAK, STOP and FLUSH, and after STOP
// waits for another. It is for the machine's alarm, between instructions.
func (c *Console) Watch() {
	k, s := c.keyboard, c.settings.Load() // a copy, since any wait may abandon the call
	for stopped := false; !k.interrupted && len(k.typed) < maxTypeAhead && (stopped || c.cpu.In.Poll()); {
		key, ok := c.take()
		switch {
		case !ok:
			stopped = false
		case key == s.Break && !s.NoBreak:
			k = keyboard{interrupted: true} // what was typed at a stuck program is no command
		case key == s.Stop:
			stopped = !stopped
		case key == s.Flush:
			k.flushing = !k.flushing
		default:
			k.typed = append(k.typed, key)
		}
	}
	c.keyboard, c.attempt.step = k, -1
}

// Interrupted reports whether BREAK has been pressed and not yet acknowledged.
func (c *Console) Interrupted() bool { return c.interrupted }

// Acknowledge forgets BREAK, and any control sequence that it has cut short.
func (c *Console) Acknowledge() { c.interrupted, c.pending = false, nil }
