//go:build unix

package main

import (
	"context"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

// patience is how long a test waits for what should happen at once.
const patience = 30 * time.Second

// command returns "PROGRAM run FLAG... p.asm" in a fresh folder, where p.asm holds source.
func command(t *testing.T, program, source string, flags ...string) *exec.Cmd {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, program, append(append([]string{"run"}, flags...), "p.asm")...)
	cmd.Dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(cmd.Dir, "p.asm"), []byte(source), 0o666); err != nil {
		t.Fatal(err)
	}
	return cmd
}

func pipe(t *testing.T) (r, w *os.File) {
	t.Helper()
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { r.Close(); w.Close() })
	return r, w
}

type ending struct {
	Status int
	Stderr string
}

// wantEnding runs a command, calls during while it runs, and checks how it ends.
func wantEnding(t *testing.T, cmd *exec.Cmd, during func(), want ending) {
	t.Helper()
	var stderr strings.Builder
	cmd.Stderr = &stderr
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	during()
	status, err := statusOf(cmd.Wait())
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, ending{status, stderr.String()}); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func wantClosed(t *testing.T, cmd *exec.Cmd) {
	t.Helper()
	if _, err := os.Stat(filepath.Join(cmd.Dir, "CLOSED")); err != nil {
		t.Errorf("the machine was not closed: %v", err)
	}
}

const (
	readsLine     = ".machine probe\nLINE\nHALT"
	printsForEver = ".machine pl0\nagain: LIT 0, 121\nCSP 0, CHOUT\nJMP 0, again"
)

func TestClosedPipeEndsQuietly(t *testing.T) {
	t.Parallel()
	for _, cmd := range []*exec.Cmd{
		command(t, "retrovm", printsForEver),
		command(t, "retrovm-probe", readsLine, "--dir", "."),
		exec.Command("retrovm", "--help"),
	} {
		r, w := pipe(t)
		r.Close()
		cmd.Stdout = w
		wantEnding(t, cmd, func() {}, ending{Status: 141})
		if cmd.Args[0] == "retrovm-probe" {
			wantClosed(t, cmd)
		}
	}
}

func TestFailedOutputIsReported(t *testing.T) {
	t.Parallel()
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip(err)
	}
	defer full.Close()
	listing := command(t, "retrovm", printsForEver)
	listing.Args[1] = "dis"
	for _, cmd := range []*exec.Cmd{
		command(t, "retrovm", printsForEver),
		command(t, "retrovm-probe", ".machine probe\nOPEN\nHALT", "--screen", "--dir", "."),
		listing,
	} {
		cmd.Stdout = full
		wantEnding(t, cmd, func() {}, ending{1, "retrovm: writing output: write /dev/stdout: no space left on device\n"})
	}
}

func TestSignalClosesTheMachine(t *testing.T) {
	t.Parallel()
	for _, s := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		if signal.Ignored(s) {
			continue // and so it is in the command
		}
		cmd := command(t, "retrovm-probe", readsLine, "--dir", ".")
		cmd.Stdin, _ = pipe(t)
		prompt, err := cmd.StdoutPipe()
		if err != nil {
			t.Fatal(err)
		}
		wantEnding(t, cmd, func() {
			io.CopyN(io.Discard, prompt, 1)
			cmd.Process.Signal(s)
		}, ending{Status: 128 + int(s)})
		wantClosed(t, cmd)
	}
}

func TestTimeoutEndsAWait(t *testing.T) {
	t.Parallel()
	timedOut := ending{124, "retrovm: timeout: stopped after 50ms\n"}

	reads := command(t, "retrovm-probe", readsLine, "--timeout", "50ms", "--dir", ".")
	reads.Stdin, _ = pipe(t)
	wantEnding(t, reads, func() {}, timedOut)

	writes := command(t, "retrovm", printsForEver, "--timeout", "50ms")
	_, writes.Stdout = pipe(t)
	wantEnding(t, writes, func() {}, timedOut)
}

func TestUnreadInputIsLeft(t *testing.T) {
	t.Parallel()
	cmd := command(t, "retrovm-probe", ".machine probe\nHALT", "--dir", ".")
	r, w := pipe(t)
	w.WriteString("for the next command")
	w.Close()
	cmd.Stdin = r
	wantEnding(t, cmd, func() {}, ending{})
	if left, err := io.ReadAll(r); string(left) != "for the next command" {
		t.Errorf("the input now holds %q (%v)", left, err)
	}
}

func TestWideInputGetsAHint(t *testing.T) {
	t.Parallel()
	cmd := command(t, "retrovm-probe", readsLine, "--dir", ".")
	cmd.Stdin = strings.NewReader("\xff\xfea\x00\n\x00")
	wantEnding(t, cmd, func() {}, ending{0, "retrovm: hint: the input begins like UTF-16 text, but the program reads bytes; save it as UTF-8\n"})
}
