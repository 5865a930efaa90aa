package vm_test

import (
	"context"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/retrovm/retrovm/vm"
)

// lineReader returns a machine that prompts, and reads a line in each HOOK.
func lineReader(t *testing.T, env vm.Env) (*rig, *[]string) {
	m, lines := newRig(t, "loop: PUSH '>'\nPUT\nPUSH 1\nHOOK\nJMP loop", env, vm.CPUConfig{}), new([]string)
	m.hook = func() {
		m.stack.Pop()
		var line []byte
		for {
			c, ok := m.cpu.In.NextText()
			if !ok && line == nil {
				m.cpu.In.Stop()
			}
			if !ok || c == '\n' {
				*lines = append(*lines, string(line))
				return
			}
			line = append(line, c)
		}
	}
	return m, lines
}

func TestTextInput(t *testing.T) {
	for input, want := range map[string][]string{
		"":                  nil,
		"\uFEFF":            nil,
		"a\nb\r\nc\rd":      {"a", "b", "c", "d"},
		"\r\n\n\r\r\n":      {"", "", "", ""},
		"\uFEFFa\n\uFEFFb":  {"a", "\uFEFFb"},
		"\xef\xbb":          {"\xef\xbb"},
		"\uFEFF\uFEFFtwice": {"\uFEFFtwice"},
	} {
		for _, wrap := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.DataErrReader} {
			m, lines := lineReader(t, vm.Env{Input: wrap(strings.NewReader(input))})
			is(t, "Run", m.Run(t.Context()), vm.ErrInputEnded)
			equal(t, input, *lines, want)
		}

		// A byte at a time, every instruction is abandoned and started again.
		queue := new(vm.Queue)
		m, lines := lineReader(t, vm.Env{Input: queue, NoWait: true})
		for _, c := range []byte(input) {
			is(t, "Run", m.Run(t.Context()), vm.ErrWaiting)
			equal(t, "stack while waiting", m.Stack(), []int{1})
			must(t, second(queue.Write([]byte{c})))
		}
		must(t, queue.Close())
		is(t, "Run", m.Run(t.Context()), vm.ErrInputEnded)
		equal(t, input+" from a queue", *lines, want)
		equal(t, "steps", m.Steps(), int64(5*len(want)+3))
	}
}

func TestWaitingCanBeCancelled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out, trace strings.Builder
		queue := new(vm.Queue)
		m, lines := lineReader(t, vm.Env{Input: queue, Output: &out, Trace: &trace})
		ctx, cancel := context.WithCancel(t.Context())
		go func() {
			io.WriteString(queue, "ha")
			synctest.Wait()
			equal(t, "prompt while waiting", out.String(), ">")
			cancel()
		}()
		is(t, "Run", m.Run(ctx), context.Canceled)
		io.WriteString(queue, "lf\n")
		must(t, m.Step())
		equal(t, "lines", *lines, []string{"half"})
		equal(t, "trace", trace.String(), "    0  PUSH 62\n    2  PUT\n    3  PUSH 1\n    5  HOOK\n")
	})
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestBadInput(t *testing.T) {
	for want, input := range map[error]io.Reader{
		errBroken:        iotest.ErrReader(errBroken),
		io.ErrNoProgress: readerFunc(func([]byte) (int, error) { return 0, nil }),
		vm.IOError:       readerFunc(func(p []byte) (int, error) { clear(p); return len(p), nil }), // an endless line
	} {
		m, _ := lineReader(t, vm.Env{Input: input})
		is(t, "Run", m.Run(t.Context()), want)
	}
}

func TestPollingALiveKeyboard(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		queue := new(vm.Queue)
		m := newRig(t, "HOOK", vm.Env{Input: queue, Interactive: true}, vm.CPUConfig{})
		m.hook = func() {
			in, start := m.cpu.In, time.Now()
			equal(t, "a key at first", in.Poll(), false)
			in.Idle(time.Second)
			time.AfterFunc(time.Second, func() { io.WriteString(queue, "\r"); queue.Close() })
			in.Idle(time.Hour)
			equal(t, "time idle", time.Since(start), 2*time.Second)
			equal(t, "a key later", in.Poll(), true)
			c, _ := in.Next()
			equal(t, "key", c, '\r')
			_, ok := in.Next()
			equal(t, "the end", []any{ok, in.Poll(), in.Ended(), in.PastEnd()}, []any{false, false, true, 1})
		}
		must(t, m.Step())
	})
}

func TestQueueReadsNoFurtherThanItIsRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		queue, reads := new(vm.Queue), 0
		go func() {
			endless := readerFunc(func(p []byte) (int, error) { reads++; return copy(p, "ab"), nil })
			is(t, "ReadFrom", second(queue.ReadFrom(endless)), io.ErrClosedPipe)
		}()
		must(t, second(io.ReadFull(queue, make([]byte, 3))))
		synctest.Wait()
		equal(t, "reads", reads, 2)
		must(t, queue.Close())
		rest, err := io.ReadAll(queue)
		must(t, err)
		equal(t, "rest", string(rest), "b")
	})
}

func TestZeroEnvIsSealed(t *testing.T) {
	a, b := bareCPU(t), bareCPU(t)
	equal(t, "clock", a.Env().Clock(), time.Date(1985, 1, 1, 12, 0, 0, 0, time.UTC))
	equal(t, "random", a.Rand().Uint64(), b.Rand().Uint64())
	equal(t, "input ended", a.In.Ended(), true)
	must(t, a.Env().Files.WriteFile("f", nil))
	equal(t, "files are shared or on the host", second(b.Env().Files.Stat("f")) == nil || a.Env().Files.OnHost(), false)
}
