package vm

import (
	"fmt"
	"io"
)

// outputBuffer is the number of bytes at which buffered output is written.
const outputBuffer = 16 << 10

// Output is the console's output as handlers see it. If the host's writer fails,
// the program ends with that error.
type Output struct {
	writer io.Writer
	buffer []byte
}

// Put writes one byte.
func (out *Output) Put(c byte) {
	out.buffer = append(out.buffer, c)
	out.limit()
}

// Write implements [io.Writer]. It returns no error.
func (out *Output) Write(p []byte) (int, error) {
	out.buffer = append(out.buffer, p...)
	out.limit()
	return len(p), nil
}

// Print writes a string.
func (out *Output) Print(s string) {
	out.buffer = append(out.buffer, s...)
	out.limit()
}

// Flush hands what is buffered to the host now. The kernel does so by itself
// before it waits or returns.
func (out *Output) Flush() {
	if err := out.flush(); err != nil {
		panic(abandon{err: err, final: true})
	}
}

func (out *Output) limit() {
	if len(out.buffer) >= outputBuffer {
		out.Flush()
	}
}

func (out *Output) flush() error {
	if len(out.buffer) == 0 {
		return nil
	}
	n, err := out.writer.Write(out.buffer)
	if err == nil && n < len(out.buffer) {
		err = io.ErrShortWrite
	}
	out.buffer = out.buffer[:0]
	if err != nil {
		return fmt.Errorf("writing output: %w", err)
	}
	return nil
}
