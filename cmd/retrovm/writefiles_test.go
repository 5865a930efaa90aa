//go:build unix

package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
)

func TestWriteFiles(t *testing.T) {
	for _, tt := range []struct {
		name    string
		targets []string
		fails   bool
		want    string // in the file afterwards
	}{
		{"replace", []string{"file"}, false, "new"},
		{"through a link", []string{"link"}, false, "new"},
		{"beside a device", []string{os.DevNull, "file"}, false, "new"},
		{"second has no folder", []string{"file", "nowhere/file"}, true, "old"},
		{"second is a folder", []string{"file", "."}, true, "old"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			dir := t.TempDir()
			file := filepath.Join(dir, "file")
			if err := errors.Join(os.WriteFile(file, []byte("old"), 0o600), os.Symlink("file", filepath.Join(dir, "link"))); err != nil {
				t.Fatal(err)
			}
			var files []outputFile
			for _, target := range tt.targets {
				if !filepath.IsAbs(target) {
					target = filepath.Join(dir, target)
				}
				files = append(files, outputFile{target, []byte("new")})
			}
			if err := writeFiles(files...); (err != nil) != tt.fails {
				t.Errorf("got the error %v", err)
			}
			entries, _ := os.ReadDir(dir)
			info, _ := os.Stat(file)
			got := []string{fmt.Sprint(entries), info.Mode().String(), string(machinetest.ReadFile(t, file))}
			if diff := cmp.Diff([]string{"[- file L link]", "-rw-------", tt.want}, got); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}
