package k1bus

import (
	"fmt"

	"golang.org/x/text/encoding/charmap"

	"github.com/retrovm/retrovm/vm"
)

// The IDs of chunks.
const (
	identityChunk   = '0'
	deviceInfoChunk = '1'
	deviceNameChunk = '2'
	cardNameChunk   = '3'
	versionChunk    = '4'
	copyrightChunk  = '5'
	licenseChunk    = '6'
	helpChunk       = '7'
	typesChunk      = 'A'
	globalsChunk    = 'B'
	procedureChunk  = 'C'
	endChunk        = 'D'
	commandChunk    = 'F'
	maxChunkID      = 0x7F
)

const (
	longPrefix  = 0xF0  // a length's first byte from here up holds only its high four bits
	maxListSize = 0xFFF // bytes in a chunk, or in any list inside one
)

// A chunk is one block of an image.
type chunk struct {
	id     byte
	offset int // of the ID, in the image
	data   []byte

	start int // offset of data
}

// refuse returns the error for a malformed image.
func refuse(offset int, format string, args ...any) *vm.FormatError {
	return &vm.FormatError{Format: "k1bus image", Offset: offset, Message: fmt.Sprintf(format, args...)}
}

// A reader takes bytes and length-prefixed lists from a part of an image. After
// the first error it yields nothing more.
type reader struct {
	data   []byte
	offset int    // of data, in the image
	within string // what data is the rest of
	err    error
}

func (c chunk) reader() *reader { return &reader{data: c.data, offset: c.start, within: "its chunk"} }

func (r *reader) more() bool { return len(r.data) > 0 && r.err == nil }

func (r *reader) take(n int, what string) []byte {
	if r.err == nil && n > len(r.data) {
		r.err = refuse(r.offset, "truncated: %s runs past the end of %s", what, r.within)
	}
	if r.err != nil {
		return nil
	}
	taken := r.data[:n:n]
	r.data, r.offset = r.data[n:], r.offset+n
	return taken
}

func (r *reader) byte(what string) byte {
	if b := r.take(1, what); b != nil {
		return b[0]
	}
	return 0
}

func (r *reader) list(what string) []byte {
	n := int(r.byte(what))
	if n >= longPrefix {
		n = (n-longPrefix)<<8 | int(r.byte(what))
	}
	return r.take(n, what)
}

// splitChunks returns the chunks of an image up to and including the end mark.
// With an error it returns those before the trouble.
func splitChunks(image []byte) ([]chunk, error) {
	var chunks []chunk
	for r := (reader{data: image, within: "the image"}); r.more(); {
		c := chunk{offset: r.offset}
		if c.id = r.byte("a chunk"); c.id > maxChunkID {
			return chunks, refuse(c.offset, "bad chunk: ID 0x%02X is over 0x7F, and no end mark (chunk 'D') came before it", c.id)
		}
		if c.data = r.list("the chunk"); r.err != nil {
			return chunks, refuse(c.offset, "truncated: chunk %q runs past the end of the image", c.id)
		}
		c.start = r.offset - len(c.data)
		if chunks = append(chunks, c); c.id == endChunk {
			return chunks, nil
		}
	}
	return chunks, refuse(len(image), "truncated: the image has no end mark (chunk 'D')")
}

// readProcedure reads the fields of a PROCDEF or COMMAND chunk, and judges none.
func readProcedure(c chunk) (*procedure, error) {
	r, p := c.reader(), &procedure{id: commandID, header: c.offset}
	if c.id == commandChunk {
		p.name = latin1(r.list("the name"))
	} else {
		p.id = int(r.byte("the procedure's ID"))
		p.name = procedureName(p.id)
	}
	p.result = dataType(r.byte("the result type"))
	p.args = asTypes(r.list("the list of arguments"))
	p.locals = asTypes(r.list("the list of locals"))
	p.code = r.list("the code")
	p.offset = r.offset - len(p.code)
	if r.more() {
		return nil, refuse(r.offset, "bad chunk: %d bytes are left over after the code", len(r.data))
	}
	return p, r.err
}

func asTypes(data []byte) []dataType {
	types := make([]dataType, len(data))
	for i, b := range data {
		types[i] = dataType(b)
	}
	return types
}

func latin1(data []byte) string {
	s, _ := charmap.ISO8859_1.NewDecoder().Bytes(data) // every byte is a character
	return string(s)
}
