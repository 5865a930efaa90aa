package volume

import (
	"fmt"
	"io/fs"
	"path"
	"strings"
	"time"
)

// The longest names.
const (
	maxVolumeName = 7
	maxFileName   = 15
)

// A Kind is what the directory says a file holds.
type Kind int

// The kinds of file.
const (
	Untyped Kind = iota
	Bad          // covers damaged blocks
	Code
	Text
	Info
	Data
	Graf
	Foto
)

var kindNames = [...]string{Untyped: "untyped", Bad: "bad", Code: "code", Text: "text", Info: "info", Data: "data", Graf: "graf", Foto: "foto"}

// String returns the kind's name in lower case.
func (k Kind) String() string {
	if k < 0 || int(k) >= len(kindNames) {
		return fmt.Sprintf("kind %d", int(k))
	}
	return kindNames[k]
}

// KindOf returns the kind that [Volume.WriteFile] gives a file of that name.
func KindOf(name string) Kind {
	switch name = strings.ToUpper(name); name {
	case "SYSTEM.PASCAL", "SYSTEM.COMPILER", "SYSTEM.EDITOR", "SYSTEM.FILER", "SYSTEM.LINKER", "SYSTEM.ASSMBLER", "SYSTEM.STARTUP":
		return Code // the system runs no file of another kind
	}
	switch path.Ext(name) {
	case ".CODE":
		return Code
	case ".TEXT", ".BACK":
		return Text
	case ".INFO":
		return Info
	case ".GRAF":
		return Graf
	case ".FOTO":
		return Foto
	}
	return Data
}

// An Entry describes a file. It is also what the Sys method of the file's
// [fs.FileInfo] returns.
type Entry struct {
	// Name is as the directory has it, except that a byte that is not printable
	// ASCII, or that would make it a path, is written as %XX.
	Name          string
	Kind          Kind
	Block, Blocks int       // the first block, and how many
	Size          int       // in bytes
	Date          time.Time // midnight UTC, in 1940 to 2039; zero if there is none

	stored [entrySize]byte // keeps what this package does not interpret
}

func newEntry(name string, size int, date time.Time) Entry {
	var raw [entrySize]byte
	setWord(raw[:], kindAt, int(KindOf(name)))
	raw[nameAt] = byte(copy(raw[nameAt+1:], name))
	setWord(raw[:], lastByteAt, (size+BlockSize-1)%BlockSize+1)
	setWord(raw[:], dateAt, encodeDate(date))
	return Entry{Name: showName(name), Blocks: (size + BlockSize - 1) / BlockSize, stored: raw}
}

func decodeEntry(raw []byte) Entry {
	e := Entry{
		Name:   showName(storedName(raw)),
		Kind:   Kind(raw[kindAt] & 0x0F),
		Block:  word(raw, firstBlockAt),
		Blocks: word(raw, endBlockAt) - word(raw, firstBlockAt),
		Date:   decodeDate(word(raw, dateAt)),
		stored: [entrySize]byte(raw),
	}
	e.Size = e.Blocks * BlockSize
	if last := word(raw, lastByteAt); e.Blocks > 0 && last > 0 && last < BlockSize {
		e.Size -= BlockSize - last
	}
	return e
}

func (e Entry) isNamed(name string) bool { return strings.EqualFold(e.Name, name) }

func storedName(raw []byte) string { return string(raw[nameAt+1:][:raw[nameAt]]) }

// showName makes a stored name safe to print and to use as a host's file name.
func showName(name string) string {
	var out []byte
	for _, c := range []byte(name) {
		if c < ' ' || c > '~' || c == '/' || c == '\\' || name == "." || name == ".." {
			out = fmt.Appendf(out, "%%%02X", c)
		} else {
			out = append(out, c)
		}
	}
	return string(out)
}

// A nameError says why a name will not do. It matches [fs.ErrInvalid].
type nameError string

func (e nameError) Error() string { return string(e) }
func (e nameError) Unwrap() error { return fs.ErrInvalid }

// CheckName returns the error, if any, with which [Volume.WriteFile] refuses a name.
func CheckName(name string) error {
	_, err := checkName(name, maxFileName)
	return err
}

// checkName returns name in upper case, if the system's Filer could refer to it.
func checkName(name string, longest int) (string, error) {
	for _, r := range name {
		if r <= ' ' || r > '~' || strings.ContainsRune(`:$=?,[#/\`, r) {
			return "", nameError(fmt.Sprintf("a name cannot contain %q", r))
		}
	}
	switch {
	case name == "" || len(name) > longest:
		return "", nameError(fmt.Sprintf("a name has 1 to %d characters, not %d", longest, len(name)))
	case name == "." || name == ".." || name[0] == '*':
		return "", nameError(fmt.Sprintf("%q is no name for a file or a volume", name))
	}
	return strings.ToUpper(name), nil
}

// A date packs the month in bits 0 to 3, the day in 4 to 8, and the year of the
// century in 9 to 15.
const (
	dayShift  = 4
	yearShift = 9
	firstYear = 1940 // as Apple's later systems read the year
)

// isTemporary reports whether a date marks a file that is still being written.
// The system deletes such entries when it reads a directory.
func isTemporary(date int) bool { return date>>yearShift >= 100 }

func encodeDate(t time.Time) int {
	if t.IsZero() {
		return 0
	}
	return (t.Year()%100+100)%100<<yearShift | t.Day()<<dayShift | int(t.Month())
}

func decodeDate(date int) time.Time {
	year, day, month := 1900+date>>yearShift, date>>dayShift&31, date&15
	if month < 1 || month > 12 || day < 1 {
		return time.Time{}
	}
	if year < firstYear {
		year += 100
	}
	return time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
}
