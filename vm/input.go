package vm

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"time"
)

// maxInputPerInstruction bounds what must be kept to start an instruction again.
const maxInputPerInstruction = 16 << 20

const byteOrderMark = "\uFEFF"

// Input is the console's input as handlers see it. A method that has to wait
// may abandon the instruction, which is started again later with all that it
// had read put back.
type Input struct {
	core   *Core
	reader io.Reader
	queue  *Queue // reader, if it is one
	buffer []byte
	ended  bool // the reader has no more than the buffer holds

	inputPosition
	start     inputPosition // where the instruction numbered startStep began to read
	startStep int64
}

type inputPosition struct {
	next    int  // index in the buffer
	begun   bool // it is too late for a byte-order mark
	afterCR bool // an LF now would belong to the last line end
	pastEnd int  // reads that found the end
}

func (in *Input) init(c *Core) {
	in.core, in.reader, in.startStep = c, c.env.Input, -1
	in.queue, _ = in.reader.(*Queue)
	in.ended = in.reader == nil
}

// Next takes the next byte as it is, even of a byte-order mark, of which the user
// is warned. It reports false at the end of input.
func (in *Input) Next() (byte, bool) {
	c, ok := in.peek()
	if ok && !in.begun && bytes.HasPrefix(in.buffer[in.next:], []byte(byteOrderMark)) {
		in.core.env.Warn("the input begins with a byte-order mark, which the program reads as three bytes; save it without one")
	}
	return in.take(c, ok)
}

// peek is like Next, but leaves the byte to be read again.
func (in *Input) peek() (byte, bool) {
	if !in.await(1) {
		return 0, false
	}
	return in.buffer[in.next], true
}

// NextText is like Next for a program that reads lines: LF, CR and CR LF all
// arrive as one '\n', and a UTF-8 byte-order mark at the start is dropped.
func (in *Input) NextText() (byte, bool) {
	c, ok := in.take(in.PeekText())
	in.afterCR = ok && in.buffer[in.next-1] == '\r'
	return c, ok
}

// PeekText is like NextText, but leaves the character to be read again.
func (in *Input) PeekText() (byte, bool) {
	c, ok := in.peek()
	if !in.begun && c == byteOrderMark[0] && in.await(len(byteOrderMark)) && bytes.HasPrefix(in.buffer[in.next:], []byte(byteOrderMark)) {
		in.next, in.begun = in.next+len(byteOrderMark), true
		c, ok = in.peek()
	}
	if in.afterCR && c == '\n' {
		in.Next()
		c, ok = in.peek()
	}
	if c == '\r' {
		c = '\n'
	}
	return c, ok
}

func (in *Input) take(c byte, ok bool) (byte, bool) {
	if !ok {
		in.pastEnd++
		return 0, false
	}
	in.next++
	in.begun, in.afterCR = true, false
	return c, true
}

// Poll reports whether there is a byte to read. Under [Env.Interactive] it
// answers at once; otherwise it waits for the next byte or the end.
func (in *Input) Poll() bool {
	if !in.core.env.Interactive || in.queue == nil {
		return in.await(1)
	}
	in.begin()
	if in.next == len(in.buffer) && !in.ended {
		in.fill(0)
	}
	return in.next < len(in.buffer)
}

// Idle says that the program is doing nothing but poll a live keyboard. It waits
// until there is input, or at most for d; under [Env.NoWait] it has Run return
// [ErrWaiting] instead.
func (in *Input) Idle(d time.Duration) {
	if in.begin(); in.next == len(in.buffer) && !in.ended && in.queue != nil {
		in.fill(max(d, 1))
	}
}

// Ended reports, without waiting, whether the input is known to be used up.
func (in *Input) Ended() bool { return in.ended && in.next == len(in.buffer) }

// PastEnd returns how many calls of Next and NextText have found the end.
func (in *Input) PastEnd() int { return in.pastEnd }

// Stop ends the program with [ErrInputEnded]. It does not return.
func (in *Input) Stop() { panic(abandon{err: ErrInputEnded, final: true}) }

// begin notes where the current instruction starts to read.
func (in *Input) begin() {
	if in.startStep != in.core.steps {
		in.start, in.startStep = in.inputPosition, in.core.steps
	}
}

// Commit makes what the current instruction has read final: it is not put back
// if the instruction is abandoned. It serves a device that keeps what it has taken.
func (in *Input) Commit() { in.startStep = -1 }

// rewind puts back what the current instruction has read.
func (in *Input) rewind() {
	if in.startStep == in.core.steps {
		in.inputPosition = in.start
	}
}

// await waits for n unread bytes, and reports false if the input ends first.
func (in *Input) await(n int) bool {
	in.begin()
	for len(in.buffer)-in.next < n && !in.ended {
		in.fill(-1)
	}
	return len(in.buffer)-in.next >= n
}

// fill reads more into the buffer, waiting up to patience, or for ever if that
// is negative.
func (in *Input) fill(patience time.Duration) {
	c := in.core
	c.output.Flush()
	in.buffer = slices.Delete(in.buffer, 0, in.start.next)
	in.next, in.start.next = in.next-in.start.next, 0
	if len(in.buffer) > maxInputPerInstruction {
		Raise(IOError, "input too long: one instruction read more than %d bytes", maxInputPerInstruction)
	}
	in.buffer = slices.Grow(in.buffer, 4096)
	n, err := in.read(in.buffer[len(in.buffer):cap(in.buffer)], patience)
	in.buffer = in.buffer[:len(in.buffer)+n]
	switch {
	case err == io.EOF:
		in.ended = true
	case err == nil, n > 0: // an error that matters will come again
	case err == ErrWaiting, err == c.ctx.Err():
		panic(abandon{err: err})
	default:
		panic(abandon{err: fmt.Errorf("reading input: %w", err), final: true})
	}
}

func (in *Input) read(p []byte, patience time.Duration) (int, error) {
	c := in.core
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	if in.queue == nil {
		const maxEmptyReads = 100 // as in package bufio
		for range maxEmptyReads {
			if n, err := in.reader.Read(p); n > 0 || err != nil {
				return n, err
			}
		}
		return 0, io.ErrNoProgress
	}
	if !c.env.NoWait || patience == 0 {
		return in.queue.read(c.ctx, p, patience)
	}
	n, err := in.queue.read(c.ctx, p, 0)
	if n == 0 && err == nil {
		err = ErrWaiting
	}
	return n, err
}
