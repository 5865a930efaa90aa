package asm

import (
	"bytes"
	"io/fs"
	"math"
	"path"
	"strings"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
)

// readFile assembles a file of job.files, which lies in folder dir of the includes.
func (a *Assembler) readFile(name, dir string, depth int) {
	number := 0
	for line := range strings.Lines(a.files[name]) {
		number++
		line = strings.TrimSuffix(line, "\n")
		rest, _, _ := Arg{line, place{file: name, line: line, number: number}}.from(0).Cut(";")
		for rest = withoutAddress(rest); rest.Text != "" && !a.stopped; {
			a.current, rest = a.language.cutStatement(rest)
			a.statements++
			if a.container.Statement == nil || !a.container.Statement(&a.current) {
				a.execute(&a.current, dir, depth)
			}
		}
		if a.stopped {
			return
		}
	}
}

func (a *Assembler) execute(s *Statement, dir string, depth int) {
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
		a.include(s.Args, dir, depth)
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

func (a *Assembler) include(arg Arg, dir string, depth int) {
	written := arg.Text
	if len(written) >= 2 && arg.IsString() && strings.HasSuffix(written, `"`) {
		written = written[1 : len(written)-1] // no escapes: a backslash separates folders
	}
	written = strings.ReplaceAll(written, `\`, "/")
	inside := path.Join(dir, written)
	// Messages name the file as they name the source, from the user's own folder.
	name := path.Join(path.Dir(a.source.Name), inside)
	switch {
	case written == "":
		a.stop(arg, "want the name of a file to include")
	case a.source.Includes == nil:
		a.stop(arg, "cannot include %s: the source has no folder", written)
	case path.IsAbs(written) || !fs.ValidPath(inside):
		a.stop(arg, "cannot include %s: it lies outside the source's folder", written)
	case depth == maxIncludeDepth:
		a.stop(arg, "includes are nested more than %d deep", maxIncludeDepth)
	}
	if a.stopped {
		return
	}
	if _, ok := a.files[name]; !ok {
		data, err := vm.ReadFile(a.source.Includes, inside)
		if err != nil {
			a.stop(arg, "cannot include %s: %v", written, err)
			return
		}
		a.files[name] = text.Decode(data)
	}
	if a.read += len(a.files[name]); a.read > maxSource-len(a.source.Text) {
		a.stop(arg, "the source is larger than %d MiB with what it includes", maxSource>>20)
		return
	}
	a.readFile(name, path.Dir(inside), depth+1)
}
