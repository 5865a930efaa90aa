// Package asm assembles and disassembles for any [vm.InstructionSet].
//
// Tools call [Assemble] and [Disassemble] with a machine's [vm.Format]. A machine
// whose image is nothing but code needs no more than that.
//
// A machine with headers, segments or data describes its [Language]. Its
// [Container] adds the directives for them, and its disassembler writes those
// directives to a [Listing], which does the code.
//
// docs/assembly.md describes the syntax.
package asm
