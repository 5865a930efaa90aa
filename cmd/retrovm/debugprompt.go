package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"

	"golang.org/x/term"

	"github.com/retrovm/retrovm/cmd/retrovm/internal/shell"
	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
)

const prompt = "(retrovm) "

// A commandSource is where the debugger's commands come from.
type commandSource interface {
	// next returns a line, or io.EOF after the last.
	next(*shell.Shell) (string, error)
	// place returns "file:line" for the last line, or "" if it was typed.
	place() string
}

func newCommandSource(std streams, script string) (commandSource, error) {
	switch {
	case script != "":
		data, err := vm.ReadFile(hostFiles{}, script)
		if err != nil {
			return nil, fmt.Errorf("--script: %w", err)
		}
		// Blank lines that an editor has left at the end must not repeat the last command.
		commands := strings.TrimRightFunc(text.Decode(data), unicode.IsSpace)
		return &scriptSource{std: std, name: script, lines: bufio.NewScanner(strings.NewReader(commands))}, nil
	case isTerminal(std.in) && isTerminal(std.out):
		return newLineEditor(std), nil
	}
	return &scriptSource{std: std, name: "stdin", lines: bufio.NewScanner(std.in)}, nil
}

// awaitLine calls read, unless a signal comes first. That ends the debugger, so
// the read that is left waiting takes nothing from anyone.
func awaitLine(read func() (string, error)) (string, error) {
	ctx, stop := withSignals(context.Background())
	defer stop()
	var line string
	done := make(chan error, 1)
	go func() {
		var err error
		line, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return line, err
	case <-ctx.Done():
		return "", context.Cause(ctx)
	}
}

// A scriptSource reads a file or a pipe. It shows each command after a prompt,
// so that the output reads as if they had been typed.
type scriptSource struct {
	std    streams
	name   string
	lines  *bufio.Scanner
	number int
}

func (s *scriptSource) next(*shell.Shell) (string, error) {
	s.number++
	line, err := awaitLine(func() (string, error) {
		if s.lines.Scan() {
			return text.Decode(s.lines.Bytes()), nil
		}
		if err := s.lines.Err(); err != nil {
			return "", fmt.Errorf("%s: %w", s.place(), err)
		}
		return "", io.EOF
	})
	if err != nil {
		return "", err
	}
	return line, s.std.print(strings.TrimSpace(prompt+text.Escape(strings.TrimSpace(line))) + "\n")
}

func (s *scriptSource) place() string { return fmt.Sprintf("%s:%d", s.name, s.number) }

// A lineEditor reads a terminal, with history and completion.
type lineEditor struct {
	std    streams
	editor *term.Terminal
}

func newLineEditor(std streams) *lineEditor {
	return &lineEditor{std, term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{&promptKeys{r: std.in}, std.out}, prompt)}
}

func (e *lineEditor) next(sh *shell.Shell) (string, error) {
	// The terminal is raw only at the prompt: while the guest runs, Ctrl-C is a signal.
	fd := int(e.std.in.(*os.File).Fd())
	modes, err := term.MakeRaw(fd)
	if err != nil {
		return "", err
	}
	defer term.Restore(fd, modes)
	if width, height, err := term.GetSize(int(e.std.out.(*os.File).Fd())); err == nil && width > 0 {
		e.editor.SetSize(width, height)
	}
	e.editor.AutoCompleteCallback = func(line string, at int, key rune) (string, int, bool) {
		if key != '\t' {
			return "", 0, false
		}
		head, choices := sh.Complete(line[:at])
		if head == line[:at] && len(choices) > 1 {
			fmt.Fprintln(e.editor, strings.Join(choices, "  "))
		}
		return head + line[at:], len(head), true
	}
	line, err := awaitLine(e.editor.ReadLine)
	if err != nil {
		io.WriteString(e.std.out, "\r\n") // leave the prompt's line to the host's shell
	}
	return line, err
}

func (e *lineEditor) place() string { return "" }

// promptKeys makes Ctrl-C clear the line, where the editor would take it for the
// end of input. It reads a byte at a time, to leave the guest what follows a command.
type promptKeys struct {
	r       io.Reader
	pending bytes.Buffer
}

func (k *promptKeys) Read(p []byte) (int, error) {
	const controlC, endOfLine, eraseToStart = 3, "\x05", "\x15"
	if k.pending.Len() == 0 {
		if n, err := k.r.Read(p[:1]); n == 0 || p[0] != controlC {
			return n, err
		}
		k.pending.WriteString(endOfLine + eraseToStart)
	}
	return k.pending.Read(p)
}
