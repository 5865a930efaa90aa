//go:build unix

package main

import (
	"slices"
	"syscall"
	"testing"
)

func sitAtDebugger(t *testing.T, source string) *seat {
	t.Helper()
	cmd := command(t, "retrovm-probe", source, "--dir", ".")
	cmd.Args[slices.Index(cmd.Args, "run")] = "debug"
	s := sit(t, cmd)
	s.see(prompt)
	return s
}

func TestDebuggerEditsLines(t *testing.T) {
	t.Parallel()
	s := sitAtDebugger(t, readsLine)
	s.press("re\t")
	s.see("restart  registers", prompt+"re")
	s.press("g\t\r")
	s.see("steps: 0", prompt)
	s.press("nonsense\x03\x1b[A\r") // Ctrl-C, and up for the last command
	s.see("steps: 0", prompt)
	s.press("\x04")
	s.leave(0)
}

func TestDebuggerAndGuestShareTheKeyboard(t *testing.T) {
	t.Parallel()
	s := sitAtDebugger(t, readsLine)
	s.press("continue\r")
	s.see("line? ")
	s.press("\x03")
	s.see("Interrupted.", prompt)
	s.press("continue\r")
	s.see("line? ")
	s.press("quit\r")
	s.see(`got "quit"`, "has halted", prompt)
	s.press("quit\r")
	s.leave(0)
}

func TestDebuggerBreaksIntoAFullScreen(t *testing.T) {
	t.Parallel()
	s := sitAtDebugger(t, showsKeys)
	s.press("c\r")
	s.see(enterScreen, "ready:")
	s.press("z")
	s.see("z")
	s.press("\x1d")
	s.see(leaveScreen, "Interrupted.", prompt)
	s.press("screen\r")
	s.see("ready:z\r\n", prompt)
	s.press("c\r")
	s.see(enterScreen)
	s.press(".")
	s.see(leaveScreen, "has halted", prompt)
	s.press("q\r")
	s.leave(0)
}

func TestDebuggerEndsOnASignalAtThePrompt(t *testing.T) {
	t.Parallel()
	s := sitAtDebugger(t, readsLine)
	s.cmd.Process.Signal(syscall.SIGTERM)
	s.leave(143)
	wantClosed(t, s.cmd)
}
