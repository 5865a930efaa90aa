package hostdisk

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
)

// A fixture is a disk on a real folder, with a stand-in for the system.
type fixture struct {
	*testing.T
	dir      string
	disk     *Disk
	warnings []string
}

func newFixture(t *testing.T, files map[string]string) *fixture {
	f := &fixture{T: t, dir: t.TempDir()}
	for name, content := range files {
		f.hostWrite(name, content)
	}
	root, err := os.OpenRoot(f.dir)
	f.check(err)
	t.Cleanup(func() { root.Close() })
	f.disk, err = New(vm.HostFiles(root), func(s string) { f.warnings = append(f.warnings, s) })
	f.check(err)
	return f
}

func (f *fixture) check(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) hostWrite(name, content string) {
	f.check(os.WriteFile(filepath.Join(f.dir, name), []byte(content), 0o666))
}

// look reads the directory as the system does, and then the first blocks.
func (f *fixture) look() *volume.Volume {
	_, err := f.disk.ReadAt(make([]byte, directorySize), directoryAt)
	f.check(err)
	image := make([]byte, 200*volume.BlockSize)
	_, err = f.disk.ReadAt(image, 0)
	f.check(err)
	v, err := volume.Parse(image)
	f.check(err)
	return v
}

// store writes v to the disk as the system does: the directory last.
func (f *fixture) store(v *volume.Volume) error {
	blocks := make([]byte, 200*volume.BlockSize)
	_, err := v.ReadAt(blocks, 0)
	f.check(err)
	_, err = f.disk.WriteAt(blocks[6*volume.BlockSize:], 6*volume.BlockSize)
	f.check(err)
	_, err = f.disk.WriteAt(blocks[directoryAt:][:directorySize], directoryAt)
	return err
}

func (f *fixture) put(v *volume.Volume, name, content string) {
	data := []byte(content)
	if volume.KindOf(name) == volume.Text {
		data, _ = volume.EncodeText(data)
	}
	f.check(v.WriteFile(name, data, time.Time{}))
}

func (f *fixture) want(fsys fs.FS, want map[string]string) {
	f.Helper()
	entries, err := fs.ReadDir(fsys, ".")
	f.check(err)
	got := map[string]string{}
	for _, e := range entries {
		data, err := fs.ReadFile(fsys, e.Name())
		f.check(err)
		if _, onVolume := fsys.(*volume.Volume); onVolume && volume.KindOf(e.Name()) == volume.Text {
			data, err = volume.DecodeText(data)
			f.check(err)
		}
		got[e.Name()] = string(data)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		f.Errorf("(-want +got):\n%s", diff)
	}
}

func TestFollowsFolder(t *testing.T) {
	f := newFixture(t, map[string]string{"a.text": "one\r\n", "b.data": "bytes"})
	f.want(f.look(), map[string]string{"A.TEXT": "one\n", "B.DATA": "bytes"})
	f.hostWrite("a.text", "two\n")
	f.hostWrite("c", "")
	f.check(os.Remove(filepath.Join(f.dir, "b.data")))
	f.want(f.look(), map[string]string{"A.TEXT": "two\n", "C": ""})
	f.hostWrite("a.text", strings.Repeat("x", 2000))
	f.want(f.look(), map[string]string{"C": ""})
}

func TestSaves(t *testing.T) {
	f := newFixture(t, map[string]string{"kept.text": "crlf\r\n", "edited.text": "old\n", "gone": "x"})
	v := f.look()
	f.put(v, "edited.text", "    new\n")
	f.put(v, "new.code", "code")
	f.check(v.Remove("gone"))
	f.check(f.store(v))
	f.want(os.DirFS(f.dir), map[string]string{"kept.text": "crlf\r\n", "edited.text": "    new\n", "NEW.CODE": "code"})
}

