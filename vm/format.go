package vm

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// maxImageSize is the largest file that ReadFile reads. A UCSD volume has up to 16 MiB.
const maxImageSize = 64 << 20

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
	// Companion is the extension of the second file that every image has, if any.
	Companion string
	// AssemblyExtensions and SourceExtensions are the machine's own for what
	// Assemble and Compile read. Any machine's assembly may be in a .asm or .s
	// file that has a .machine directive.
	AssemblyExtensions, SourceExtensions []string
	// Dialects names the dialects, if there are several; the first is the default.
	Dialects []string
	Args     ArgKind
	Set      *InstructionSet

	// Sniff looks at a file's content. For a format with a Companion, it is given either file.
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
	switch {
	case launch.Dialect != "" && len(f.Dialects) == 0:
		return nil, fmt.Errorf("%s has no dialects", f.Name)
	case launch.Dialect != "" && !slices.Contains(f.Dialects, launch.Dialect):
		return nil, fmt.Errorf("%s has no dialect %q: want %s", f.Name, launch.Dialect, strings.Join(f.Dialects, ", "))
	case len(launch.More) > 0 && f.Args != ImageArgs, len(launch.Names) > 0 && f.Args != NameArgs:
		return nil, fmt.Errorf("%s takes no such arguments", f.Name)
	}
	m, err := f.Load(launch, env)
	if err != nil {
		return nil, err // not a nil pointer in an interface
	}
	return m, nil
}

// Open reads the named image. If the format has a Companion, either file may be
// named, and the other is looked for beside it in any letter case.
func (f *Format) Open(fsys fs.FS, name string) (Image, error) {
	data, err := ReadFile(fsys, name)
	if err != nil {
		return Image{}, err
	}
	if f.Companion == "" {
		return Image{Name: name, Data: data}, nil
	}
	ext, partnerExt := path.Ext(name), f.Companion
	namedCompanion := strings.EqualFold(ext, f.Companion)
	if namedCompanion {
		partnerExt = f.Extensions[0]
	}
	if ext != strings.ToLower(ext) {
		partnerExt = strings.ToUpper(partnerExt)
	}
	partnerName := foldName(fsys, strings.TrimSuffix(name, ext)+partnerExt)
	partner, err := ReadFile(fsys, partnerName)
	if err != nil {
		return Image{}, fmt.Errorf("%s needs its partner %s: %w", name, partnerName, err)
	}
	if namedCompanion {
		return Image{Name: partnerName, Data: partner, Companion: data}, nil
	}
	return Image{Name: name, Data: data, Companion: partner}, nil
}

// foldName returns name, or if there is no such file, one that differs only in case.
func foldName(fsys fs.FS, name string) string {
	if _, err := fs.Stat(fsys, name); errors.Is(err, fs.ErrNotExist) {
		entries, _ := fs.ReadDir(fsys, path.Dir(name)) // opening name will report the trouble
		for _, entry := range entries {
			if strings.EqualFold(entry.Name(), path.Base(name)) {
				return path.Join(path.Dir(name), entry.Name())
			}
		}
	}
	return name
}

// ReadFile is like [fs.ReadFile], but refuses more than 64 MiB, which is more
// than any image or source has.
func ReadFile(fsys fs.FS, name string) ([]byte, error) {
	file, err := fsys.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var size int64 // only a hint: a pipe has none, and a file may grow
	if info, err := file.Stat(); err == nil {
		size = max(info.Size(), 0)
	}
	if size <= maxImageSize {
		data := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
		if size, err = data.ReadFrom(io.LimitReader(file, maxImageSize+1)); size <= maxImageSize {
			return data.Bytes(), err
		}
	}
	return nil, &fs.PathError{Op: "read", Path: name, Err: fmt.Errorf("larger than %d MiB", maxImageSize>>20)}
}
