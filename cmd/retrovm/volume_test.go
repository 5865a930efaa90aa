//go:build unix

package main

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/retrovm/retrovm/internal/machinetest"
)

// retrovm runs the command in this process, and returns its output.
func retrovm(t *testing.T, args ...string) string {
	t.Helper()
	var out strings.Builder
	if err := execute(streams{strings.NewReader(""), &out, &out}, args); err != nil {
		t.Fatalf("%q: %v", args, err)
	}
	return out.String()
}

// sitAtSystem boots testdata/system.asm on a terminal, from a disk in DOS order.
func sitAtSystem(t *testing.T, flags ...string) (s *seat, disk string) {
	t.Helper()
	dir := t.TempDir()
	disk, code := filepath.Join(dir, "ours.dsk"), filepath.Join(dir, "system.pascal")
	retrovm(t, "asm", "-o", code, "testdata/system.asm")
	retrovm(t, "volume", "new", disk)
	retrovm(t, "volume", "put", disk, code)
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	s = sit(t, exec.CommandContext(ctx, "retrovm", append(append([]string{"run"}, flags...), disk)...), "TMPDIR="+dir)
	s.see(enterScreen, "ready>")
	return s, disk
}

func TestSystemKeys(t *testing.T) {
	t.Parallel()
	s, _ := sitAtSystem(t)
	s.press("\x1bOA\x1bOB\x1bOC\x1bOD\x03\r\x7f\x1b") // the arrows, accept, Return, erase and escape
	s.see("{")
	s.press("l")
	s.press("\x13\x13\x06\x06junk\x00") // STOP and FLUSH twice, and BREAK
	s.see("error")
	s.resize(100, 30)
	s.see("ready>")
	s.press("q")
	s.see(leaveScreen, "     ready>oluhcmh{lerrorq\r\n")
	s.leave(0)
}

func TestSystemKeepsItsDisk(t *testing.T) {
	t.Parallel()
	press := func(keys string) func(*seat) { return func(s *seat) { s.press(keys) } }
	for _, tt := range []struct {
		name    string
		flags   []string
		end     func(*seat)
		status  int
		message string
	}{
		{"halt", []string{"--write"}, press("q"), 0, ""},
		{"leave key", []string{"--write"}, press("\x1d"), 0, ""},
		{"fault", []string{"--write"}, press("f"), 1, "stack underflow"},
		{"signal", []string{"--write"}, func(s *seat) { s.cmd.Process.Signal(syscall.SIGHUP) }, 129, ""},
		{"without --write", nil, press("q"), 0, "keep such changes with --write"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			t.Parallel()
			s, disk := sitAtSystem(t, tt.flags...)
			want := machinetest.ReadFile(t, disk)
			if tt.flags != nil {
				copy(want, "written")
			}
			s.press("wz")
			s.see("z")
			tt.end(s)
			s.see(leaveScreen, tt.message)
			s.leave(tt.status)
			if !bytes.Equal(machinetest.ReadFile(t, disk), want) {
				t.Error("the image is not as wanted")
			}
		})
	}
}

func TestSystemSparesAChangedImage(t *testing.T) {
	t.Parallel()
	s, disk := sitAtSystem(t, "--write")
	retrovm(t, "volume", "put", disk, "testdata/system.asm")
	s.press("wq")
	s.see(leaveScreen, "something else has changed it", "the disk as the run left it is in")
	s.leave(1)
	if listing := retrovm(t, "volume", "ls", disk); !strings.Contains(listing, "SYSTEM.ASM") {
		t.Errorf("the other change is lost:\n%s", listing)
	}
	rescued, _ := filepath.Glob(filepath.Join(filepath.Dir(disk), "retrovm-*"))
	if len(rescued) != 1 {
		t.Fatalf("rescued images: %q", rescued)
	}
	if data, err := os.ReadFile(rescued[0]); !bytes.HasPrefix(data, []byte("written")) {
		t.Errorf("the run's change is lost: %v", err)
	}
}

func TestVolumeReadsFlex(t *testing.T) {
	disk := machinetest.Outside(t, "SimH_cpanel", "simh-master/swtp6800/sw/Flex20/PAS6800.DSK")
	if listing := retrovm(t, "volume", "ls", disk); !strings.HasPrefix(listing, "PASC6800 (FLEX") || !strings.Contains(listing, "\n32 files") {
		t.Errorf("the listing is:\n%s", listing)
	}
	plain, raw := retrovm(t, "volume", "get", disk, "alfas.dem"), retrovm(t, "volume", "get", "--raw", disk, "alfas.dem")
	if !strings.Contains(plain, "BEGIN\n") || len(raw) != 2016 {
		t.Errorf("got %d raw bytes, and this text:\n%s", len(raw), plain)
	}
	if err := execute(streams{}, []string{"volume", "rm", disk, "alfas.dem"}); err == nil || !strings.Contains(err.Error(), "can only be read") {
		t.Errorf("rm: got %v", err)
	}
}
