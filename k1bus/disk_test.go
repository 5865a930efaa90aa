package k1bus_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"testing/iotest"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/k1bus/card"
	"github.com/retrovm/retrovm/vm"
)

// ideDisk boots the corpus's IDE driver on hardware, or with nil on the standard
// disk. That driver learns the drive's size only in main.
func ideDisk(t *testing.T, hardware k1bus.Card) (*k1bus.Machine, *k1bus.Disk) {
	t.Helper()
	m, err := k1bus.Load(corpusImage(t, "ide-driver"), vm.Env{MaxSteps: 1e6}, k1bus.WithCard(hardware))
	must(t, err)
	must(t, m.Run(t.Context()))
	disk, err := m.Drivers()[0].Disk(t.Context(), 0)
	must(t, err)
	return m, disk
}

func ramDisk(t *testing.T, drive int) (*k1bus.Disk, error) {
	return start(t, string(machinetest.ReadFile(t, "testdata/ramdisk.asm")), vm.Env{}).Drivers()[0].Disk(t.Context(), drive)
}

func diskFile(t *testing.T) *os.File {
	file, err := os.Create(filepath.Join(t.TempDir(), "disk"))
	must(t, err)
	t.Cleanup(func() { file.Close() })
	return file
}

// scribble writes at random to the first size bytes of a blank disk, and checks
// that they read back. It returns them.
func scribble(t *testing.T, disk *k1bus.Disk, size int) []byte {
	model, random := make([]byte, size), rand.New(rand.NewPCG(3, 4))
	for range 30 {
		offset := random.IntN(size)
		data := noise(random.IntN(size - offset))
		copy(model[offset:], data)
		if n, err := disk.WriteAt(data, int64(offset)); n != len(data) || err != nil {
			t.Fatalf("writing %d bytes at %d: got %d, %v", len(data), offset, n, err)
		}
	}
	got := make([]byte, size)
	if _, err := disk.ReadAt(got, 0); err != nil || !bytes.Equal(got, model) {
		t.Errorf("the disk differs from what was written: %v", err)
	}
	const from, n = 400, 200 // across a sector's end
	must(t, iotest.TestReader(io.NewSectionReader(disk, from, n), model[from:from+n]))
	return model
}

func TestWideDisk(t *testing.T) {
	file := diskFile(t)
	_, disk := ideDisk(t, card.NewATA(file, 40))
	if disk.Size() != 40*512 || disk.BlockSize() != 512 {
		t.Errorf("got %d bytes in blocks of %d", disk.Size(), disk.BlockSize())
	}
	model := scribble(t, disk, 40*512)
	stored, err := io.ReadAll(file)
	if err != nil || len(stored) < 30*512 || !bytes.HasPrefix(model, stored) {
		t.Errorf("the file's %d bytes differ from what was written: %v", len(stored), err)
	}
}

func TestNarrowDisk(t *testing.T) {
	disk, err := ramDisk(t, 0)
	must(t, err)
	scribble(t, disk, 63*16)
	for _, tt := range []struct {
		do     func([]byte, int64) (int, error)
		offset int64
		n      int
		err    error
	}{
		{disk.ReadAt, 1014, 10, nil},
		{disk.ReadAt, 1020, 4, io.EOF},
		{disk.ReadAt, 1 << 62, 0, io.EOF},
		{disk.WriteAt, 1000, 8, k1bus.ErrIO},
		{disk.WriteAt, 1024, 0, io.ErrShortWrite},
	} {
		if n, err := tt.do(make([]byte, 10), tt.offset); n != tt.n || !errors.Is(err, tt.err) {
			t.Errorf("at %d: got %d, %v; want %d, %v", tt.offset, n, err, tt.n, tt.err)
		}
	}
	_, err = disk.ReadAt(nil, -1)
	wantError(t, err, "negative offset")
	_, err = ramDisk(t, 1)
	wantError(t, err, "blocks of 2^16 items")
	_, err = ramDisk(t, 2)
	wantError(t, err, "there is no subdevice 2")
	_, err = start(t, driver{}.source(), vm.Env{}).Drivers()[0].Disk(t.Context(), 0)
	wantError(t, err, "is no block device")
}

func TestDiskErrors(t *testing.T) {
	file := diskFile(t)
	ata := card.NewATA(file, 40)
	m, disk := ideDisk(t, ata)
	must(t, file.Close())
	_, err := disk.ReadAt(make([]byte, 1), 512)
	if !errors.Is(err, k1bus.ErrIO) || !errors.Is(ata.Err(), os.ErrClosed) {
		t.Errorf("got %v, and from the card %v", err, ata.Err())
	}
	wantError(t, err, "readblocks at block 1: driver error 2: I/O error")
	zero := k1bus.Number(0)
	result, err := m.Drivers()[0].Call(t.Context(), k1bus.ReadBlocks, k1bus.Subdevice(1), zero, zero, make(k1bus.Words, 256), zero, k1bus.Number(256))
	if k1bus.DriverError(result) != k1bus.ErrNoDevice || err != nil {
		t.Errorf("the absent drive: got %d, %v", result, err)
	}
}

func TestDiskAfterACutOffTransfer(t *testing.T) {
	m, disk := ideDisk(t, nil)
	const far = 70000 * 512 // needs the high word of the block number
	_, err := disk.WriteAt([]byte("far"), far)
	must(t, err)
	for budget := int64(1); budget < 100; budget += 3 {
		p := make([]byte, 3)
		m.SetMaxSteps(budget)
		if _, err := disk.ReadAt(p, 0); !errors.Is(err, vm.ErrStepLimit) {
			t.Errorf("budget %d: got %v", budget, err)
		}
		m.SetMaxSteps(1e6)
		if _, err := disk.ReadAt(p, far); string(p) != "far" || err != nil {
			t.Errorf("after budget %d: got %q, %v", budget, p, err)
		}
	}
}
