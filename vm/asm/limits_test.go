package asm_test

import (
	"fmt"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

func labels(n int) string {
	var out strings.Builder
	for i := range n {
		fmt.Fprintf(&out, "l%d:\n", i)
	}
	return out.String()
}

func TestLimits(t *testing.T) {
	scoped := asm.Language{Machine: toy.Name, Set: toy.Set, Container: func(a *asm.Assembler) asm.Container {
		return asm.Container{Statement: func(s *asm.Statement) bool {
			if s.Op == "in" {
				a.Scope = s.Args.Text
			}
			return s.Op == "in"
		}}
	}}
	for _, tt := range []struct {
		limit  int
		source func(n int) string
		want   string
	}{
		{256 << 10, func(n int) string { return "\n" + strings.Repeat(";", n) }, "2:1: the line is longer than 256 KiB"},
		{1 << 21, func(n int) string { return strings.Repeat("in\n", n) }, "2097153:1: the source has more than 2097152 statements"},
		{1 << 18, labels, "262145:1: the source defines more than 262144 names"},
		{255, func(n int) string { return "in " + strings.Repeat("x", n) }, "1:1: the name has more than 255 bytes, with those of what it lies in"},
		{100, func(n int) string { return ".byte " + strings.Repeat("-", n) + "1" }, "1:107: the expression is nested more than 100 deep"},
		{64 << 20, zeros, "1:1: the source is larger than 64 MiB"},
	} {
		t.Run(tt.want, func(t *testing.T) {
			t.Parallel()
			if _, err := scoped.Assemble(source(tt.source(tt.limit))); err != nil {
				t.Errorf("at the limit: %v", err)
			}
			_, err := scoped.Assemble(source(tt.source(tt.limit + 1)))
			if diff := cmp.Diff([]string{"t.s:" + tt.want}, messages(err)); diff != "" {
				t.Errorf("past the limit (-want +got):\n%s", diff)
			}
		})
	}
}

func TestOnlyRegularFilesAreIncluded(t *testing.T) {
	folder := fstest.MapFS{"pipe": {Mode: fs.ModeNamedPipe}}
	_, err := asm.Assemble(toy, vm.Source{Name: "t.s", Text: []byte(".include pipe"), Includes: folder})
	if diff := cmp.Diff([]string{"t.s:1:10: cannot include pipe: it is not a regular file"}, messages(err)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
