package cornerstone

import (
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"strings"

	"github.com/retrovm/retrovm/vm/asm"
)

// maxFileSize is the most that the assembler puts in either file.
const maxFileSize = 16 << 20

// casData is all that a source emits outside procedures.
type casData struct {
	ram []*asm.Section // each .ramorg begins one; origins count bytes
	// labelled says that data continues a label's. Otherwise the first operand of
	// a data directive may be its label, in Chisel's older syntax.
	labelled  bool
	lastLabel string

	object asm.Section // after the code of the .OBJ file
	// These reproduce images that no assembler's own rules would give.
	rawObject bool
	prefix    asm.Section    // before the first module
	patches   []*asm.Section // over the .MME file
	layout    *tableLayout
}

func (c *casPass) setOrigin(words int) {
	c.ram, c.lastLabel = append(c.ram, &asm.Section{Origin: 2 * words}), ""
	c.endData()
}

// endData makes RAM the current section again, with no label in force.
func (c *casPass) endData() { c.Section, c.labelled = c.ram[len(c.ram)-1], false }

// dataStatement handles the directives for RAM and for the .OBJ file's data.
func (c *casPass) dataStatement(s *asm.Statement) bool {
	switch s.Op {
	case "::":
		c.endData()
		c.dataLabel(s.Name)
		c.labelled = true
	case ".string", ".byte", ".bytes", ".word", ".words":
		args := c.Args(s, 1, math.MaxInt)
		if !c.labelled && len(args) > 1 && !isLiteral(args[0].Text) && !args[0].IsString() {
			if !strings.EqualFold(args[0].Text, c.lastLabel) {
				c.dataLabel(args[0])
			}
			args = args[1:]
		}
		c.emitData(s.Op, args)
	case ".fill":
		args := append(c.Args(s, 1, 2), asm.Arg{Text: "0"})
		c.Emit(bytes.Repeat([]byte{c.byte(args[1])}, c.valueIn(args[0], 0, maxFileSize))...)
	case ".ramorg":
		c.setOrigin(c.valueIn(s.Args, 0, tupleFloor))
	case ".objstring", ".objpacked", ".objinclude":
		c.objectStatement(s)
	case ".raw":
		c.beginRaw(c.Args(s, 1, 2))
	case ".mmelayout":
		args := c.Args(s, 3, 3)
		c.layout = &tableLayout{int(c.word(args[0])), int(c.word(args[1])), c.valueIn(args[2], 0, maxFileSize)}
	default:
		return false
	}
	if c.Section == c.ram[len(c.ram)-1] && c.Here() > 2*tupleFloor {
		c.Errorf(s.Pos(), "the data in RAM reaches word %d: want at most %d words", c.Here()/2, tupleFloor)
	}
	return true
}

func (c *casPass) dataLabel(name asm.Arg) {
	c.Emit(make([]byte, c.Here()%2)...)
	c.define(dataSymbol, name, c.Here()/2)
	c.lastLabel = name.Text
}

func (c *casPass) byte(arg asm.Arg) byte { return byte(c.valueIn(arg, math.MinInt8, math.MaxUint8)) }

func (c *casPass) emitData(directive string, args []asm.Arg) {
	for _, arg := range args {
		switch {
		case strings.HasSuffix(directive, "string"):
			text := c.String(arg)
			if len(text) > math.MaxUint16 {
				c.Errorf(arg, "the string has %d characters: want at most %d", len(text), math.MaxUint16)
			}
			c.EmitWord(len(text))
			c.Emit(text...)
		case strings.HasPrefix(directive, ".word"):
			c.EmitWord(int(c.word(arg)))
		case arg.IsString():
			c.Emit(c.String(arg)...)
		default:
			c.Emit(c.byte(arg))
		}
	}
}

func (c *casPass) objectStatement(s *asm.Statement) {
	most := 2
	if s.Op == ".objpacked" {
		most = math.MaxInt
	}
	args, lastLabel := c.Args(s, 2, most), c.lastLabel
	if c.Section = &c.object; len(c.object.Bytes) == 0 {
		c.EmitWord(0) // so that no label is 0
	}
	c.dataLabel(c.name(args[0]))
	if s.Op == ".objinclude" {
		c.Emit(c.includedData(args[1])...)
	} else {
		c.emitData(s.Op, args[1:])
	}
	c.lastLabel = lastLabel
	c.endData()
}

// includedData returns the bytes of a file, inflated if its name ends in .gz.
func (c *casPass) includedData(name asm.Arg) []byte {
	data := c.ReadFile(name)
	if len(data) == 0 || !strings.HasSuffix(strings.ToLower(strings.Trim(name.Text, `"`)), ".gz") {
		return data
	}
	inflated, ok := c.inflated[&data[0]]
	if ok {
		return inflated
	}
	r, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		inflated, err = io.ReadAll(io.LimitReader(r, maxFileSize+1)) // Emit reports the excess
	}
	if err != nil {
		c.Errorf(name, "cannot inflate %s: %v", name.Text, err)
		return nil
	}
	c.inflated[&data[0]] = inflated
	return inflated
}

// beginRaw directs the data that follows to a place that has no other directive.
func (c *casPass) beginRaw(args []asm.Arg) {
	switch place := strings.ToLower(args[0].Text); {
	case place == "prefix" && len(args) == 1 && len(c.modules) == 0:
		c.Section = &c.prefix
	case place == "data" && len(args) == 1:
		c.Section, c.rawObject = &c.object, true
	case place == "mme" && len(args) == 2:
		c.Section = &asm.Section{Origin: c.valueIn(args[1], 0, maxFileSize)}
		c.patches = append(c.patches, c.Section)
	default:
		c.Errorf(args[0], "want .raw data, .raw mme, OFFSET or, before the first module, .raw prefix")
	}
	c.labelled = true
}

func (c *casPass) initialRAM() []byte {
	ram := overlay(nil, c.ram)
	return append(ram, make([]byte, len(ram)%2)...)
}

func (c *casPass) objectData() []byte {
	data := c.object.Bytes
	if c.rawObject {
		return data
	}
	return append(data, make([]byte, max(len(data)%2, 2-len(data)))...)
}

func (c *casPass) patchedTables(p *Program) []byte {
	layout := p.usualLayout()
	if c.layout != nil {
		layout = *c.layout
	}
	return overlay(p.tables(layout), c.patches)
}

// overlay copies sections to their origins in data, which grows to hold them.
func overlay(data []byte, sections []*asm.Section) []byte {
	for _, s := range sections {
		if len(s.Bytes) > 0 {
			data = append(data, make([]byte, max(s.Origin+len(s.Bytes)-len(data), 0))...)
			copy(data[s.Origin:], s.Bytes)
		}
	}
	return data
}
