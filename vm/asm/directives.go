package asm

import (
	"bytes"
	"math"
	"strings"

	"github.com/retrovm/retrovm/vm"
)

// assembleFile assembles one of job.files.
func (a *Assembler) assembleFile(name string) {
	number := 0
	for line := range strings.Lines(a.files[name]) {
		number++
		line = strings.TrimSuffix(line, "\n")
		if len(line) > maxLine {
			a.refuse(Arg{at: place{file: name, number: number}}, "the line is longer than %d KiB", maxLine>>10)
			return
		}
		rest, _, _ := Arg{line, place{file: name, line: line, number: number}}.from(0).Cut(";")
		for rest = withoutAddress(rest); rest.Text != "" && !a.stopped; {
			a.current, rest = a.language.cutStatement(rest)
			a.statements++
			if a.container.Statement == nil || !a.container.Statement(&a.current) {
				a.execute(&a.current)
			}
			a.checkCounts()
		}
		if a.stopped {
			return
		}
	}
}

func (a *Assembler) execute(s *Statement) {
	switch s.Op {
	case ":":
		a.label(a.Scope, s.Name)
	case "::":
		a.label("", s.Name)
	case "=":
		// A constant that depends on itself thus stays undefined.
		if v, ok := a.evaluate(s.Args); ok {
			a.Define(s.Name, v)
		}
	case ".machine":
		if !strings.EqualFold(s.Args.Text, a.language.Machine) {
			a.stop(s.Args, "this is the assembler for %s, but the source is for %s", a.language.Machine, describe(s.Args.Text))
		}
	case ".byte":
		for _, arg := range a.Args(s, 1, math.MaxInt) {
			if arg.IsString() {
				a.Emit(a.String(arg)...)
			} else {
				a.Emit(byte(a.EvalIn(arg, math.MinInt8, math.MaxUint8)))
			}
		}
	case ".word":
		for _, arg := range a.Args(s, 1, math.MaxInt) {
			a.EmitWord(a.EvalIn(arg, math.MinInt16, math.MaxUint16))
		}
	case ".string":
		a.Emit(a.String(s.Args)...)
	case ".fill":
		a.fill(a.Args(s, 1, 2))
	case ".include":
		a.include(s.Args)
	default:
		a.Emit(a.Encode(s)...)
	}
}

// Args returns a statement's comma-separated arguments, and reports a count
// outside least to most. It always returns a count within them.
func (a *Assembler) Args(s *Statement, least, most int) []Arg {
	args := s.Args.Split()
	if len(args) > most {
		a.Errorf(args[most], "too many operands: %s takes at most %d", s.Op, most)
		return args[:most]
	}
	for len(args) < least {
		end := s.Args.from(len(s.Args.Text))
		a.Errorf(end, "missing operand: %s takes at least %d", s.Op, least)
		args = append(args, end)
	}
	return args
}

func (a *Assembler) label(scope string, name Arg) {
	a.checkAligned()
	a.define(scope, name, a.Here())
	if a.Section.Code {
		a.Symbols.Labels = append(a.Symbols.Labels, vm.Label{Addr: a.Here(), Name: name.Text})
	}
}

func (a *Assembler) fill(args []Arg) {
	count, value := a.EvalIn(args[0], 0, maxOutput), 0
	if len(args) > 1 {
		value = a.EvalIn(args[1], math.MinInt8, math.MaxUint8)
	}
	a.Emit(bytes.Repeat([]byte{byte(value)}, count)...)
}
