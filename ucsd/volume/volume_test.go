package volume_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
)

var (
	date    = time.Date(1979, time.February, 28, 0, 0, 0, 0, time.UTC)
	layouts = []volume.Layout{{}, {DOSOrder: true}, {TwoMG: true}, {DOSOrder: true, TwoMG: true}}
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func write(t testing.TB, v *volume.Volume, name string, data []byte) {
	t.Helper()
	if err := v.WriteFile(name, data, date); err != nil {
		t.Fatal(err)
	}
}

func blocks(n int) []byte { return bytes.Repeat([]byte{byte(n)}, n*volume.BlockSize) }

// sample has A.TEXT in blocks 6 and 7, and B.CODE in block 8.
func sample(t testing.TB, layout volume.Layout) *volume.Volume {
	v := must(volume.New("work:", 16, layout))
	write(t, v, "a.text", blocks(2))
	write(t, v, "b.code", []byte("code"))
	return v
}

func contents(v *volume.Volume) map[string]string {
	files := map[string]string{}
	for _, e := range must(fs.ReadDir(v, ".")) {
		files[e.Name()] = string(must(fs.ReadFile(v, e.Name())))
	}
	return files
}

func patched(image []byte, at int, data string) []byte {
	image = bytes.Clone(image)
	copy(image[at:], data)
	return image
}

// Users keep volumes, so these bytes must never change.
func TestStoredForm(t *testing.T) {
	want := "\x00\x00\x06\x00\x00\x00\x04WORK\x00\x00\x00\x10\x00\x02\x00\x00\x00\x00\x00\x00\x00\x00\x00" +
		"\x06\x00\x08\x00\x03\x00\x06A.TEXT\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\xc2\x9f" +
		"\x08\x00\x09\x00\x02\x00\x06B.CODE\x00\x00\x00\x00\x00\x00\x00\x00\x00\x04\x00\xc2\x9f"
	for i, at := range []int{1024, 11 * 256, 64 + 1024, 64 + 11*256} {
		image := sample(t, layouts[i]).Image()
		if diff := cmp.Diff(want, string(image[at:][:len(want)])); diff != "" {
			t.Errorf("%v (-want +got):\n%s", layouts[i], diff)
		}
	}
}

func TestLayouts(t *testing.T) {
	want := &volume.Directory{Name: "WORK", Blocks: 16, Files: []volume.Entry{
		{Name: "A.TEXT", Kind: volume.Text, Block: 6, Blocks: 2, Size: 1024, Date: date},
		{Name: "B.CODE", Kind: volume.Code, Block: 8, Blocks: 1, Size: 4, Date: date},
	}}
	for _, layout := range layouts {
		for _, padding := range []string{"", "\x1a\x1a\x1a", strings.Repeat("\x00", 5000)} {
			image := append(sample(t, layout).Image(), padding...)
			v := must(volume.Parse(image))
			if diff := cmp.Diff(want, must(v.Directory()), cmpopts.IgnoreUnexported(volume.Directory{}, volume.Entry{})); diff != "" {
				t.Errorf("%v (-want +got):\n%s", layout, diff)
			}
			if v.Layout() != layout || v.Modified() || !bytes.Equal(v.Image(), image) || !volume.IsImage(image) {
				t.Errorf("%v with %d bytes of padding does not come back as it was", layout, len(padding))
			}
			if err := fstest.TestFS(v, "A.TEXT", "B.CODE"); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestParseErrors(t *testing.T) {
	plain, dos, wrapped := sample(t, layouts[0]).Image(), sample(t, layouts[1]).Image(), sample(t, layouts[2]).Image()
	const first, second = 1024 + 26, 1024 + 52
	for _, test := range []struct {
		image []byte
		want  string
	}{
		{nil, "at byte 0: too short"},
		{make([]byte, 8192), "at byte 1024: no UCSD directory"},
		{[]byte("WOZ2"), "WOZ or nibble"},
		{[]byte("IMD 1.18"), "ImageDisk"},
		{[]byte("\x1f\x8b\x08"), "compressed"},
		{patched(plain, 1026, "\x00\x06"), "big-endian"},
		{patched(plain, 1038, "\x00\x80"), "at byte 1038: the volume has 32768 blocks"},
		{patched(plain, 1040, "\x4e"), "at byte 1040: the directory has 78 files"},
		{patched(plain, first+6, "\x10"), "the name of file 1 has 16 characters"},
		{patched(plain, second, "\x07"), "at byte 1076: B.CODE runs from block 7"},
		{patched(dos, 11*256+52, "\x07"), "at byte 2868: B.CODE runs from block 7"},
		{patched(plain, second+2, "\x01"), "B.CODE runs from block 8 to 1"},
		{plain[:8*512], "B.CODE runs to block 9, but there are only 8"},
		{patched(plain, 1026, "\x0a")[:7*512], "cut short inside the directory"},
		{wrapped[:20], "2MG header is cut short"},
		{wrapped[:5000], "8192 bytes of data at byte 64, in a file of 5000"},
		{patched(wrapped, 12, "\x02"), "nibbles"},
	} {
		_, err := volume.Parse(test.image)
		if _, ok := errors.AsType[*vm.FormatError](err); !ok || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want a format error with %q", err, test.want)
		}
	}
}

func TestOddImages(t *testing.T) {
	plain, wrapped := sample(t, layouts[0]).Image(), sample(t, layouts[2]).Image()
	for _, test := range []struct {
		name   string
		image  []byte
		files  []string
		unused int
	}{
		{"unused blocks left out", plain[:9*512], []string{"A.TEXT", "B.CODE"}, 7},
		{"file left open", patched(plain, 1024+26+25, "\xc8"), []string{"B.CODE"}, 9},
		{"name with a path and an escape", patched(plain, 1024+26+7, "../\x1b"), []string{"..%2F%1BXT", "B.CODE"}, 7},
		{"2MG without a length", patched(wrapped, 28, "\x00\x00"), []string{"A.TEXT", "B.CODE"}, 7},
		{"2MG with the wrong order", patched(wrapped, 12, "\x00"), []string{"A.TEXT", "B.CODE"}, 7},
	} {
		v := must(volume.Parse(test.image))
		if diff := cmp.Diff(test.files, slices.Sorted(maps.Keys(contents(v)))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", test.name, diff)
		}
		if got := must(v.Directory()).Unused(); got != test.unused {
			t.Errorf("%s: %d blocks unused, want %d", test.name, got, test.unused)
		}
	}
}

func TestFailureChangesNothing(t *testing.T) {
	full := must(volume.New("FULL", 100, volume.Layout{}))
	for i := range volume.MaxFiles {
		write(t, full, fmt.Sprint("F", i), blocks(1))
	}
	write(t, full, "f0", blocks(2)) // replacing takes no new entry
	plain := sample(t, layouts[0]).Image()
	locked := patched(sample(t, layouts[2]).Image(), 19, "\x80")
	put := func(name string, size int) func(*volume.Volume) error {
		return func(v *volume.Volume) error { return v.WriteFile(name, make([]byte, size), date) }
	}
	for _, test := range []struct {
		name   string
		image  []byte
		change func(*volume.Volume) error
		want   error
	}{
		{"full directory", full.Image(), put("X", 1), volume.ErrNoSpace},
		{"full volume", plain, put("X", 7*512+1), volume.ErrNoSpace},
		{"replacement too large", plain, put("A.TEXT", 9*512+1), volume.ErrNoSpace},
		{"bad blocks in the way", patched(plain, 1024+52+4, "\x01"), put("A.TEXT", 9*512), volume.ErrNoSpace},
		{"long name", plain, put("SIXTEEN.LETTERS.", 1), fs.ErrInvalid},
		{"no name", plain, put("", 1), fs.ErrInvalid},
		{"blank", plain, put("A B", 1), fs.ErrInvalid},
		{"wildcard", plain, put("A=", 1), fs.ErrInvalid},
		{"accent", plain, put("É", 1), fs.ErrInvalid},
		{"locked", locked, put("X", 1), fs.ErrPermission},
		{"missing", plain, func(v *volume.Volume) error { return v.Remove("X") }, fs.ErrNotExist},
		{"past the end", plain, func(v *volume.Volume) error {
			_, err := v.WriteAt(blocks(2), 15*512)
			return err
		}, io.ErrShortWrite},
	} {
		v := must(volume.Parse(test.image))
		if err := test.change(v); !errors.Is(err, test.want) {
			t.Errorf("%s: got %v, want %v", test.name, err, test.want)
		}
		if v.Modified() || !bytes.Equal(v.Image(), test.image) {
			t.Errorf("%s: the image has changed", test.name)
		}
	}
}

func TestNewLimits(t *testing.T) {
	for _, test := range []struct {
		name   string
		blocks int
		layout volume.Layout
		ok     bool
	}{
		{"SEVEN77", 7, layouts[0], true},
		{"EIGHT888", 7, layouts[0], false},
		{"V", 6, layouts[0], false},
		{"V", volume.MaxBlocks + 1, layouts[0], false},
		{"V", 281, layouts[1], false},
	} {
		if _, err := volume.New(test.name, test.blocks, test.layout); (err == nil) != test.ok {
			t.Errorf("New(%q, %d, %v): %v", test.name, test.blocks, test.layout, err)
		}
	}
	v := must(volume.New("BIG", volume.MaxBlocks, volume.Layout{}))
	data := blocks(volume.MaxBlocks - 6)
	write(t, v, "FIFTEEN.LETTERS", data)
	if !bytes.Equal(must(fs.ReadFile(must(volume.Parse(v.Image())), "fifteen.letters")), data) {
		t.Error("the largest file does not come back")
	}
}

func TestDuplicateDirectory(t *testing.T) {
	v := must(volume.Parse(patched(must(volume.New("DUP", 20, volume.Layout{})).Image(), 1026, "\x0a")))
	write(t, v, "X", blocks(1))
	image := v.Image()
	if first := binary.LittleEndian.Uint16(image[1024+26:]); first != 10 || !bytes.Equal(image[2*512:6*512], image[6*512:10*512]) {
		t.Errorf("the file is at block %d, want 10, after two equal directories", first)
	}
}

// A file fits exactly if there are enough unused blocks, wherever they lie.
func TestAgainstMap(t *testing.T) {
	const capacity = 64 - 6
	random := rand.New(rand.NewPCG(1, 2))
	for _, layout := range layouts {
		v, model := must(volume.New("V", 64, layout)), map[string]string{}
		for range 300 {
			name := fmt.Sprint("F", random.IntN(12))
			if _, exists := model[name]; exists && random.IntN(3) == 0 {
				delete(model, name)
				if err := v.Remove(name); err != nil {
					t.Fatal(err)
				}
				continue
			}
			data := make([]byte, random.IntN(4)*random.IntN(3000))
			for i := range data {
				data[i] = byte(random.Uint32())
			}
			next, used := maps.Clone(model), 0
			next[name] = string(data)
			for _, content := range next {
				used += (len(content) + 511) / 512
			}
			if err := v.WriteFile(name, data, date); (err == nil) != (used <= capacity) {
				t.Fatalf("with %d of %d blocks: %v", used, capacity, err)
			} else if err == nil {
				model = next
			}
			v = must(volume.Parse(v.Image()))
			if !maps.Equal(model, contents(v)) {
				t.Fatalf("%v: the files differ after writing %s", layout, name)
			}
		}
	}
}

func TestRealDisks(t *testing.T) {
	for _, test := range []struct {
		repo, path, name string
		layout           volume.Layout
		files, unused    int
	}{
		{"ucsd-psystem-vm", "disk-images/system.vol", "SYSTEM", layouts[0], 8, 279},
		{"ucsd-psystem-vm", "disk-images/utility.vol", "UTILITY", layouts[0], 16, 301},
		{"izapple2", "resources/Apple II Pascal 1.3 APPLE1_ 680-0283-A.dsk", "APPLE1", layouts[1], 8, 65},
		{"izapple2", "resources/Apple II Pascal 1.3 APPLE3_ 680-0290-A.dsk", "APPLE3", layouts[1], 21, 3},
	} {
		t.Run(test.name, func(t *testing.T) {
			image := machinetest.ReadFile(t, machinetest.Outside(t, test.repo, test.path))
			v := must(volume.Parse(image))
			d := must(v.Directory())
			if diff := cmp.Diff([]any{test.name, test.layout, test.files, test.unused}, []any{d.Name, v.Layout(), len(d.Files), d.Unused()}); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
			if !bytes.Equal(v.Image(), image) {
				t.Error("the image does not come back as it was")
			}
			for name, content := range contents(v) {
				if strings.HasSuffix(name, ".TEXT") && !volume.IsText([]byte(content)) {
					t.Errorf("%s is not taken for a .TEXT file", name)
				}
			}
		})
	}
}

func FuzzParse(f *testing.F) {
	for _, layout := range layouts {
		f.Add(sample(f, layout).Image())
	}
	f.Fuzz(func(t *testing.T, image []byte) {
		v, err := volume.Parse(image)
		if err != nil {
			if _, ok := errors.AsType[*vm.FormatError](err); !ok {
				t.Fatalf("%v is no format error", err)
			}
			return
		}
		want := contents(v)
		if _, taken := want["NEW"]; !taken && v.WriteFile("NEW", blocks(2), date) == nil {
			maps.DeleteFunc(want, func(name, _ string) bool { return strings.EqualFold(name, "NEW") })
			want["NEW"] = string(blocks(2))
		}
		if diff := cmp.Diff(want, contents(must(volume.Parse(v.Image())))); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	})
}
