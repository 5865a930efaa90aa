package lucidata

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/lucidata/flex"
	"github.com/retrovm/retrovm/vm"
)

// maxFileSize is the size of the largest FLEX disk.
const maxFileSize = 16 << 20

// An access says what a disk file is open for.
type access string

const (
	closed   access = ""
	reading  access = "reading"
	creating access = "writing"
	updating access = "update"
)

// A diskFile is a named file. While open it is held in memory, and closing it
// replaces the stored file in one step, so that a failure loses nothing.
type diskFile struct {
	folder *vm.Files
	name   string
	// random says that rewrite keeps the content. FLEX records that in its
	// directory and a host folder cannot, so until this run has made the file,
	// it is random if the program has a POSITION for it.
	random bool
	own    bool // this run has written it, so it reads back byte for byte

	access     access
	data       []byte
	offset     int
	recordSize int
	decoded    bool // data has been turned into plain text
	changed    bool
}

func (d *diskFile) String() string { return d.name }

func (d *diskFile) reset(recordSize int) {
	d.reopen(recordSize)
	if err := d.load(); err != nil {
		cannotOpen.raisef("%w", err)
	}
	d.access = reading
}

// rewrite opens the file for writing, and reports whether it has kept its content.
func (d *diskFile) rewrite(recordSize int) (kept bool) {
	d.reopen(recordSize)
	// Nothing is stored before the file is closed, but a failure belongs here.
	file, err := d.folder.OpenFile(d.name, os.O_WRONLY|os.O_CREATE)
	if err == nil {
		err = file.Close()
	}
	if err == nil && d.random {
		err = d.load()
	}
	if err != nil {
		cannotOpen.raisef("%w", err)
	}
	d.access = updating
	if len(d.data) == 0 {
		d.access, d.random, d.changed = creating, false, true
	}
	return d.access == updating
}

func (d *diskFile) reopen(recordSize int) {
	if err := d.close(); err != nil {
		cannotClose.raisef("%w", err)
	}
	d.recordSize = recordSize
}

func (d *diskFile) load() (err error) {
	if info, err := d.folder.Stat(d.name); err == nil && info.Size() > maxFileSize {
		return fmt.Errorf("%s has more than %d MiB", d.name, maxFileSize>>20)
	}
	d.data, err = d.folder.ReadFile(d.name)
	return err
}

// close stores the file if it has changed. One that was rewritten and left empty
// is deleted, which is how programs clean up.
func (d *diskFile) close() error {
	data, changed := d.data, d.changed
	*d = diskFile{folder: d.folder, name: d.name, random: d.random, own: d.own || changed}
	switch {
	case !changed:
		return nil
	case len(data) > 0:
		return d.folder.WriteFile(d.name, data)
	}
	if err := d.folder.Remove(d.name); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// position moves to a record. In a file that is being made, it only marks the
// file as random: records are written in order.
func (d *diskFile) position(record int) {
	offset := record * d.recordSize
	switch {
	case d.access == closed:
		positionError.raisef("%s is not open", d)
	case d.access == creating:
		d.random = true
	case offset < 0 || d.access == reading && offset > len(d.data):
		positionError.raisef("%s has no record %d", d, record)
	default:
		d.offset = offset
	}
}

func (d *diskFile) next(asText bool) (byte, bool) {
	if d.access != reading && d.access != updating {
		readError.raisef("%s is not open for reading", d)
	}
	if asText && !d.decoded && d.offset == 0 && !d.random && !d.own {
		d.decodeText()
	}
	if d.offset >= len(d.data) {
		return 0, false
	}
	c := d.data[d.offset]
	d.offset++
	if asText && c == '\r' {
		c = '\n'
		if d.offset < len(d.data) && d.data[d.offset] == '\n' {
			d.offset++
		}
	}
	return c, true
}

// decodeText undoes what FLEX or an editor has added to a text. Bytes beyond
// ASCII stay as they are, so that a program reads back what it wrote.
func (d *diskFile) decodeText() {
	d.decoded = true
	switch {
	case flex.IsText(d.data):
		plain, err := flex.DecodeText(d.data)
		if err != nil {
			readError.raisef("%s: %w", d, err)
		}
		d.data = plain
	case bytes.HasPrefix(d.data, []byte("\xff\xfe")), bytes.HasPrefix(d.data, []byte("\xfe\xff")):
		d.data = []byte(text.Decode(d.data))
	default:
		d.data = bytes.TrimPrefix(d.data, []byte("\uFEFF"))
		if lines := text.TrimPadding(d.data); bytes.HasSuffix(lines, []byte("\n")) || bytes.HasSuffix(lines, []byte("\r")) {
			d.data = lines
		}
	}
}

func (d *diskFile) write(p []byte, _ bool) {
	end := d.offset + len(p)
	switch {
	case d.access != creating && d.access != updating:
		writeError.raisef("%s is not open for writing", d)
	case end > maxFileSize:
		writeError.raisef("%s would have more than %d MiB", d, maxFileSize>>20)
	case end > len(d.data):
		d.data = append(d.data, make([]byte, end-len(d.data))...)
	}
	copy(d.data[d.offset:], p)
	d.offset, d.changed = end, true
}
