package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// A signalError is the signal that ended a run.
type signalError syscall.Signal

func (s signalError) Error() string { return syscall.Signal(s).String() }

// withSignals returns a context that is cancelled, with a signalError as its
// cause, by a signal that would end the process. Until stop is called the process
// lives on, so that it can restore the terminal and save the guest's files.
func withSignals(parent context.Context) (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(parent)
	received := make(chan os.Signal, 1)
	for _, s := range []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(received, s)
		}
	}
	go func() {
		select {
		case s := <-received:
			cancel(signalError(s.(syscall.Signal)))
			// A hang-up often comes twice, so a second signal counts only after a while.
			time.AfterFunc(2*grace, func() { signal.Stop(received) })
		case <-ctx.Done():
		}
	}()
	return ctx, func() {
		signal.Stop(received)
		cancel(nil)
	}
}
