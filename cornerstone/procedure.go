package cornerstone

import "iter"

// The bits of a procedure's first byte, and of the first byte of an initialiser.
const (
	maxLocals       = 0x7F
	hasInitialisers = 0x80

	maxInitialised  = 0x3F // the highest local that an initialiser can name
	byteInitialiser = 0x40
	lastInitialiser = 0x80
)

// A procedure is a decoded procedure header.
type procedure struct {
	locals       int    // arguments included
	initialisers []byte // as they stand in the header
	code         int    // the address of the first instruction
}

// procedure decodes the header at addr. It reports false if the header does
// not lie within mod, or is longer than a block.
func (p *Program) procedure(mod *Module, addr int) (procedure, bool) {
	if !mod.holds(addr) {
		return procedure{}, false
	}
	header := p.object[addr:min(addr+blockSize, mod.end())]
	size := 1
	for more := header[0]&hasInitialisers != 0; more; {
		if size == len(header) || size+initialiserSize(header[size]) > len(header) {
			return procedure{}, false
		}
		more = header[size]&lastInitialiser == 0
		size += initialiserSize(header[size])
	}
	return procedure{locals: int(header[0] & maxLocals), initialisers: header[1:size], code: addr + size}, true
}

func initialiserSize(first byte) int {
	if first&byteInitialiser != 0 {
		return 2
	}
	return 3
}

// initialValues yields the locals that the header gives values, and those values.
func (proc procedure) initialValues() iter.Seq2[int, word] {
	return func(yield func(int, word) bool) {
		for rest := proc.initialisers; len(rest) > 0; rest = rest[initialiserSize(rest[0]):] {
			value := word(int8(rest[1]))
			if rest[0]&byteInitialiser == 0 {
				value = word(rest[1]) | word(rest[2])<<8
			}
			if local := int(rest[0] & maxInitialised); local < proc.locals && !yield(local, value) {
				return
			}
		}
	}
}
