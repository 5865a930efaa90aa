package k1bus

import (
	"bytes"
	"slices"
	"strings"
)

const (
	magic          = "K1D1"
	boardSize      = 4 // characters after the magic number
	deviceInfoSize = 6
	maxImageSize   = 1 << 16
	maxVariables   = 256 // globals, members of a struct, or arguments and locals together
	maxStructs     = 256 - int(firstStruct)

	// requiredChunks must all stand in this order. Only the last may be repeated.
	requiredChunks = "012345ABC"
)

// The bits of a card's requirements.
const (
	needsA4A5 = 1 << iota
	burstOutput
)

// A Program is a verified EEPROM image. It comes from [Parse], must not be
// changed, and may be shared between machines.
type Program struct {
	// Board is the four characters by which a host may recognise the card.
	Board string
	Class Class
	// NeedsA4A5 says that the card uses all six address lines.
	NeedsA4A5 bool
	// BurstOutput says that the card needs no hold time in block output.
	BurstOutput bool
	// CycleTime is the card's shortest bus cycle, in 128ths of a microsecond.
	CycleTime int
	// Priority is -log2 of the seconds that an interrupt may be kept waiting.
	Priority int
	// Subdevices is the number of channels or drives. The first globals point to them.
	Subdevices int

	DeviceName, CardName, Version, Copyright string
	// License and Help hold a paragraph in each string.
	License, Help []string

	// structs holds the member types of each struct, starting with type firstStruct.
	structs [][]dataType
	globals []dataType
	// procedures and commands are in the image's order.
	procedures, commands []*procedure
	// chunks lists every chunk up to the end mark, erased and private ones included.
	chunks []chunk

	image    []byte
	byID     [maxProcedureID + 1]*procedure
	byName   map[string]*procedure
	routines []*procedure // procedures and commands together, by address
	// targets holds, for translated code, the offsets to which switch instructions
	// jump, low byte first. switches says where the part for each begins.
	targets  []byte
	switches map[int]int
}

