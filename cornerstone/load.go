package cornerstone

import (
	"encoding/binary"
	"fmt"
	"slices"
	"sort"

	"github.com/retrovm/retrovm/vm"
)

// Offsets in the header of a .MME file.
const (
	headerLastSector  = 0x0E // the last sector of the .OBJ file that holds code
	headerEntry       = 0x10
	headerRAMWords    = 0x16
	headerExportBlock = 0x1A
	headerExportWords = 0x1E
	headerSize        = 0x60
)

const (
	blockSize  = 256 // the unit in which MME pages code in
	sectorSize = 512

	maxModules       = 24
	maxGlobals       = 256
	maxModuleGlobals = firstSystemVariable
	maxModuleSize    = 1 << 16

	// signature begins the .MME files of known tools. MME itself does not read it.
	signature = "\x65\x0012345678\x16\x00\xAB\x00"
)

// A Program is a checked pair of .MME and .OBJ files. It must not be changed,
// and may be shared by any number of machines.
type Program struct {
	// Entry is the selector of the first procedure: its module's number, from 1,
	// times 256, plus its index in that module's Exports.
	Entry   uint16
	Modules []Module
	// Globals holds the initial values of the variables that all modules share.
	Globals []uint16
	// RAM is the initial content of RAM, from address 0.
	RAM []byte

	object   []byte // the whole .OBJ file
	codeSize int
}

// A Module is a run of procedures with variables of their own.
type Module struct {
	// Offset and Size give the module's place in the .OBJ file, in bytes.
	Offset, Size int
	// Globals holds the initial values of the module's variables.
	Globals []uint16
	// Exports holds the offsets, in the module, of the procedures that have selectors.
	Exports []uint16
}

func (mod *Module) end() int { return mod.Offset + mod.Size }

func (mod *Module) holds(addr int) bool { return addr >= mod.Offset && addr < mod.end() }

// Parse checks a .MME file and its .OBJ file. An error is a [*vm.FormatError].
func Parse(mme, obj []byte) (*Program, error) {
	p, err := parseTables(mme)
	if err != nil {
		return nil, err
	}
	if len(obj) < p.codeSize {
		return nil, objectError(len(obj), "the file ends, but its .MME file expects %d bytes of code", p.codeSize)
	}
	p.object, p.RAM = slices.Clone(obj), slices.Clone(p.RAM)
	mod, addr, _ := p.export(p.Entry)
	if _, ok := p.procedure(mod, addr); !ok {
		return nil, objectError(addr, "the entry procedure's header has no end")
	}
	return p, nil
}

func objectError(offset int, format string, args ...any) error {
	return &vm.FormatError{Format: "cornerstone .OBJ file", Offset: offset, Message: fmt.Sprintf(format, args...)}
}

// parseTables reads all that a .MME file says by itself.
func parseTables(mme []byte) (*Program, error) {
	r := &tableReader{data: mme}
	header := r.words(headerSize/2, "the header")
	if r.err != nil {
		return nil, r.err
	}
	field := func(offset int) int { return int(header[offset/2]) }
	p := &Program{Entry: header[headerEntry/2], codeSize: (field(headerLastSector) + 1) * sectorSize}
	r.modules(p)
	r.globals(p)
	r.offset = field(headerExportBlock) * blockSize
	r.exports(p, field(headerExportWords))
	if _, _, ok := p.export(p.Entry); !ok {
		r.fail(headerEntry, "the entry point is export %d of module %d, which does not exist", p.Entry&0xFF, p.Entry>>8)
	}
	if words := field(headerRAMWords); words > tupleFloor {
		r.fail(headerRAMWords, "%d words of initial RAM: want at most %d", words, tupleFloor)
	} else if words > 0 {
		r.offset = ramOffset(field(headerExportBlock), field(headerExportWords))
		p.RAM = r.bytes(2*words, "the initial RAM")
	}
	if r.err != nil {
		return nil, r.err
	}
	return p, nil
}

