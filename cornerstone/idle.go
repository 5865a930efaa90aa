package cornerstone

import (
	"bytes"
	"time"
)

// A program that waits for a key and one that computes while it watches for an
// abort key both poll in a loop. What tells them apart is that the first comes
// back to a state that it has been in. Brent's method finds that: keep the state
// at one empty poll, compare it at those that follow, and keep a newer one at
// doubling intervals.
const (
	firstIdleInterval = 64
	// lastIdleInterval lets a waiting loop count a word up, as games do for a seed.
	lastIdleInterval = 1 << 17

	// idleNap is the rest between rounds of a loop that draws or reads the clock.
	idleNap = 20 * time.Millisecond
	// clockPatience is how long a loop may watch the clock after the end of input.
	clockPatience = 10 * time.Second
)

// An idleWatch notices that a program does nothing but poll the keyboard.
type idleWatch struct {
	kept            machineState
	polls, interval int // empty polls since the state was kept, and how many may pass
	// What has happened since the state was kept, and lies outside it.
	readClock, drew bool

	napStep      int64     // the step that last napped, lest its restart nap again
	waitingSince time.Time // when the loop was first seen to watch the clock in vain
	lastClock    time.Time
	sameClock    int // rounds for which the clock has shown lastClock
}

// A machineState is all that decides how a program goes on, input and clock apart.
type machineState struct {
	valid     bool
	registers [4]int
	stack     []word
	memories  [3][]byte
	// The byte that differed last time is likely to differ again, which keeps a
	// busy program's polls cheap.
	memory, offset int
}

// reset says that the program has had input, or used a file.
func (w *idleWatch) reset() {
	w.kept.valid, w.polls, w.interval, w.waitingSince = false, 0, 0, time.Time{}
}

// restIfIdle is called at a poll that found no key.
func (m *Machine) restIfIdle() {
	w := &m.idle
	if w.kept.valid && w.napStep == m.Steps() {
		return
	}
	if w.kept.valid && w.kept.matches(m) {
		w.interval, w.polls = max(2*w.polls, firstIdleInterval), 0
		m.rest()
		return
	}
	if w.polls++; w.polls >= max(w.interval, firstIdleInterval) {
		w.kept.copy(m)
		w.interval, w.polls, w.readClock, w.drew = min(2*w.polls, lastIdleInterval), 0, false, false
	}
}

// rest deals with a program that only a key or the clock can move on.
func (m *Machine) rest() {
	w, in := &m.idle, m.cpu.In
	switch {
	case in.Ended() && (!w.readClock || w.tiredOfClock(m.cpu.Env().Clock())):
		in.Stop()
	case w.readClock || w.drew:
		w.napStep = m.Steps()
		in.Idle(idleNap)
	default:
		in.Idle(time.Hour)
	}
}

// tiredOfClock reports whether a loop that watches the clock has had long
// enough, or the clock is standing still.
func (w *idleWatch) tiredOfClock(now time.Time) bool {
	const standstill = 1 << 12 // rounds, which take longer than any real clock's tick
	if w.waitingSince.IsZero() {
		w.waitingSince = now
	}
	if w.sameClock++; !now.Equal(w.lastClock) {
		w.lastClock, w.sameClock = now, 0
	}
	return now.Sub(w.waitingSince) > clockPatience || w.sameClock > standstill
}

func (m *Machine) liveRegisters() [4]int {
	return [...]int{m.PC(), m.stack.Len(), m.tuples.Get(), m.results.Get()}
}

func (m *Machine) liveMemories() [3][]byte {
	return [...][]byte{
		m.frameMemory.Bytes(0, m.frames.Pointer.Get()+frameHeader),
		m.globals.Bytes(0, m.globals.Size()),
		m.ram.Bytes(0, m.ram.Size()),
	}
}

func (s *machineState) copy(m *Machine) {
	s.valid, s.registers, s.stack = true, m.liveRegisters(), s.stack[:0]
	for i := range m.stack.Len() {
		s.stack = append(s.stack, m.stack.Peek(i))
	}
	for i, live := range m.liveMemories() {
		s.memories[i] = append(s.memories[i][:0], live...)
	}
}

func (s *machineState) matches(m *Machine) bool {
	if s.registers != m.liveRegisters() {
		return false
	}
	live := m.liveMemories()
	if now, then := live[s.memory], s.memories[s.memory]; s.offset < min(len(now), len(then)) && now[s.offset] != then[s.offset] {
		return false
	}
	for i, v := range s.stack {
		if m.stack.Peek(i) != v {
			return false
		}
	}
	for i := range live {
		if !bytes.Equal(live[i], s.memories[i]) {
			s.memory, s.offset = i, commonPrefix(live[i], s.memories[i])
			return false
		}
	}
	return true
}

// commonPrefix returns how many bytes a and b share at the start.
func commonPrefix(a, b []byte) int {
	const stride = 256
	n, limit := 0, min(len(a), len(b))
	for n+stride <= limit && bytes.Equal(a[n:n+stride], b[n:n+stride]) {
		n += stride
	}
	for n < limit && a[n] == b[n] {
		n++
	}
	return n
}
