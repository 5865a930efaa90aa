package vm_test

import (
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/vm"
)

func hostFiles(t *testing.T, dir string) *vm.Files {
	root, err := os.OpenRoot(dir)
	must(t, err)
	t.Cleanup(func() { root.Close() })
	return vm.HostFiles(root)
}

func inBothFolders(t *testing.T, test func(*testing.T, *vm.Files)) {
	t.Run("memory", func(t *testing.T) { test(t, vm.NewFiles()) })
	t.Run("host", func(t *testing.T) { test(t, hostFiles(t, t.TempDir())) })
}

func contents(t *testing.T, files *vm.Files) map[string]string {
	list, err := files.List()
	must(t, err)
	all := map[string]string{}
	for _, info := range list {
		data, err := files.ReadFile(info.Name())
		must(t, err)
		all[info.Name()] = string(data)
	}
	return all
}

func TestNamesIgnoreCase(t *testing.T) {
	inBothFolders(t, func(t *testing.T, files *vm.Files) {
		for _, name := range []string{"Notes.txt", "NOTES.TXT", "b", "c", "d"} {
			must(t, files.WriteFile(name, []byte(name)))
		}
		must(t, files.Rename("B", "C"))
		must(t, files.Rename("c", "C"))
		must(t, files.Remove("D"))
		got := map[string]string{}
		for name, content := range contents(t, files) {
			got[strings.ToLower(name)] += content // some hosts ignore case too, and respell the name
		}
		equal(t, "files", got, map[string]string{"notes.txt": "NOTES.TXT", "c": "b"})
		is(t, "Remove", files.Remove("d"), fs.ErrNotExist)
		is(t, "Rename", files.Rename("d", "e"), fs.ErrNotExist)
		for range 2 {
			is(t, "Open", second(files.Open("d")), fs.ErrNotExist)
		}
		equal(t, "missing", files.Missing(), []string{"d"})
	})
}

func TestOpenFile(t *testing.T) {
	inBothFolders(t, func(t *testing.T, files *vm.Files) {
		must(t, files.WriteFile("f", []byte("old content")))
		f, err := files.Create("f")
		must(t, err)
		must(t, second(io.WriteString(f, "ab")))
		must(t, second(f.WriteAt([]byte("z"), 4)))
		is(t, "negative offset", second(f.WriteAt([]byte("z"), -1)), fs.ErrInvalid)
		is(t, "huge offset", second(f.WriteAt([]byte("z"), math.MaxInt64)), vm.ErrNoSpace)
		is(t, "past the limit", second(f.WriteAt([]byte("z"), 256<<20)), vm.ErrNoSpace)
		is(t, "past the end", second(f.ReadAt(make([]byte, 1), 5)), io.EOF)
		must(t, f.Close())
		is(t, "Close", f.Close(), fs.ErrClosed)
		is(t, "Read", second(f.Read(make([]byte, 1))), fs.ErrClosed)
		is(t, "Size", second(f.Size()), fs.ErrClosed)

		f, err = files.OpenFile("f", os.O_RDONLY|os.O_TRUNC)
		must(t, err)
		defer f.Close()
		equal(t, "writing a file opened for reading fails", second(f.Write([]byte("x"))) != nil, true)
		equal(t, "files", contents(t, files), map[string]string{"f": "ab\x00\x00z"})
	})
}

// attempts tries every way in which a name can be used, given that "mine" exists.
func attempts(files *vm.Files, name string) map[string]error {
	return map[string]error{
		"ReadFile":    second(files.ReadFile(name)),
		"Create":      second(files.Create(name)),
		"WriteFile":   files.WriteFile(name, []byte("changed")),
		"Stat":        second(files.Stat(name)),
		"Remove":      files.Remove(name),
		"Rename from": files.Rename(name, "taken"),
	}
}

