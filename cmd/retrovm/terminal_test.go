//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/google/go-cmp/cmp"
	"golang.org/x/term"

	"github.com/retrovm/retrovm/cornerstone"
	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/vm/screen"
)

// What an xterm is sent to enter and to leave the full screen.
const (
	enterScreen = "\x1b[?1049h"
	leaveScreen = "\x1b[?1049l"
)

const showsKeys = ".machine probe\nOPEN\nKEYS\nHALT"

// A seat is a user's place at a pseudo-terminal on which a command runs.
type seat struct {
	t        *testing.T
	cmd      *exec.Cmd
	keyboard *os.File
	tty      *os.File
	modes    *term.State // before the command began
	chunks   chan string
	unseen   string
}

func sit(t *testing.T, cmd *exec.Cmd, env ...string) *seat {
	t.Helper()
	keyboard, tty, err := pty.Open()
	if err != nil {
		t.Skip(err)
	}
	t.Cleanup(func() { tty.Close(); keyboard.Close() })
	s := &seat{t: t, cmd: cmd, keyboard: keyboard, tty: tty, chunks: make(chan string, 1024)}
	s.resize(80, 25)
	s.modes = s.currentModes()
	cmd.Env = append(append(os.Environ(), "TERM=xterm", "LC_ALL=C.UTF-8", "LINES=", "COLUMNS="), env...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = tty, tty, tty
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		defer close(s.chunks)
		buf := make([]byte, 4096)
		for {
			n, err := keyboard.Read(buf)
			if s.chunks <- string(buf[:n]); err != nil {
				return
			}
		}
	}()
	return s
}

func (s *seat) currentModes() *term.State {
	s.t.Helper()
	modes, err := term.GetState(int(s.keyboard.Fd()))
	if err != nil {
		s.t.Fatal(err)
	}
	return modes
}

func (s *seat) resize(columns, rows uint16) {
	s.t.Helper()
	if err := pty.Setsize(s.keyboard, &pty.Winsize{Cols: columns, Rows: rows}); err != nil {
		s.t.Fatal(err)
	}
}

func (s *seat) press(keys string) {
	s.t.Helper()
	if _, err := s.keyboard.WriteString(keys); err != nil {
		s.t.Fatal(err)
	}
}

// see waits for each piece of output in turn.
func (s *seat) see(pieces ...string) {
	s.t.Helper()
	deadline := time.After(patience)
	for _, piece := range pieces {
		for !strings.Contains(s.unseen, piece) {
			select {
			case chunk, open := <-s.chunks:
				if !open {
					s.t.Fatalf("the output ended without %q: %q", piece, s.unseen)
				}
				s.unseen += chunk
			case <-deadline:
				s.t.Fatalf("still no %q in %q", piece, s.unseen)
			}
		}
		_, s.unseen, _ = strings.Cut(s.unseen, piece)
	}
}

// leave waits for the command to end with a status, and the terminal as it found it.
func (s *seat) leave(want int) {
	s.t.Helper()
	if status, err := statusOf(s.cmd.Wait()); status != want || err != nil {
		s.t.Errorf("exit status %d (%v), want %d", status, err, want)
	}
	if diff := cmp.Diff(fmt.Sprint(s.modes), fmt.Sprint(s.currentModes())); diff != "" {
		s.t.Errorf("the terminal's modes (-before +after):\n%s", diff)
	}
}

func sitAtProbe(t *testing.T, source string, flags ...string) *seat {
	t.Helper()
	return sit(t, command(t, "retrovm-probe", source, append(flags, "--dir", ".")...))
}

func TestTerminalIsRestored(t *testing.T) {
	t.Parallel()
	press := func(keys string) func(*seat) { return func(s *seat) { s.press(keys) } }
	send := func(signal os.Signal) func(*seat) { return func(s *seat) { s.cmd.Process.Signal(signal) } }
	for _, tt := range []struct {
		name   string
		flags  []string
		end    func(*seat)
		status int
		after  string // the full screen has gone
	}{
		{"halt", nil, press("ab."), 0, "ready:ab\r\n"},
		{"leave key", nil, press("\x1d"), 0, "ready:\r\n"},
		{"leave key as CSI u", nil, press("\x1b[93;5u"), 0, "ready:\r\n"},
		{"fault", nil, press("/"), 1, "retrovm: asked to fault"},
		{"warning", nil, press("?."), 0, "retrovm: asked to warn"},
		{"panic", nil, press("!"), 2, "asked to panic"},
		{"step limit", []string{"--max-steps=3"}, press("abc"), 124, "step limit"},
		{"SIGTERM", nil, send(syscall.SIGTERM), 143, "ready:"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			s := sitAtProbe(t, showsKeys, tt.flags...)
			s.see(enterScreen, "ready:")
			tt.end(s)
			s.see(leaveScreen, tt.after)
			s.leave(tt.status)
			if tt.name != "panic" {
				wantClosed(t, s.cmd)
			}
		})
	}
}

