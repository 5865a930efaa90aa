package main

import (
	"errors"
	"io/fs"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/ucsd"
)

func TestRealSystems(t *testing.T) {
	for repo, disks := range map[string][]string{
		"ucsd-psystem-vm": {"disk-images/system.vol"},
		"izapple2":        {"resources/Apple II Pascal 1.3 APPLE1_ 680-0283-A.dsk", "resources/Apple II Pascal 1.3 APPLE2_ 680-0284-A.dsk"},
	} {
		t.Run(repo, func(t *testing.T) {
			for i, disk := range disks {
				disks[i] = machinetest.Outside(t, repo, disk)
			}
			var out strings.Builder
			if err := run(&out, disks); err != nil || !strings.HasSuffix(out.String(), "holds: 25! = 15511210043330985984000000\n") {
				t.Errorf("got %v after:\n%s", err, &out)
			}
		})
	}
}

func TestSystemWithoutCompiler(t *testing.T) {
	var out strings.Builder
	err := run(&out, []string{machinetest.CorpusDir(t, ucsd.Format, "system-boot", "prog.vol")})
	if !errors.Is(err, fs.ErrNotExist) || !strings.HasPrefix(out.String(), "booted from unit 4\n") {
		t.Errorf("got %v after:\n%s", err, &out)
	}
}
