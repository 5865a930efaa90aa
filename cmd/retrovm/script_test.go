package main

import (
	"errors"
	"os"
	"os/exec"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/retrovm/retrovm/internal/machinetest"
)

// noExitPause stops the race detector from sleeping for a second as each command exits.
const noExitPause = "atexit_sleep_ms=0"

// TestMain puts this test binary on the PATH as retrovm.
func TestMain(m *testing.M) {
	os.Setenv("GORACE", noExitPause)
	testscript.Main(m, map[string]func(){"retrovm": main, "retrovm-probe": probeMain})
}

// TestScripts runs testdata/script. There $ROOT is the project's folder, $CORPUS
// the corpus, and "status N PROGRAM ARG..." is exec for a wanted exit status.
func TestScripts(t *testing.T) {
	root, corpus := machinetest.Path(t), machinetest.Path(t, "testdata", "corpus")
	testscript.Run(t, testscript.Params{
		Dir:           "testdata/script",
		UpdateScripts: *machinetest.Update,
		Setup: func(env *testscript.Env) error {
			env.Setenv("ROOT", root)
			env.Setenv("CORPUS", corpus)
			env.Setenv("GORACE", noExitPause)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": wantStatus},
	})
}

func wantStatus(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: status N PROGRAM [ARG...]")
	}
	status, err := statusOf(ts.Exec(args[1], args[2:]...))
	ts.Check(err)
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// statusOf returns the exit status of a command that ended with err, which is
// -1 if a signal killed it.
func statusOf(err error) (int, error) {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode(), nil
	}
	return 0, err
}