func TestTerminalThatIsNotControlling(t *testing.T) {
	t.Parallel()
	cmd := command(t, "retrovm-probe", showsKeys, "--dir", ".")
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	s := sit(t, cmd)
	s.see(enterScreen, "ready:")
	s.press("ab.")
	s.see(leaveScreen, "ready:ab\r\n")
	s.leave(0)
}

func TestTerminalKeys(t *testing.T) {
	t.Parallel()
	keys := []struct {
		sent string
		key  screen.Key
		held screen.Modifier
	}{
		{"\r", screen.KeyEnter, 0},
		{"\t", screen.KeyTab, 0},
		{"\x1b[Z", screen.KeyTab, screen.Shift},
		{"\x7f", screen.KeyBackspace, 0},
		{"\x1b[A", screen.KeyUp, 0},
		{"\x1bOD", screen.KeyLeft, 0},
		{"\x1b[1;5C", screen.KeyRight, screen.Ctrl},
		{"\x1b[3~", screen.KeyDelete, 0},
		{"\x1b[6~", screen.KeyPageDown, 0},
		{"\x1bOP", screen.KeyF1, 0},
		{"\x1b[24;2~", screen.KeyF12, screen.Shift},
		{"\x00", 0, 0},
		{"\x03", 3, 0},
		{"\x1b[99;5u", 3, 0},
		{"\x13", 19, 0},
		{"\x1a", 26, 0},
		{"\x1bx", 'x', screen.Alt},
		{"\x1b[27u", screen.KeyEscape, 0},
	}
	sent, want := "", "ready:"
	for _, k := range keys {
		sent += k.sent
		want += fmt.Sprintf("<%d,%d>", k.key, k.held)
	}
	s := sitAtProbe(t, showsKeys)
	s.see("ready:")
	s.press(sent + ".")
	s.see(leaveScreen, want[:80]+"\r\n"+want[80:]+"\r\n")
	s.leave(0)
}

func TestTerminalTakesAPaste(t *testing.T) {
	t.Parallel()
	row := strings.Repeat("0123456789", 8)
	s := sitAtProbe(t, showsKeys)
	s.see("ready:")
	s.press(row[6:] + strings.Repeat(row, 19) + ".")
	s.see(leaveScreen, strings.Repeat(row+"\r\n", 19))
	s.leave(0)
}

func TestTerminalRedrawsAndRings(t *testing.T) {
	t.Parallel()
	s := sitAtProbe(t, showsKeys)
	s.see("ready:")
	s.resize(100, 30)
	s.see("ready:", "\x1b[30;1H")
	s.press("*")
	s.see("\a")
	s.press(".")
	s.see(leaveScreen)
	s.leave(0)
}

func TestTerminalReadsLinesUntilTheScreenOpens(t *testing.T) {
	t.Parallel()
	s := sitAtProbe(t, ".machine probe\nLINE\nOPEN\nKEYS\nHALT")
	s.see("line? ")
	s.press("ax\x7fb\r")
	s.see(`got "ab"`, enterScreen, "ready:")
	s.press("c.")
	s.see(leaveScreen, "ready:c\r\n")
	s.leave(0)
}

func TestTerminalEndOfInput(t *testing.T) {
	t.Parallel()
	s := sitAtProbe(t, readsLine)
	s.see("line? ")
	s.press("\x04")
	s.see("asks for more input")
	s.leave(0)
}

func TestUnknownTerminal(t *testing.T) {
	t.Parallel()
	s := sit(t, command(t, "retrovm-probe", showsKeys, "--dir", "."), "TERM=no-such-terminal")
	s.see(`TERM="no-such-terminal"`, "--screen needs no terminal")
	s.leave(1)
}

// A Cornerstone program polls for its keys, and gets them as a PC sends them.
func TestTerminalEditsALine(t *testing.T) {
	t.Parallel()
	source := machinetest.ReadFile(t, machinetest.CorpusDir(t, cornerstone.Format, "keyboard", "prog.cas"))
	s := sit(t, command(t, "retrovm", string(source), "--machine", "cornerstone"))
	s.see(enterScreen, "gated")
	s.press("ac\x1b[Db\r")
	s.see("[abc]")
	s.press("\x1d")
	s.see(leaveScreen, "[abc] 3\r\n")
	s.leave(0)
}
