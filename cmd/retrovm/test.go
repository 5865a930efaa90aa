package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/debug"
	"github.com/retrovm/retrovm/vm/vmtest"
)

type testCmd struct {
	machineFlag
	engineFlag
	MaxSteps int64    `placeholder:"N" help:"Fail a case after N instructions. The default is a thousand million."`
	Cover    bool     `help:"List the opcodes that no case executed."`
	Dirs     []string `arg:"" name:"dir" help:"A case folder, or a folder with case folders below it."`
}

func (c *testCmd) Help() string {
	return `A case folder holds prog.EXT, an image or a source; any of stdin, args and files/; ` +
		`and at least one of want.stdout, want.screen, want.contains, want.fault and want.status. ` +
		`The exit status is 1 if a case fails or cannot be read.`
}

func (c *testCmd) Run(std streams) error {
	if c.MaxSteps < 0 {
		return usagef("--max-steps must not be negative")
	}
	candidates := formats
	if c.Machine.format != nil {
		candidates = []*vm.Format{c.Machine.format}
	}
	coverage := map[*vm.Format]*debug.Coverage{}
	passed, failed := 0, 0
	for _, dir := range c.Dirs {
		cases, err := vmtest.ReadDir(dir, candidates...)
		for _, wrong := range split(err) {
			std.note("%s", printable(wrong))
			failed++
		}
		for _, testCase := range cases {
			if c.Cover && coverage[testCase.Format] == nil {
				coverage[testCase.Format] = debug.NewCoverage(testCase.Format.Set)
			}
			if c.MaxSteps > 0 {
				testCase.MaxSteps = c.MaxSteps
			}
			name := text.Escape(casePath(dir, cases, testCase))
			result := "ok    " + name + "\n"
			if err := vmtest.Check(context.Background(), testCase, vmtest.Options{Engine: c.Engine, Coverage: coverage[testCase.Format]}); err != nil {
				result = "FAIL  " + name + "\n      " + strings.ReplaceAll(printable(err), "\n", "\n      ") + "\n"
				failed++
			} else {
				passed++
			}
			if err := std.print(result); err != nil {
				return err
			}
		}
	}
	summary := ""
	for _, format := range formats {
		if counts := coverage[format]; counts != nil {
			summary += format.Name + ": " + counts.String()
		}
	}
	if err := std.print(summary + fmt.Sprintf("%d passed, %d failed\n", passed, failed)); err != nil || failed == 0 {
		return err
	}
	return exitStatus(statusFailure)
}

// split returns the errors that err joins.
func split(err error) []error {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		return joined.Unwrap()
	}
	if err != nil {
		return []error{err}
	}
	return nil
}

// casePath returns the folder of one of the cases that were read from dir.
func casePath(dir string, cases []vmtest.Case, c vmtest.Case) string {
	if len(cases) == 1 && c.Name == filepath.Base(dir) {
		return filepath.Clean(dir)
	}
	return filepath.Join(dir, c.Name)
}
