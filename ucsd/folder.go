package ucsd

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"strconv"
	"strings"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
)

// Limits on a hosted program's files, which are held in memory while open.
const (
	maxFileSize  = volume.MaxBlocks * blockSize
	maxOpenBytes = 64 << 20
	maxOpenFiles = 128
)

// textHeaderSize is that of the page with which a .TEXT file begins on a volume.
const textHeaderSize = 2 * blockSize

// A file is an open file of the program's folder, or a device. The folder sees a
// file's changes all at once, when it is closed.
type file struct {
	name     string
	unit     int // of a device; otherwise 0
	data     []byte
	position int
	blanks   int // still to come from an indentation code
	form     form
	created  bool // by REWRITE, so it is kept only if locked
	changed  bool
}

// A form says how a file's data differs from what the folder holds.
type form int

const (
	rawForm   form = iota // not at all
	linesForm             // lines end in CR, and in the folder in LF
	pagesForm             // it is a whole .TEXT file, and in the folder plain text
)

// unitNames are the volumes that are devices.
var unitNames = [...]string{consoleUnit: "CONSOLE:", keyboardUnit: "SYSTERM:", printerUnit: "PRINTER:", remoteInput: "REMIN:", remoteOutput: "REMOUT:"}

// A title is a file's name as a program gives it, taken apart.
type title struct {
	unit      int // if the volume is a device or is given by number
	hasVolume bool
	name      string
}

// parseTitle drops blanks and a size in brackets. Every disk is the one folder.
func parseTitle(s string) title {
	s = strings.Map(func(r rune) rune {
		if r <= ' ' {
			return -1
		}
		return r
	}, s)
	s, _, _ = strings.Cut(s, "[")
	prefix, name, found := strings.Cut(s, ":")
	if !found {
		prefix, name = "", strings.TrimLeft(s, "*%")
	}
	t := title{hasVolume: name != s, name: name}
	if number, ok := strings.CutPrefix(prefix, "#"); ok {
		t.unit, _ = strconv.Atoi(number)
	}
	for unit, device := range unitNames {
		if strings.EqualFold(device, prefix+":") {
			t.unit = unit
		}
	}
	return t
}

// namesDevice reports whether the title stands for a unit and not a file.
func (t title) namesDevice() bool {
	return t.name == "" && t.hasVolume || t.unit > 0 && t.unit < len(unitNames) && unitNames[t.unit] != ""
}

func hasSuffixFold(s, suffix string) bool {
	return len(s) >= len(suffix) && strings.EqualFold(s[len(s)-len(suffix):], suffix)
}

// open opens an old file, or begins a new one.
func (h *host) open(t title, old bool, recordSize int) (*file, error) {
	switch {
	case len(h.files) >= len(standardUnits)+maxOpenFiles:
		return nil, fmt.Errorf("%w: more than %d open files", vm.ErrNoSpace, maxOpenFiles)
	case t.namesDevice() && (t.unit < 1 || t.unit > maxUnit || h.units[t.unit] == nil):
		return nil, ioNoVolume
	case t.namesDevice():
		return &file{name: "#" + strconv.Itoa(t.unit) + ":", unit: t.unit}, nil
	case t.name == "":
		return nil, ioBadName
	}
	f := &file{name: t.name, created: !old}
	if hasSuffixFold(t.name, ".TEXT") {
		if f.form = linesForm; recordSize == 0 {
			f.form = pagesForm
		}
	}
	if !old {
		return f, h.checkNewFile(t.name)
	}
	data, err := h.readOldFile(t.name)
	if err != nil {
		return nil, err
	}
	if recordSize == 1 && !h.saved[strings.ToUpper(t.name)] && hasHostLines(data) {
		f.form = linesForm
	}
	if f.data, err = f.form.fromHost(data); err == nil && h.openBytes()+len(f.data) > maxOpenBytes {
		err = errTooMuchOpen
	}
	return f, err
}

var errTooMuchOpen = fmt.Errorf("%w: the open files hold at most %d MiB", vm.ErrNoSpace, maxOpenBytes>>20)

