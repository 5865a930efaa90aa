package vm

import (
	"context"
	"io"
	"sync"
	"time"
)

// A Queue is input that the host feeds while the machine runs. As [Env.Input] it
// lets Run be cancelled while it waits, or return [ErrWaiting] instead. It is safe
// for concurrent use, and its zero value is an empty, open queue.
type Queue struct {
	mu      sync.Mutex
	data    []byte
	closed  bool
	changed chan struct{} // closed at the next change, if anyone waits for one
}

// Write appends p to the queue. It never blocks, and fails only after Close.
func (q *Queue) Write(p []byte) (int, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.closed {
		return 0, io.ErrClosedPipe
	}
	q.data = append(q.data, p...)
	q.announce()
	return len(p), nil
}

// Close marks the end of input. What was written before can still be read.
func (q *Queue) Close() error {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	q.announce()
	return nil
}

// Read implements [io.Reader]. It waits for input or the end.
func (q *Queue) Read(p []byte) (int, error) {
	return q.read(context.Background(), p, -1)
}

// ReadFrom feeds the queue from r until r ends or the queue is closed. It reads
// only when the queue is empty, so an endless r uses no more memory than a short one.
// It does not close the queue.
func (q *Queue) ReadFrom(r io.Reader) (total int64, err error) {
	buf := make([]byte, 32<<10)
	for err == nil {
		q.mu.Lock()
		for len(q.data) > 0 && !q.closed {
			changed := q.nextChange()
			q.mu.Unlock()
			<-changed
			q.mu.Lock()
		}
		q.mu.Unlock()
		var n int
		n, err = r.Read(buf)
		if _, closed := q.Write(buf[:n]); closed != nil {
			return total, closed
		}
		total += int64(n)
	}
	if err == io.EOF {
		err = nil
	}
	return total, err
}

// read waits up to patience, or for ever if that is negative, for input or the
// end. If neither comes it returns 0 and no error.
func (q *Queue) read(ctx context.Context, p []byte, patience time.Duration) (int, error) {
	var timeout <-chan time.Time
	if patience > 0 {
		timer := time.NewTimer(patience)
		defer timer.Stop()
		timeout = timer.C
	}
	for {
		n, changed, err := q.take(p, patience != 0)
		if changed == nil {
			return n, err
		}
		select {
		case <-changed:
		case <-timeout:
			return 0, nil
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}
}

// take reads without waiting. If there is nothing yet and the caller is willing
// to wait, it returns the channel to wait on.
func (q *Queue) take(p []byte, willWait bool) (n int, changed <-chan struct{}, err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	switch {
	case len(q.data) > 0:
		n = copy(p, q.data)
		q.data = q.data[n:]
		q.announce()
	case q.closed:
		err = io.EOF
	case willWait:
		changed = q.nextChange()
	}
	return n, changed, err
}

func (q *Queue) nextChange() <-chan struct{} {
	if q.changed == nil {
		q.changed = make(chan struct{})
	}
	return q.changed
}

func (q *Queue) announce() {
	if q.changed != nil {
		close(q.changed)
		q.changed = nil
	}
}
