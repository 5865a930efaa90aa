package vm

import (
	"fmt"
	"io/fs"

	"github.com/retrovm/retrovm/internal/setup"
)

// An Image is a program as it is stored.
type Image struct {
	Name string // the file's name, for messages
	Data []byte
	// Companion is the second file of a format that has one.
	Companion []byte
	// Symbols is set if the image was just made from a source.
	Symbols *Symbols
}

// A Source is the text of a program, in any encoding that people save it in.
type Source struct {
	Name string
	Text []byte
	// Includes, if set, is the source's folder, below which it may include files.
	Includes fs.FS
}

// A Launch is what a command line says about a run.
type Launch struct {
	Image Image
	// More holds the images that the arguments name, if the format's Args are [ImageArgs].
	More []Image
	// Names holds the arguments if the format's Args are [NameArgs].
	Names []string
	// Dialect is one of the format's Dialects, or empty for the default.
	Dialect string
}

// An ArgKind says what the arguments after a program are.
type ArgKind int

// The kinds of argument.
const (
	NoArgs    ArgKind = iota
	ImageArgs         // further images: more processes, or more disks
	NameArgs          // names of files in Env.Files
)

// A Match says how sure a format is that some bytes are its image.
type Match int

// The degrees of match.
const (
	NoMatch   Match = iota
	Plausible       // it parses, and looks like a program
	Certain         // it has the format's magic number
)

// A Format presents a machine to tools that do not know it. Name, Set and Load
// are required.
type Format struct {
	// Name is the machine's name, in lower case.
	Name string
	// Extensions are those of its images, in lower case with the dot; the first is the usual one.
	Extensions []string
	// CompanionExtension is the extension of the second file that every image has, if any.
	CompanionExtension string
	// AssemblyExtensions and SourceExtensions are the machine's own for what
	// Assemble and Compile read. Any machine's assembly may be in a .asm or .s
	// file that has a .machine directive.
	AssemblyExtensions, SourceExtensions []string
	// Dialects names the dialects, if there are several; the first is the default.
	Dialects []string
	Args     ArgKind
	Set      *InstructionSet

	// Sniff looks at a file's content. For a format with two files, it is given either file.
	Sniff func(data []byte) Match
	// Load checks an image and returns a machine that is ready to run it.
	Load func(Launch, Env) (Machine, error)
	// Info checks an image and describes it.
	Info func(Image) (Record, error)
	// Assemble and Disassemble handle the machine's container. If they are nil,
	// package asm takes an image to be nothing but code.
	Assemble    func(Source) (Image, error)
	Disassemble func(Image) (string, error)
	// Compile translates the machine's high-level languages.
	Compile func(Source) (Image, error)
}

// Start checks a launch against what the format takes, and loads it.
func (f *Format) Start(launch Launch, env Env) (Machine, error) {
	if launch.Dialect != "" {
		if err := setup.CheckDialect(f.Name, launch.Dialect, f.Dialects); err != nil {
			return nil, err
		}
	}
	if len(launch.More) > 0 && f.Args != ImageArgs || len(launch.Names) > 0 && f.Args != NameArgs {
		return nil, fmt.Errorf("%s takes no such arguments", f.Name)
	}
	m, err := f.Load(launch, env)
	if err != nil {
		return nil, err // not a nil pointer in an interface
	}
	return m, nil
}