// checkNewFile reports at once a name under which nothing could be saved.
func (h *host) checkNewFile(name string) error {
	for _, f := range h.files {
		if f.created && strings.EqualFold(f.name, name) {
			return ioDuplicateFile
		}
	}
	if _, err := h.cpu.Env().Files.Stat(name); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// readOldFile stands in for SYSTEM.MISCINFO if the folder has none. Programs read
// it for the terminal's control codes, and it is a copy of SYSCOM.
func (h *host) readOldFile(name string) ([]byte, error) {
	if strings.EqualFold(name, "SYSTEM.MISCINFO") {
		if _, err := h.cpu.Env().Files.Stat(name); errors.Is(err, fs.ErrNotExist) {
			return append(bytes.Clone(h.memory.Bytes(h.syscom, syscomSize)), make([]byte, blockSize-syscomSize)...), nil
		}
	}
	return h.readHostFile(name)
}

func (h *host) readHostFile(name string) ([]byte, error) {
	files := h.cpu.Env().Files
	if info, err := files.Stat(name); err == nil && info.Size() > maxFileSize {
		return nil, fmt.Errorf("%w: %s is larger than %d blocks", vm.ErrNoSpace, name, volume.MaxBlocks)
	}
	return files.ReadFile(name)
}

func (h *host) openBytes() (total int) {
	for _, f := range h.files {
		total += len(f.data)
	}
	return total
}

// extend makes a file at least size bytes long, or fails.
func (h *host) extend(f *fib, size int) bool {
	file := f.file
	switch extra := size - len(file.data); {
	case extra <= 0:
		return true
	case size > maxFileSize:
		h.fail(ioNoRoom, fmt.Sprintf("%s would be larger than %d blocks", file.name, volume.MaxBlocks))
	case wholeBlocks(size) > wholeBlocks(len(file.data)) && h.openBytes()+extra > maxOpenBytes:
		h.failWith(errTooMuchOpen, file.name)
	default:
		file.data, file.changed = append(file.data, make([]byte, extra)...), true
		return true
	}
	f.eof, f.eoln = true, true
	return false
}

// dispose brings the folder up to date with a file that is being closed.
func (h *host) dispose(f *file, how int) error {
	if how == closeCrunch && f.position < len(f.data) {
		f.data, f.changed = f.data[:f.position], true
	}
	switch files := h.cpu.Env().Files; {
	case f.unit != 0, f.created && how != closeLock && how != closeCrunch:
	case how == closePurge:
		delete(h.saved, strings.ToUpper(f.name))
		return files.Remove(f.name)
	case f.created || f.changed:
		data, err := f.form.toHost(f.data)
		if err != nil {
			return fmt.Errorf("%w for %s: %w", vm.ErrNoSpace, f.name, err)
		}
		if err := files.WriteFile(f.name, data); err != nil || f.form != rawForm {
			return err
		}
		put(&h.saved, strings.ToUpper(f.name), true)
	}
	return nil
}

// resultFor returns the I/O result for an error of the folder.
func resultFor(err error) IOResult {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return ioNoFile
	case errors.Is(err, fs.ErrInvalid):
		return ioBadName
	case errors.Is(err, fs.ErrPermission):
		return ioWriteProtected
	case errors.Is(err, vm.ErrNoSpace):
		return ioNoRoom
	}
	return ioDeviceError
}

// hasHostLines reports whether data has line ends, and all of them LF or CR LF.
// A program's own WRITELN makes a lone CR.
func hasHostLines(data []byte) bool {
	return isUnicode(data) && data[0] != 0xEF ||
		bytes.IndexByte(data, '\n') >= 0 && bytes.Count(data, []byte("\r")) == bytes.Count(data, []byte("\r\n"))
}

// isUnicode reports whether data begins with a byte-order mark.
func isUnicode(data []byte) bool {
	return bytes.HasPrefix(data, []byte("\xEF\xBB\xBF")) || bytes.HasPrefix(data, []byte("\xFF\xFE")) || bytes.HasPrefix(data, []byte("\xFE\xFF"))
}

func (f form) fromHost(data []byte) ([]byte, error) {
	switch paged := volume.IsText(data); {
	case f == rawForm, f == pagesForm && paged:
		return data, nil
	case f == pagesForm:
		return volume.EncodeText(data)
	case paged:
		return data[textHeaderSize:], nil
	case isUnicode(data):
		data = []byte(text.Decode(data))
	}
	// Any other byte stays as it is, so that a program reads back what it wrote.
	data = bytes.ReplaceAll(bytes.TrimRight(data, "\x1A"), []byte("\r\n"), []byte("\r"))
	return bytes.ReplaceAll(data, []byte("\n"), []byte("\r")), nil
}

func (f form) toHost(data []byte) ([]byte, error) {
	switch {
	case f == linesForm:
		return volume.DecodeText(append(make([]byte, textHeaderSize), data...))
	case f == pagesForm && volume.IsText(data):
		return volume.DecodeText(data)
	}
	return data, nil
}
