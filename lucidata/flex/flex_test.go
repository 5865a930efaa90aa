package flex_test

import (
	"errors"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/lucidata/flex"
	"github.com/retrovm/retrovm/vm"
)

// The test disk has three tracks. Its directory is one sector.
const (
	sectorsPerTrack = 18
	directory       = 4*256 + 16
	track1          = sectorsPerTrack * 256
)

type testFile struct {
	name, extension, data string
	random                bool
}

// newImage returns a disk with the files one after another from track 1, sector 1.
func newImage(files ...testFile) []byte {
	image := make([]byte, 3*sectorsPerTrack*256)
	copy(image[0x210:], "WORK\x00\x00\x00\x00\x00\x00\x00\x00\x07")
	image[0x222], image[0x226], image[0x227] = 9, 2, sectorsPerTrack
	sector := sectorsPerTrack
	for i, f := range files {
		entry := image[directory+24*i:]
		copy(entry, f.name)
		copy(entry[8:], f.extension)
		copy(entry[21:], []byte{11, 1, 80})
		if f.random {
			entry[19], f.data = 2, strings.Repeat("M", 2*252)+f.data
		}
		link := entry[13:]
		for data := range slices.Chunk([]byte(f.data), 252) {
			link[0], link[1] = byte(sector/sectorsPerTrack), byte(sector%sectorsPerTrack+1)
			link = image[sector*256:]
			copy(link[4:], data)
			sector++
		}
	}
	return image
}

func padded(s string) string { return s + strings.Repeat("\x00", (252-len(s)%252)%252) }

func sampleImage() []byte {
	return newImage(
		testFile{name: "LONG", extension: "TXT", data: strings.Repeat("A", 251) + "\t\x03B\r"},
		testFile{name: "HELLO", extension: "DEM", data: "\t\x02HI\r"},
		testFile{name: "HELLO", extension: "BIN", data: "\t\x02HI\r"},
		testFile{name: "\xffONE", extension: "TXT", data: "deleted\r"},
		testFile{name: "RECORDS", extension: "DAT", data: "\x01\x02", random: true},
		testFile{name: "../\x1b", data: "\x01"},
		testFile{name: "EMPTY", extension: "TXT"},
	)
}

func open(t *testing.T, image []byte) *flex.Disk {
	t.Helper()
	disk, err := flex.Parse(image)
	if err != nil || !flex.IsImage(image) {
		t.Fatalf("Open: %v; IsImage: %v", err, flex.IsImage(image))
	}
	return disk
}

func TestFiles(t *testing.T) {
	want := map[string]string{
		"LONG.TXT":    strings.Repeat("A", 251) + "   B\n",
		"HELLO.DEM":   "  HI\n",
		"HELLO.BIN":   padded("\t\x02HI\r"),
		"RECORDS.DAT": padded("\x01\x02"),
		"____":        padded("\x01"),
		"EMPTY.TXT":   "",
	}
	whole := sampleImage()
	for name, image := range map[string][]byte{
		"whole":          whole,
		"padded":         append(slices.Clone(whole), "\x1a\x1a\x1a"...),
		"short track 0":  slices.Concat(whole[:10*256], whole[track1:]),
		"unused end cut": whole[:len(whole)-1024],
	} {
		t.Run(name, func(t *testing.T) {
			disk, got := open(t, image), map[string]string{}
			entries, _ := fs.ReadDir(disk, ".")
			for _, entry := range entries {
				data, err := fs.ReadFile(disk, strings.ToLower(entry.Name()))
				if info, _ := entry.Info(); err != nil || info.Size() != int64(len(data)) {
					t.Errorf("%s: size %d, but read %d bytes with error %v", entry.Name(), info.Size(), len(data), err)
				}
				got[entry.Name()] = string(data)
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("files (-want +got):\n%s", diff)
			}
			if err := fstest.TestFS(disk, "HELLO.DEM"); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestRawAndDate(t *testing.T) {
	disk := open(t, sampleImage()).Raw()
	if data, err := fs.ReadFile(disk, "HELLO.DEM"); string(data) != padded("\t\x02HI\r") {
		t.Errorf("raw text %q, error %v", data, err)
	}
	if info, err := fs.Stat(disk, "HELLO.DEM"); err != nil || !info.ModTime().Equal(time.Date(1980, 11, 1, 0, 0, 0, 0, time.UTC)) {
		t.Errorf("info %v, error %v", info, err)
	}
	if _, err := disk.Open("GONE.TXT"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("opening a missing file: %v", err)
	}
}

func TestDamage(t *testing.T) {
	for _, test := range []struct {
		at    int
		bytes string
		want  string
	}{
		{0x227, "\x00", "at byte 550: 3 tracks of 0 sectors"},
		{0x221, "\xff", "free list"},
		{0x210, "\x01", "label"},
		{4 * 256, "\x00\x05", "directory does not start"},
		{track1, "\x01\x01", "at byte 4608: link to track 1, sector 1, which is already in use"},
		{track1, "\x03\x01", "which the disk does not have"},
		{track1, "\x02\x12", "past the end of the image"},
	} {
		image := sampleImage()
		copy(image[test.at:], test.bytes)
		disk, err := flex.Parse(image[:len(image)-256])
		if err == nil {
			if _, err := fs.ReadFile(disk, "HELLO.BIN"); err != nil {
				t.Errorf("an undamaged file: %v", err)
			}
			_, err = fs.ReadFile(disk, "LONG.TXT")
		}
		if _, ok := errors.AsType[*vm.FormatError](err); !ok || !strings.Contains(err.Error(), test.want) {
			t.Errorf("error %v, want a FormatError with %q", err, test.want)
		}
	}
}

func TestText(t *testing.T) {
	for stored, want := range map[string]bool{
		"A\r": true, "A\t\nB\r\x00\x00C\r\x00": true,
		"": false, "A": false, "A\r\n": false, "A\x00B\r": false, "\r\t": false, "\xe9\r": false,
	} {
		if got := flex.IsText([]byte(stored)); got != want {
			t.Errorf("IsText(%q) = %v", stored, got)
		}
	}
	const runs = 64 << 20 / 64
	limit := strings.Repeat("\t\x40", runs)
	if _, err := flex.DecodeText([]byte(limit + "A")); err == nil {
		t.Error("more than 64 MiB of text: no error")
	}
	if text, err := flex.DecodeText([]byte(limit)); len(text) != 64<<20 {
		t.Errorf("64 MiB of text: %d bytes, error %v", len(text), err)
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(sampleImage()[:track1+10*256])
	f.Fuzz(func(t *testing.T, image []byte) {
		disk, err := flex.Parse(image)
		if err != nil {
			if _, ok := errors.AsType[*vm.FormatError](err); !ok {
				t.Fatalf("error %v is no FormatError", err)
			}
			return
		}
		entries, _ := fs.ReadDir(disk, ".")
		for _, entry := range entries {
			_, err := fs.ReadFile(disk, entry.Name())
			if _, damaged := errors.AsType[*vm.FormatError](err); err != nil && !damaged {
				t.Errorf("a listed file: %v", err)
			}
		}
	})
}

func TestDiskHasItsOwnCopy(t *testing.T) {
	image := sampleImage()
	disk, err := flex.Parse(image)
	if err != nil {
		t.Fatal(err)
	}
	clear(image)
	if got, err := fs.ReadFile(disk, "HELLO.DEM"); string(got) != "  HI\n" || err != nil {
		t.Errorf("after the image was cleared: got %q, %v", got, err)
	}
}