// Parse reads an EEPROM image and verifies all its code. Errors are
// [*vm.FormatError] values, whose messages begin with the kind of defect.
func Parse(image []byte) (*Program, error) {
	if len(image) == 0 || image[0] != identityChunk {
		return nil, refuse(0, "bad magic: want chunk '0' with %q", magic)
	}
	if len(image) > maxImageSize {
		return nil, refuse(maxImageSize, "bad chunk: the image has %d bytes, and an EEPROM at most %d", len(image), maxImageSize)
	}
	p := &Program{image: bytes.Clone(image), byName: map[string]*procedure{}, switches: map[int]int{}}
	chunks, err := splitChunks(p.image)
	if len(chunks) > 0 && !isIdentity(chunks[0].data) {
		return nil, refuse(0, "bad magic: chunk '0' must hold %q and %d more characters", magic, boardSize)
	}
	if err != nil {
		return nil, err
	}
	p.chunks = chunks
	for _, stage := range []func() error{p.checkOrder, p.readChunks, p.checkPublics, p.verify} {
		if err := stage(); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func isIdentity(data []byte) bool {
	return len(data) == len(magic)+boardSize && bytes.HasPrefix(data, []byte(magic))
}

func (p *Program) checkOrder() error {
	seen := 0
	for _, c := range p.chunks {
		rank, fits := strings.IndexByte(requiredChunks, c.id), true
		switch {
		case rank == seen:
			seen++
		case c.id == procedureChunk, c.id == endChunk:
			fits = seen == len(requiredChunks)
		case c.id == commandChunk:
			fits = seen > strings.IndexByte(requiredChunks, globalsChunk)
		case rank >= 0 && rank < seen:
			return refuse(c.offset, "bad chunk: chunk %q is repeated", c.id)
		case rank >= 0:
			fits = false
		}
		if !fits {
			return refuse(c.offset, "bad chunk: chunk %q must come before this chunk %q", requiredChunks[seen], c.id)
		}
	}
	return nil
}

func (p *Program) readChunks() error {
	for _, c := range p.chunks {
		if err := p.readChunk(c); err != nil {
			return err
		}
	}
	return nil
}

func (p *Program) readChunk(c chunk) error {
	switch c.id {
	case identityChunk:
		p.Board = latin1(c.data[len(magic):])
	case deviceInfoChunk:
		return p.readDeviceInfo(c)
	case deviceNameChunk:
		p.DeviceName = latin1(c.data)
	case cardNameChunk:
		p.CardName = latin1(c.data)
	case versionChunk:
		p.Version = latin1(c.data)
	case copyrightChunk:
		p.Copyright = latin1(c.data)
	case licenseChunk:
		p.License = append(p.License, paragraphs(c)...)
	case helpChunk:
		p.Help = append(p.Help, paragraphs(c)...)
	case typesChunk:
		return p.readStructs(c)
	case globalsChunk:
		return p.readGlobals(c)
	case procedureChunk, commandChunk:
		return p.addProcedure(c)
	case endChunk:
		if len(c.data) > 0 {
			return refuse(c.offset, "bad chunk: the end mark holds %d bytes, and must be empty", len(c.data))
		}
	}
	return nil
}

func (p *Program) readDeviceInfo(c chunk) error {
	d := c.data
	if len(d) < deviceInfoSize {
		return refuse(c.offset, "bad chunk: the device information has %d bytes, and needs %d", len(d), deviceInfoSize)
	}
	p.Class = Class(d[0]) | Class(d[1])<<8
	p.NeedsA4A5, p.BurstOutput = d[2]&needsA4A5 != 0, d[2]&burstOutput != 0
	p.CycleTime, p.Priority, p.Subdevices = int(d[3]), int(d[4]), int(d[5])
	return nil
}

// paragraphs reads a chunk of text. No host need look inside one, so bytes that
// are no list are not refused, but become the last paragraph.
func paragraphs(c chunk) []string {
	var texts []string
	for r := c.reader(); r.more(); {
		rest := r.data
		paragraph := r.list("a paragraph")
		if r.err != nil {
			paragraph = rest
		}
		texts = append(texts, latin1(paragraph))
	}
	return texts
}

func (p *Program) readStructs(c chunk) error {
	r := c.reader()
	for r.more() {
		p.structs = append(p.structs, asTypes(r.list("a list of members")))
	}
	if r.err != nil {
		return r.err
	}
	if len(p.structs) > maxStructs {
		return refuse(c.offset, "bad type: %d struct types are more than %d", len(p.structs), maxStructs)
	}
	for i, members := range p.structs {
		if err := p.checkTypes(c, members, "member", firstStruct+dataType(i)); err != nil {
			return err
		}
	}
	return nil
}

func (p *Program) readGlobals(c chunk) error {
	p.globals = asTypes(c.data)
	for i := range p.Subdevices {
		if i >= len(p.globals) || p.globals[i] < firstStruct {
			return refuse(c.offset, "bad type: global %d must be a struct, since the card has %d subdevices", i, p.Subdevices)
		}
	}
	return p.checkTypes(c, p.globals, "global", "the driver")
}

// checkTypes checks the types of the variables that an owner declares in chunk c.
func (p *Program) checkTypes(c chunk, types []dataType, noun string, owner any) error {
	if len(types) > maxVariables {
		return refuse(c.offset, "bad type: %v has %d %ss, which is more than %d", owner, len(types), noun, maxVariables)
	}
	for i, t := range types {
		if _, defined := p.members(t); t == voidType || t >= firstStruct && !defined {
			return refuse(c.offset, "bad type: %s %d of %v has type %d, which is void or undefined", noun, i, owner, t)
		}
	}
	return nil
}

func (p *Program) addProcedure(c chunk) error {
	proc, err := readProcedure(c)
	switch {
	case err != nil:
		return err
	case proc.id > maxProcedureID:
		return refuse(c.offset, "bad procedure: ID %d is over %d", proc.id, maxProcedureID)
	case proc.id == commandID && p.byName[proc.name] != nil, proc.id != commandID && p.byID[proc.id] != nil:
		return refuse(c.offset, "bad procedure: %s is defined twice", proc.title())
	case proc.id != commandID && p.byID[initID] != nil:
		return refuse(c.offset, "bad procedure: %s follows init, which must be the last", proc.title())
	case proc.result != voidType && proc.result != int16Type:
		return refuse(c.offset, "bad type: the result of %s is %v, and must be void or int16", proc.title(), proc.result)
	case proc.id == commandID:
		p.commands, p.byName[proc.name] = append(p.commands, proc), proc
	default:
		p.procedures, p.byID[proc.id] = append(p.procedures, proc), proc
	}
	p.routines = append(p.routines, proc)
	proc.variables = slices.Concat(proc.args, proc.locals)
	return p.checkTypes(c, proc.variables, "local", proc.title())
}

// checkPublics checks that the procedures which a host calls are there, and
// take what it passes.
func (p *Program) checkPublics() error {
	sameSort := func(a, b dataType) bool { return a.cell() == b.cell() }
	for id := range firstInternalID {
		want, proc := &publics[id], p.byID[id]
		switch {
		case proc == nil && slices.ContainsFunc(want.neededBy, p.Class.Has):
			return refuse(p.chunks[len(p.chunks)-1].offset, "bad procedure: this card needs procedure %d (%s), which is missing", id, want.name)
		case proc == nil, want.name == "":
		case proc.result != want.result || !slices.EqualFunc(proc.args, want.args, sameSort):
			return refuse(proc.header, "bad procedure: %s must take (%s) and return %v",
				proc.title(), strings.Join(typeList(want.args), ", "), want.result)
		}
	}
	return nil
}
