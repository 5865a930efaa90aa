package cornerstone

import (
	"bytes"
	"errors"
	"io"
)

const (
	objectChannel  = 1 // the .OBJ file, which is open from the start
	printerChannel = 24
	fileChannels   = printerChannel // those below the printer's
)

// A channel is an open file or the printer.
type channel struct {
	name     string
	reader   io.ReaderAt // nil for the printer
	writer   io.WriterAt // nil if the channel is read-only
	size     func() (int64, error)
	closer   io.Closer // nil unless the channel is a file of the folder
	position int64     // of READ and WRITE
	warned   bool
}

// A channelTable holds the open channels by number.
type channelTable struct {
	open   [printerChannel + 1]*channel
	latest word // what FALSE stands for

	lastWarning string // not given again, should the program keep trying
}

func (t *channelTable) init(object []byte) {
	t.latest = falseWord
	t.open[objectChannel] = &channel{
		name:   "(the .OBJ file)",
		reader: bytes.NewReader(object),
		size:   func() (int64, error) { return int64(len(object)), nil },
	}
}

// named returns the channel with a number, or nil. FALSE means the last one named.
func (t *channelTable) named(number word) *channel {
	if number == falseWord {
		number = t.latest
	}
	if int(number) >= len(t.open) || t.open[number] == nil {
		return nil
	}
	t.latest = number
	return t.open[number]
}

// vacancy returns a free number for a file. Zero comes last, since programs
// written for other interpreters never see it.
func (t *channelTable) vacancy() (word, bool) {
	for i := range word(fileChannels) {
		if number := (i + 1) % fileChannels; t.open[number] == nil {
			return number, true
		}
	}
	return 0, false
}

func (t *channelTable) close(number word) error {
	c := t.named(number)
	if c == nil {
		return nil
	}
	t.open[t.latest], t.latest = nil, falseWord
	if c.closer == nil {
		return nil
	}
	return c.closer.Close()
}

// closeAll closes the files, but leaves the table for a debugger to look at.
func (t *channelTable) closeAll() error {
	var err error
	for _, c := range &t.open {
		if c != nil && c.closer != nil {
			err = errors.Join(err, c.closer.Close())
		}
	}
	return err
}

// A printer takes each write in turn, wherever it is aimed.
type printer struct{ io.Writer }

func (p printer) WriteAt(data []byte, _ int64) (int, error) { return p.Write(data) }
