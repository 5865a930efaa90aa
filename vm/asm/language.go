package asm

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
)

// After freePasses an instruction may no longer shrink, so that two whose sizes
// depend on each other cannot take turns for ever.
const freePasses = 8

// Assemble returns the image that src describes. Mistakes are reported as
// [*vm.SourceError] values, joined with [errors.Join].
func Assemble(format *vm.Format, src vm.Source) (vm.Image, error) {
	if format.Assemble != nil {
		return format.Assemble(src)
	}
	return Language{Machine: format.Name, Set: format.Set}.Assemble(src)
}

// Disassemble returns a listing that [Assemble] turns back into the same bytes.
func Disassemble(format *vm.Format, image vm.Image) (string, error) {
	if format.Disassemble != nil {
		return format.Disassemble(image)
	}
	if len(image.Data) > maxOutput {
		return "", &vm.FormatError{Format: format.Name + " image", Offset: maxOutput, Message: fmt.Sprintf("larger than %d MiB", maxOutput>>20)}
	}
	listing := Language{Machine: format.Name, Set: format.Set}.NewListing()
	listing.Code(Block{Code: image.Data})
	return listing.String(), nil
}

// A Language is one machine's assembly language. Machine and Set are required.
type Language struct {
	// Machine is the name that a .machine directive must give.
	Machine string
	Set     *vm.InstructionSet
	// Order is the byte order of .word. Nil means low byte first.
	Order binary.AppendByteOrder
	// NameChars are allowed in a name after its first character, besides letters,
	// digits, "_" and ".". An operator among them needs a blank before it.
	NameChars string
	// Charset gives the byte for a character beyond ASCII. Nil means Latin-1.
	Charset func(rune) (b byte, ok bool)
	// Container is called at the start of every pass over the source, and must
	// keep nothing from one pass to the next. Nil means an image of bare code.
	Container func(*Assembler) Container
}

// A Container builds a machine's image around the code during one pass.
// Early passes see wrong values for names that are defined further on, so the
// hooks must cope with any value. Only the last pass's errors and image count.
type Container struct {
	// Statement, if set, sees each statement first, and reports whether it has
	// dealt with it. If not, it may have changed it.
	Statement func(*Statement) (done bool)
	// Value, if set, is asked first about each name in an expression.
	Value func(name string) (value int, ok bool)
	// Finish returns the image. If nil, the image is the first section's bytes.
	Finish func() vm.Image
}

// Assemble reads src as often as it takes for all names to keep their values,
// and returns the image with its Name and, unless the container gave some, Symbols.
func (l Language) Assemble(src vm.Source) (vm.Image, error) {
	if len(src.Text) > maxSource {
		return vm.Image{}, &vm.SourceError{File: src.Name, Line: 1, Column: 1, Message: fmt.Sprintf("the source is larger than %d MiB", maxSource>>20)}
	}
	if l.Order == nil {
		l.Order = binary.LittleEndian
	}
	j := &job{
		language:  l,
		source:    src,
		mnemonics: newMnemonics(l.Set),
		files:     map[string]string{src.Name: text.Decode(src.Text)},
		contents:  map[string][]byte{},
		sizes:     map[int]int{},
	}
	for j.pass = 1; ; j.pass++ {
		a := newAssembler(j)
		image := a.run()
		settled := j.pass > 1 && maps.EqualFunc(a.names, j.previous, func(x, y definition) bool { return x.value == y.value })
		if !settled && !a.refused && j.pass < maxPasses && (!a.stopped || j.pass < freePasses) {
			j.previous = a.names
			continue
		}
		if !settled && !a.stopped {
			a.reportUnsettled()
		}
		if len(a.errs) > 0 {
			return vm.Image{}, errors.Join(a.errs...)
		}
		image.Name = src.Name
		if image.Symbols == nil {
			image.Symbols = a.sortedSymbols()
		}
		return image, nil
	}
}

// A job is what lasts from one pass to the next.
type job struct {
	language  Language
	source    vm.Source
	mnemonics mnemonics
	files     map[string]string // decoded text by name
	contents  map[string][]byte // what has been read from the source's folder, by path
	pass      int
	previous  map[string]definition // the names of the pass before
	sizes     map[int]int           // each instruction's latest size, by statement number
}
