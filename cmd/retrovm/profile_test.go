package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	pprof "github.com/google/pprof/profile"

	"github.com/retrovm/retrovm/internal/machinetest"
)

func TestProfileIsWrittenHoweverTheRunEnds(t *testing.T) {
	queens := machinetest.Path(t, "examples", "programs", "queens.pll")
	for _, tt := range []struct {
		args   []string
		status int
	}{
		{[]string{"run", queens}, 0},
		{[]string{"run", "--max-steps=1000", queens}, 124},
		{[]string{"run", machinetest.Path(t, "testdata", "corpus", "ucsd", "fault-divide", "prog.code")}, 1},
		{[]string{"debug", queens}, 0},
	} {
		path := filepath.Join(t.TempDir(), "guest.prof")
		var messages bytes.Buffer
		std := streams{strings.NewReader("stepi 40"), io.Discard, &messages}
		if status := report(std, execute(std, append(tt.args, "--stats", "--profile", path))); status != tt.status {
			t.Errorf("%v: status %d, want %d", tt.args, status, tt.status)
		}
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		parsed, err := pprof.ParseData(data)
		if err != nil {
			t.Fatal(err)
		}
		var total int64
		for _, sample := range parsed.Sample {
			total += sample.Value[0]
		}
		if want := "steps: " + strconv.FormatInt(total, 10) + "\n"; total == 0 || !strings.Contains(messages.String(), want) {
			t.Errorf("%v: the profile has %d instructions, but the run says:\n%s", tt.args, total, &messages)
		}
	}
}