// ramOffset returns where a .MME file has its RAM. Export tables that fill
// their last block are followed by an empty one.
func ramOffset(exportBlock, exportWords int) int {
	return (exportBlock + 2*exportWords/blockSize + 1) * blockSize
}

// A tableReader reads a .MME file. After the first error it reads nothing.
type tableReader struct {
	data   []byte
	offset int
	err    error
}

func (r *tableReader) modules(p *Program) {
	count := r.count(1, maxModules, "the number of modules")
	p.Modules = make([]Module, count)
	for i := range p.Modules {
		mod := &p.Modules[i]
		lowest := p.Modules[max(i-1, 0)].Offset / blockSize
		mod.Offset = blockSize * r.count(lowest, p.codeSize/blockSize, "a module's first block")
		mod.Size = p.codeSize - mod.Offset
		if i > 0 {
			p.Modules[i-1].Size -= mod.Size
		}
	}
}

func (r *tableReader) globals(p *Program) {
	shared := r.count(0, maxGlobals, "the number of program globals")
	var counts [maxModules]int
	for i := range p.Modules {
		counts[i] = r.count(0, maxModuleGlobals, "the number of a module's globals")
	}
	p.Globals = r.words(shared, "the program globals")
	for i := range p.Modules {
		p.Modules[i].Globals = r.words(counts[i], "a module's globals")
	}
}

func (r *tableReader) exports(p *Program, words int) {
	for i := range p.Modules {
		if words == 0 {
			r.fail(headerExportWords, "the export tables are too short for %d modules", len(p.Modules))
		}
		mod := &p.Modules[i]
		count := r.count(0, words-1, "the number of a module's exports")
		start := r.offset
		mod.Exports = r.words(count, "an export table")
		for k, offset := range mod.Exports {
			if int(offset) >= mod.Size {
				r.fail(start+2*k, "export %d of module %d is at offset %d, outside its %d bytes", k, i+1, offset, mod.Size)
			}
		}
		words -= 1 + count
	}
}

// count reads a word that must lie between low and high.
func (r *tableReader) count(low, high int, what string) int {
	data := r.bytes(2, what)
	if data == nil {
		return 0
	}
	n := int(binary.LittleEndian.Uint16(data))
	if n < low || n > high {
		r.fail(r.offset-2, "%s is %d: want %d to %d", what, n, low, high)
		return 0
	}
	return n
}

func (r *tableReader) words(n int, what string) []uint16 {
	data := r.bytes(2*n, what)
	words := make([]uint16, len(data)/2)
	for i := range words {
		words[i] = binary.LittleEndian.Uint16(data[2*i:])
	}
	return words
}

func (r *tableReader) bytes(n int, what string) []byte {
	if r.offset+n > len(r.data) {
		r.fail(len(r.data), "the file ends, but needs %d bytes from byte %d for %s", n, r.offset, what)
	}
	if r.err != nil {
		return nil
	}
	r.offset += n
	return r.data[r.offset-n : r.offset]
}

func (r *tableReader) fail(offset int, format string, args ...any) {
	if r.err == nil {
		r.err = &vm.FormatError{Format: "cornerstone .MME file", Offset: offset, Message: fmt.Sprintf(format, args...)}
	}
}

// export returns the module and the address of the procedure that a selector names.
func (p *Program) export(selector uint16) (mod *Module, addr int, ok bool) {
	number, index := int(selector>>8), int(selector&0xFF)
	if number < 1 || number > len(p.Modules) || index >= len(p.Modules[number-1].Exports) {
		return nil, 0, false
	}
	mod = &p.Modules[number-1]
	return mod, mod.Offset + int(mod.Exports[index]), true
}

// moduleAt returns the index of the module that holds an address, or lies nearest.
func (p *Program) moduleAt(addr int) int {
	return max(sort.Search(len(p.Modules), func(i int) bool { return p.Modules[i].Offset > addr })-1, 0)
}
