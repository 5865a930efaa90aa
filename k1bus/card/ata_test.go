package card_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/k1bus/card"
)

func blankDisk(t *testing.T) *os.File {
	file, err := os.Create(filepath.Join(t.TempDir(), "disk"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { file.Close() })
	return file
}

func TestATA(t *testing.T) {
	reads, zeros := strings.Repeat("0 ", 255), strings.Repeat("0 ", 255)
	writes := strings.Repeat("0=0 ", 255)
	for _, tt := range []struct{ name, script, want string }{
		{"power-up", "7 1 2 3 4 5 6 0 8 irq next", "50 1 1 1 0 0 0 0 0 false @0"},
		{"registers", "1=9 2=112 3=3 4=4 5=5 6=E6 1 2 3 4 5 6", "1 12 3 4 5 E6"},
		{"flush", "7=E7 E 1 next @99 irq @100 irq E irq 7 irq", "80 0 @100 false true 50 true 50 false"},
		{"set features", "7=EF @100 7", "50"},
		{"nIEN keeps the interrupt pending", "E=2 7=E7 @100 irq E=0 irq E=2 7 E=0 irq", "false true 50 false"},
		{"a command clears the interrupt", "7=E7 @100 7=E7 irq", "false"},
		{"no command while busy", "7=E7 @50 7=99 @100 7", "50"},
		{"unknown command", "7=99 @100 irq 7 1", "true 51 4"},
		{"no LBA mode", "6=A0 7=30 7 @100 7 1", "80 51 4"},
		{"last sector", "6=E0 3=2B 4=1 7=20 @100 7", "58"},
		{"past the last sector", "6=E0 3=2B 4=1 2=2 7=20 @100 7 1 0", "51 10 0"},
		{"count 0 is 256", "6=E0 2=0 3=2C 7=20 @100 7 E=4 6=E0 2=0 3=2D 7=20 @200 7", "58 51"},
		{"high address bits", "6=E1 7=20 @100 1 6=E0 5=1 7=20 @200 1", "10 10"},
		{"absent drive", "7=E7 @100 6=10 irq 7 E 7=99 6=0 irq 7", "false 0 0 true 50"},
		{"reset", "6=E0 2=9 7=20 E=4 7 1 2 6 next @100 irq", "50 1 1 0 @0 false"},
		{"write and read two sectors",
			"6=E0 2=2 7=30 7 irq 0 0=1234 " + writes + "E @100 irq 7 0=5678 " + writes + "@200 irq 7 " +
				"7=20 @300 irq 7 0=9 0 " + reads + "E @400 irq 7 0 " + reads + "irq 7 next",
			"58 false 0 80 true 58 true 50 " + "true 58 1234 " + zeros + "80 true 58 5678 " + zeros + "false 50 @0"},
		{"identify", "7=EC @100 0 " + reads + "7",
			"40 " + strings.Repeat("0 ", 26) + "5245 5452 4F56 4D20 4449 534B " + strings.Repeat("2020 ", 14) + "0 0 200 " +
				strings.Repeat("0 ", 10) + "12C " + strings.Repeat("0 ", 195) + "50"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			if diff := cmp.Diff(tt.want, play(t, card.NewATA(blankDisk(t), 300), tt.script)); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestLargestDisk(t *testing.T) {
	const script = "6=EF 5=FF 4=FF 3=FE 7=20 @100 7 3=FF 7=20 @200 7"
	if got := play(t, card.NewATA(blankDisk(t), 1<<40), script); got != "58 51" {
		t.Errorf("got status %s, want sector 2^28-2 to be the last", got)
	}
}

// A failing is storage that moves half a sector at most.
type failing struct{ err error }

func (f failing) ReadAt([]byte, int64) (int, error)  { return 256, io.ErrUnexpectedEOF }
func (f failing) WriteAt([]byte, int64) (int, error) { return 256, f.err }

func TestStorageErrors(t *testing.T) {
	write := "7=30 " + strings.Repeat("0=0 ", 256)
	for _, tt := range []struct {
		storage      failing
		script, want string
		err          error
	}{
		{failing{}, "7=20", "51 40", io.ErrUnexpectedEOF},
		{failing{}, write, "51 4", io.ErrShortWrite},
		{failing{os.ErrPermission}, write, "51 4", os.ErrPermission},
	} {
		ata := card.NewATA(tt.storage, 9)
		if got := play(t, ata, "6=E0 2=2 "+tt.script+" @100 7 1"); got != tt.want || !errors.Is(ata.Err(), tt.err) {
			t.Errorf("got %s and %v, want %s and %v", got, ata.Err(), tt.want, tt.err)
		}
	}
}
