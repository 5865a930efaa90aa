// Package machinetest is the test code that the machines share, beyond what
// package vmtest offers to everyone.
package machinetest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// Path returns the path of a file of the project, given from its root.
func Path(t testing.TB, elements ...string) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return filepath.Join(dir, filepath.Join(elements...))
		}
		if dir == filepath.Dir(dir) {
			t.Fatal("no go.mod above the working directory")
		}
		dir = filepath.Dir(dir)
	}
}

// CorpusDir returns the folder of a machine's corpus, or a path below it.
func CorpusDir(t testing.TB, format *vm.Format, elements ...string) string {
	t.Helper()
	return Path(t, "testdata", "corpus", format.Name, filepath.Join(elements...))
}

// Corpus returns the cases of a machine's corpus.
func Corpus(t testing.TB, format *vm.Format) []vmtest.Case {
	t.Helper()
	return readDir(t, format, CorpusDir(t, format))
}

// Case returns one case of a machine's corpus.
func Case(t testing.TB, format *vm.Format, name string) vmtest.Case {
	t.Helper()
	return readDir(t, format, CorpusDir(t, format, name))[0]
}

func readDir(t testing.TB, format *vm.Format, dir string) []vmtest.Case {
	t.Helper()
	cases, err := vmtest.ReadDir(dir, format)
	if err != nil {
		t.Fatal(err)
	}
	return cases
}

func isBenchmark(c vmtest.Case) bool { return strings.HasPrefix(c.Name, "bench-") }

// Outside returns the checkout of a repository, or a path below it, in the folder
// that RETROVM_OUTSIDE names. It skips the test if there is no such checkout.
func Outside(t testing.TB, repo string, elements ...string) string {
	t.Helper()
	root := os.Getenv("RETROVM_OUTSIDE")
	if root == "" {
		t.Skipf("RETROVM_OUTSIDE does not name a folder that holds %s", repo)
	}
	if _, err := os.Stat(filepath.Join(root, repo)); err != nil {
		t.Skip(err)
	}
	return filepath.Join(root, repo, filepath.Join(elements...))
}

// ReadFile returns the content of a file.
func ReadFile(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}
