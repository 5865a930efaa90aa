package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/internal/race"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// eachCase calls test, in parallel, for every case of every machine's corpus.
func eachCase(t *testing.T, test func(t *testing.T, dir string, c vmtest.Case)) {
	for _, format := range formats {
		for _, c := range machinetest.Corpus(t, format) {
			t.Run(format.Name+"/"+c.Name, func(t *testing.T) {
				t.Parallel()
				test(t, machinetest.CorpusDir(t, format, c.Name), c)
			})
		}
	}
}

// TestCorpus runs each case as a user would, with its machine detected.
func TestCorpus(t *testing.T) {
	eachCase(t, func(t *testing.T, dir string, c vmtest.Case) {
		if strings.HasPrefix(c.Name, "bench-") && (testing.Short() || race.Enabled) {
			t.Skip("a long case")
		}
		files := t.TempDir()
		for name, content := range c.Files {
			if err := os.WriteFile(filepath.Join(files, name), []byte(content), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		args := slices.Concat([]string{"run", "--dir", files, c.Image.Name}, c.Names)
		for _, image := range c.More {
			args = append(args, image.Name)
		}
		want := c.Want.Output
		if c.Want.Screen != "" {
			args, want = slices.Insert(args, 1, "--screen"), strings.TrimSuffix(c.Want.Screen, "\n")
		}
		var stdout, stderr strings.Builder
		cmd := exec.Command("retrovm", args...)
		cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = dir, strings.NewReader(c.Input), &stdout, &stderr
		status, err := statusOf(cmd.Run())
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, stdout.String()); diff != "" {
			t.Errorf("stdout (-want +got):\n%s", diff)
		}
		wantStatus := c.Want.Status
		if c.Want.Fault != "" {
			wantStatus = 1
		}
		if status != wantStatus || !strings.Contains(strings.ToLower(stderr.String()), c.Want.Fault) {
			t.Errorf("want status %d and the words %q, got %d and:\n%s", wantStatus, c.Want.Fault, status, &stderr)
		}
	})
}

// TestCorpusIsDetected gives each image no extension, and then each wrong one.
func TestCorpusIsDetected(t *testing.T) {
	eachCase(t, func(t *testing.T, _ string, c vmtest.Case) {
		if c.Want.Fault != "" {
			t.Skip("the image may be damaged on purpose")
		}
		names := []string{"prog"}
		for _, other := range formats {
			names = append(names, "PROG"+strings.ToUpper(other.Extensions[0]))
		}
		for _, name := range names {
			if got, kind, err := vm.Detect(name, c.Image.Data, formats...); err != nil {
				t.Error(err)
			} else if got != c.Format || kind != vm.ImageFile {
				t.Errorf("%s is taken for a file of kind %d for %s", name, kind, got.Name)
			}
		}
	})
}

// TestCorpusRoundTrip sends each image through dis and asm.
func TestCorpusRoundTrip(t *testing.T) {
	eachCase(t, func(t *testing.T, dir string, c vmtest.Case) {
		if _, err := c.Format.Info(c.Image); err != nil && c.Want.Fault != "" || strings.HasSuffix(c.Image.Name, ".vol") {
			t.Skip("not an image that has a listing")
		}
		var listing bytes.Buffer
		if err := execute(streams{out: &listing}, []string{"dis", filepath.Join(dir, c.Image.Name)}); err != nil {
			t.Fatal(err)
		}
		source := filepath.Join(t.TempDir(), "again.s")
		if err := os.WriteFile(source, listing.Bytes(), 0o666); err != nil {
			t.Fatal(err)
		}
		if err := execute(streams{}, []string{"asm", source}); err != nil {
			t.Fatal(err)
		}
		_, again, err := openImage(withExtension(source, c.Format.Extensions[0]), c.Format)
		if err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(c.Image.Data, again.Data) || !bytes.Equal(c.Image.Companion, again.Companion) {
			t.Error("the assembled listing differs from the image")
		}
	})
}