func TestOnlyPlainNames(t *testing.T) {
	inBothFolders(t, func(t *testing.T, files *vm.Files) {
		must(t, files.WriteFile("mine", nil))
		absolute := filepath.Join(t.TempDir(), "f")
		for _, name := range []string{"", ".", "..", "../f", `..\f`, "a/b", "a\x00", absolute, strings.Repeat("n", 256)} {
			for op, err := range attempts(files, name) {
				is(t, op+" "+name, err, fs.ErrInvalid)
			}
			is(t, "Rename to "+name, files.Rename("mine", name), fs.ErrInvalid)
		}
		equal(t, "files", contents(t, files), map[string]string{"mine": ""})
	})
}

func TestLinksLeadNowhereOutside(t *testing.T) {
	outer := t.TempDir()
	inner := filepath.Join(outer, "inner")
	must(t, os.MkdirAll(filepath.Join(inner, "folder"), 0o777))
	must(t, os.WriteFile(filepath.Join(outer, "other"), []byte("kept"), 0o666))
	must(t, os.WriteFile(filepath.Join(inner, "mine"), []byte("mine"), 0o666))
	for name, target := range map[string]string{"relative": "../other", "absolute": filepath.Join(outer, "other"), "dangling": "../new", "alias": "mine"} {
		if err := os.Symlink(target, filepath.Join(inner, name)); err != nil {
			t.Skip(err)
		}
	}
	files := hostFiles(t, inner)
	for _, name := range []string{"relative", "ABSOLUTE", "dangling", "folder"} {
		for op, err := range attempts(files, name) {
			if err == nil {
				t.Errorf("%s %s succeeded", op, name)
			}
		}
	}
	equal(t, "inside", contents(t, files), map[string]string{"mine": "mine", "alias": "mine"})
	equal(t, "outside", contents(t, hostFiles(t, outer)), map[string]string{"other": "kept"})
}

func TestWriteFileRespectsPermissions(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "locked"), []byte("kept"), 0o444))
	must(t, os.WriteFile(filepath.Join(dir, "private"), nil, 0o600))
	files := hostFiles(t, dir)
	before, err := files.Stat("private")
	must(t, err)
	is(t, "locked", files.WriteFile("locked", nil), fs.ErrPermission)
	must(t, files.WriteFile("private", []byte("new")))
	after, err := files.Stat("private")
	must(t, err)
	equal(t, "mode", after.Mode(), before.Mode())
	equal(t, "files", contents(t, files), map[string]string{"locked": "kept", "private": "new"})
}

func TestOpenFileLimit(t *testing.T) {
	files := vm.NewFiles()
	var last *vm.File
	for range 256 {
		var err error
		last, err = files.Create("f")
		must(t, err)
	}
	equal(t, "one more", fmt.Sprint(second(files.Open("f"))), "open f: more than 256 open files")
	must(t, last.Close())
	must(t, second(files.Open("f")))
}

func TestFileCountLimit(t *testing.T) {
	files := vm.NewFiles()
	for i := range 4096 {
		must(t, files.WriteFile(fmt.Sprint(i), nil))
	}
	is(t, "one more", files.WriteFile("more", nil), vm.ErrNoSpace)
	must(t, files.Remove("0"))
	must(t, files.WriteFile("more", nil))
}

func TestByteLimit(t *testing.T) {
	files := vm.NewFiles()
	must(t, files.WriteFile("small", []byte("a")))
	big, err := files.Create("big")
	must(t, err)
	must(t, second(big.WriteAt([]byte("z"), 64<<20-2)))
	must(t, files.Remove("big"))
	is(t, "while the removed file is open", files.WriteFile("small", []byte("ab")), vm.ErrNoSpace)
	is(t, "a new file", files.WriteFile("new", []byte("a")), vm.ErrNoSpace)
	equal(t, "files", contents(t, files), map[string]string{"small": "a"})
	must(t, big.Close())
	must(t, files.WriteFile("small", []byte("ab")))
}