func TestReportsWhatIsLeftOut(t *testing.T) {
	files := map[string]string{"a-name-that-is-too-long": "", "a b": "", "wide.text": strings.Repeat("x", 1023), "z.text": "first\n"}
	for i := range 75 {
		files[fmt.Sprintf("f%02d", i)] = ""
	}
	f := newFixture(t, files)
	f.check(os.Truncate(filepath.Join(f.dir, "f00"), 16<<20))
	f.look()
	f.look()
	want := []string{
		"HOST: wide.text is left out: line 1 has 1023 bytes, and a .TEXT file takes at most 1022",
		"HOST: a b is left out: a name cannot contain ' '",
		"HOST: a-name-that-is-too-long is left out: a name has 1 to 15 characters, not 23",
		"HOST: f74 is left out: the volume takes 75 of the folder's files",
		"HOST: f00 is left out: it has 16777216 bytes, and the volume has room for 15726080",
	}
	if diff := cmp.Diff(want, f.warnings); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestSparesWhatTheSystemHasNotSeen(t *testing.T) {
	wide := strings.Repeat("x", 1023)
	f := newFixture(t, map[string]string{"wide.text": wide, "a": "old"})
	v := f.look()
	f.hostWrite("a", "newer")
	f.hostWrite("b", "new")
	f.check(v.Remove("a"))
	f.check(f.store(v))

	f.put(v, "wide.text", "short\n")
	if err := f.store(v); !errors.Is(err, fs.ErrPermission) {
		t.Errorf("replacing a file that was left out: got %v", err)
	}
	if err := f.disk.Close(); err == nil || !strings.Contains(err.Error(), "WIDE.TEXT is not saved") {
		t.Errorf("Close: got %v", err)
	}
	f.want(os.DirFS(f.dir), map[string]string{"wide.text": wide, "a": "newer", "b": "new"})
}

func TestRefusesAnotherVolume(t *testing.T) {
	f := newFixture(t, map[string]string{"a": "precious"})
	other, err := volume.New("BLANK", 280, volume.Layout{})
	f.check(err)
	for _, at := range []int{0, directoryAt} {
		if _, err := f.disk.WriteAt(other.Image()[at:3*volume.BlockSize], int64(at)); !errors.Is(err, fs.ErrPermission) {
			t.Errorf("writing at %d: got %v", at, err)
		}
	}
	f.check(f.disk.Close())
	f.want(os.DirFS(f.dir), map[string]string{"a": "precious"})
}

// A file that the system has stretched over all the free blocks is saved only as
// far as it was written.
func TestStretchedFile(t *testing.T) {
	first, second := strings.Repeat("1", volume.BlockSize), strings.Repeat("2", volume.BlockSize)
	f := newFixture(t, map[string]string{"log": first})
	directory := make([]byte, directorySize)
	_, err := f.disk.ReadAt(directory, directoryAt)
	f.check(err)
	copy(directory[26+2:], "\xff\x7f")
	_, err = f.disk.WriteAt(directory, directoryAt)
	f.check(err)
	_, err = f.disk.WriteAt([]byte(second), 7*volume.BlockSize)
	f.check(err)
	f.want(os.DirFS(f.dir), map[string]string{"log": first})
	f.check(f.disk.Close())
	f.want(os.DirFS(f.dir), map[string]string{"log": first + second})
}

func TestLinksLeadNowhereOutside(t *testing.T) {
	f, outer := newFixture(t, map[string]string{"mine": "x"}), t.TempDir()
	f.check(os.WriteFile(filepath.Join(outer, "other"), []byte("kept"), 0o666))
	for _, name := range []string{"other", "new"} {
		if err := os.Symlink(filepath.Join(outer, name), filepath.Join(f.dir, name)); err != nil {
			t.Skip(err)
		}
	}
	v := f.look()
	f.want(v, map[string]string{"MINE": "x"})
	f.put(v, "other", "changed")
	f.put(v, "new", "made")
	if err := f.store(v); !errors.Is(err, fs.ErrPermission) {
		t.Errorf("saving through links: error %v, want a refusal", err)
	}
	f.want(os.DirFS(outer), map[string]string{"other": "kept"})
}

func TestForgedNameStaysInTheFolder(t *testing.T) {
	f := newFixture(t, nil)
	v := f.look()
	f.put(v, "XXXUP", "made")
	forged, err := volume.Parse(bytes.Replace(v.Image(), []byte("XXXUP"), []byte("../UP"), 1))
	f.check(err)
	f.check(f.store(forged))
	f.want(os.DirFS(f.dir), map[string]string{"..%2FUP": "made"})
}
