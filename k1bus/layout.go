package k1bus

import (
	"cmp"
	"slices"
	"sort"
	"strings"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// The assembler sorts chunks by rank: first the headers, in this order.
const (
	headerOrder = "01234567AB"

	routineRank = len(headerOrder)
	endRank     = routineRank + 1
	trailerRank = routineRank + 2
)

const (
	defaultBoard = "CONS"
	defaultCycle = 128 // one microsecond
)

// A draft is a chunk, or the trailer, in the making.
type draft struct {
	id      byte
	rank    int
	at      asm.Arg
	data    []byte // what comes before its part of the section
	routine *routine
	// Its part of the assembler's section, and where that ends up in the image.
	start, end, offset int
}

// A routine is what the assembler knows of a procedure or command.
type routine struct {
	serial    int // tells its scopes from those of others
	name      string
	result    byte
	types     []byte // of the arguments, then the locals
	args      int
	locals    []vm.Local
	nextLabel int
}

// addDefaultHeaders makes the chunks that every image needs.
func (b *builder) addDefaultHeaders() {
	for _, id := range []byte(strings.TrimSuffix(requiredChunks, string(procedureChunk))) {
		b.addHeader(id)
	}
	b.headers[identityChunk].data = []byte(magic + defaultBoard)
	b.headers[deviceInfoChunk].data = []byte{cycleField: defaultCycle, subdevicesField: 0}
	b.drafts = append(b.drafts, &draft{id: endChunk, rank: endRank})
}

func (b *builder) addHeader(id byte) {
	b.headers[id] = &draft{id: id, rank: strings.IndexByte(headerOrder, id)}
	b.drafts = append(b.drafts, b.headers[id])
}

// header returns the header chunk that a statement adds to.
func (b *builder) header(id byte, s *asm.Statement) *draft {
	if b.headers[id] == nil {
		b.addHeader(id)
	}
	b.close()
	d := b.headers[id]
	d.at, b.rank = s.Pos(), d.rank
	return d
}

// begin adds a draft that takes the code and data that follow.
func (b *builder) begin(d *draft) {
	b.close()
	d.start, b.open, b.rank = b.Here(), d, min(d.rank, routineRank)
	b.drafts = append(b.drafts, d)
}

func (b *builder) close() {
	if b.open != nil {
		b.open.end, b.open = b.Here(), nil
	}
}

// appendList appends data with its length in front. If that is too long, so is
// the chunk, which is reported.
func appendList(out, data []byte) []byte {
	if len(data) >= longPrefix {
		out = append(out, longPrefix|byte(len(data)>>8))
	}
	return append(append(out, byte(len(data))), data...)
}

// finish lays out the image.
func (b *builder) finish() vm.Image {
	if b.raw {
		return vm.Image{Data: b.Section.Bytes}
	}
	b.close()
	for _, members := range b.structs {
		b.headers[typesChunk].data = appendList(b.headers[typesChunk].data, members)
	}
	bodies := slices.DeleteFunc(slices.Clone(b.drafts), func(d *draft) bool { return d.start == d.end })
	slices.SortStableFunc(b.drafts, func(x, y *draft) int { return cmp.Compare(x.rank, y.rank) })
	var image []byte
	var marks []mark
	for _, d := range b.drafts {
		marks = append(marks, mark{len(image), d.at})
		image = b.appendChunk(image, d)
		if len(image) > maxImageSize {
			b.Errorf(d.at, "the image grows larger than an EEPROM's %d bytes", maxImageSize)
			return vm.Image{}
		}
	}
	// relocate turns an offset in the section into one in the image.
	relocate := func(offset int) int {
		i := sort.Search(len(bodies), func(i int) bool { return bodies[i].end > offset })
		if i == len(bodies) {
			return len(image)
		}
		return offset - bodies[i].start + bodies[i].offset
	}
	for i := range b.Symbols.Lines {
		b.Symbols.Lines[i].Addr = relocate(b.Symbols.Lines[i].Addr)
	}
	for i := range b.Symbols.Labels {
		b.Symbols.Labels[i].Addr = skipLabels(image, relocate(b.Symbols.Labels[i].Addr))
	}
	if b.refusal != nil {
		for _, m := range b.marks {
			marks = append(marks, mark{relocate(m.offset), m.at})
		}
		b.placeRefusal(marks)
	}
	return vm.Image{Data: image}
}

func (b *builder) appendChunk(image []byte, d *draft) []byte {
	body := b.Section.Bytes[d.start:d.end]
	switch r := d.routine; {
	case d.rank == trailerRank:
		image = append(image, body...)
	case r != nil:
		d.data = appendList(appendList(append(d.data, r.result), r.types[:r.args]), r.types[r.args:])
		image = b.appendSized(image, d, appendList(d.data, body))
		entry := skipLabels(image, len(image)-len(body))
		b.Symbols.Procedures = append(b.Symbols.Procedures, vm.Procedure{Addr: entry, End: len(image), Name: r.name, Locals: r.locals})
	default:
		image = b.appendSized(image, d, append(d.data, body...))
	}
	d.offset = len(image) - len(body)
	return image
}

func (b *builder) appendSized(image []byte, d *draft, data []byte) []byte {
	if len(data) > maxListSize {
		b.Errorf(d.at, "chunk %q has %d bytes, which is more than %d", d.id, len(data), maxListSize)
	}
	return appendList(append(image, d.id), data)
}

// placeRefusal reports the verifier's error at the statement that made the byte.
func (b *builder) placeRefusal(marks []mark) {
	var nearest mark
	for _, m := range marks {
		if m.offset <= b.refusal.Offset && m.offset >= nearest.offset {
			nearest = m
		}
	}
	b.Errorf(nearest.at, "%s", b.refusal.Message)
}
