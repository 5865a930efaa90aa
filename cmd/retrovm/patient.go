package main

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"time"
)

// A transfer is the result of a Read or a Write.
type transfer struct {
	n   int
	err error
}

// canBlock reports whether a stream can keep a call waiting for ever.
func canBlock(stream any) bool {
	file, ok := stream.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err != nil || !info.Mode().IsRegular()
}

// A patientReader waits for a pipe only until its context is done. The read goes
// on in the background, and a later Read takes up its result.
type patientReader struct {
	ctx     context.Context
	r       io.Reader
	blocks  bool
	buffer  [4096]byte
	pending chan transfer // nil if no read is under way
	unread  []byte
}

func newPatientReader(r io.Reader) *patientReader {
	return &patientReader{ctx: context.Background(), r: r, blocks: canBlock(r)}
}

func (r *patientReader) Read(p []byte) (n int, err error) {
	if !r.blocks {
		return r.r.Read(p)
	}
	if len(r.unread) == 0 {
		if r.pending == nil {
			pending := make(chan transfer, 1)
			r.pending = pending
			go func() {
				n, err := r.r.Read(r.buffer[:])
				pending <- transfer{n, err}
			}()
		}
		select {
		case t := <-r.pending:
			r.pending, r.unread, err = nil, r.buffer[:t.n], t.err
		case <-r.ctx.Done():
			return 0, r.ctx.Err()
		}
	}
	n = copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, err
}

// grace is how long a full pipe may hold up a run that has been told to stop.
const grace = time.Second

var errStalled = errors.New("nothing is reading it")

// A patientWriter gives up on a full pipe soon after its context is done, so
// that a timeout or a signal ends the run in good order.
type patientWriter struct {
	ctx     context.Context
	w       io.Writer
	blocks  bool
	stalled bool
}

func newPatientWriter(w io.Writer) *patientWriter {
	return &patientWriter{ctx: context.Background(), w: w, blocks: canBlock(w)}
}

func (w *patientWriter) Write(p []byte) (int, error) {
	if !w.blocks {
		return w.w.Write(p)
	}
	if w.stalled {
		return 0, errStalled
	}
	done := make(chan transfer, 1)
	go func(p []byte) {
		n, err := w.w.Write(p)
		done <- transfer{n, err}
	}(bytes.Clone(p))
	select {
	case t := <-done:
		return t.n, t.err
	case <-w.ctx.Done():
	}
	select {
	case t := <-done:
		return t.n, t.err
	case <-time.After(grace):
		w.stalled = true
		return 0, errStalled
	}
}
