package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestUnrecognisedFilesGetTheirCause(t *testing.T) {
	// The geometry is all that an empty FLEX disk needs: 2 tracks of 10 sectors.
	flexDisk := make([]byte, 2*10*256)
	flexDisk[0x226], flexDisk[0x227] = 1, 10
	for _, tt := range []struct {
		name, content string
		want          []string
	}{
		{"WORK.DSK", string(flexDisk), []string{"WORK.DSK is a FLEX disk", "volume get"}},
		{"work", string(flexDisk), []string{"work is a FLEX disk"}},
		{"source.bin", "PROGRAM P; BEGIN END.\r\n", []string{"source.bin is text, not an image for lucidata", ".pll", ".machine"}},
		{"junk", "\x7f\x01\x02\x03\x04", []string{
			"unknown format", "\n  pl0 image: at byte 4", "\n  UCSD codefile: at byte 5", "\n  cornerstone .MME file: at byte 5",
			"\n  lucidata image: at byte 5", "\n  k1bus image: at byte 0",
		}},
		{"odd", "\x7f\x01\x02\x03", []string{"\n  pl0 image: well formed, but"}},
		{"damaged.code", "\x7f\x01\x02\x03\x04", []string{"damaged.code: UCSD codefile: at byte 5"}},
	} {
		path := filepath.Join(t.TempDir(), tt.name)
		if err := os.WriteFile(path, []byte(tt.content), 0o666); err != nil {
			t.Fatal(err)
		}
		commands := [][]string{{"run"}, {"info"}, {"dis"}}
		if tt.content == string(flexDisk) {
			commands = append(commands, []string{"run", "--machine=ucsd"})
		}
		for _, command := range commands {
			got := runInProcess("", append(command, path)...)
			for _, words := range tt.want {
				if got.Status != 1 || !strings.Contains(got.Stderr, words) {
					t.Errorf("%s %s: got %+v, want status 1 and %q", command, tt.name, got, words)
				}
			}
		}
	}
}
