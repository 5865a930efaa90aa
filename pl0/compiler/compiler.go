// Package compiler translates Wirth's PL/0, and RCOS's language PLL/2, to the
// P-code that package pl0 runs. docs/pl0-languages.md describes both.
//
// It works in one pass, as Wirth's does, and is meant to be read in this order:
//
//	scanner.go     turns text into tokens
//	parser.go      what both grammars use: matching tokens, recovering from mistakes
//	scope.go       what names stand for
//	block.go       blocks and statements, as far as the languages agree
//	expression.go  expressions
//	wirth.go       the rest of PL/0
//	pll.go         the rest of PLL/2
//	standard.go    PLL/2's standard procedures and functions
//	generator.go   the back end: instructions, jumps and debugging symbols
//
// Each rule of a grammar is a method of the parser, which calls the generator as
// it recognises the rule's parts. There is no syntax tree.
package compiler

import (
	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
)

// Limits on a source, besides those of the machine.
const (
	maxSourceSize = 16 << 20
	maxNameLength = 255
	maxParameters = 255
	maxLevels     = 100  // of procedures within procedures
	maxNesting    = 1000 // of statements and expressions within each other
	maxErrors     = 20
)

// Compile translates a source, which is PLL/2 if its first word is PROGRAM and
// otherwise PL/0. The image is in the narrow layout, and has Symbols.
//
// Mistakes are reported as [*vm.SourceError] values, joined with [errors.Join].
func Compile(src vm.Source) (vm.Image, error) {
	mistakes := &errorList{file: src.Name}
	if len(src.Text) > maxSourceSize {
		mistakes.add(position{line: 1}, "the source has %d bytes: want at most %d MiB", len(src.Text), maxSourceSize>>20)
		return vm.Image{}, mistakes.err()
	}
	mistakes.source = text.Decode(src.Text)
	p := newParser(mistakes)
	mistakes.collect(p.program)
	if err := mistakes.err(); err != nil {
		return vm.Image{}, err
	}
	return p.gen.image(src.Name, mistakes.source), nil
}
