package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/lucidata/flex"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// hostFiles opens the paths of the command line as they are written, which an
// [os.DirFS] does not.
type hostFiles struct{}

func (hostFiles) Open(name string) (fs.File, error) { return os.Open(name) }

// A programFile is an image or a source that the command line names.
type programFile struct {
	path   string
	data   []byte
	format *vm.Format
	kind   vm.FileKind
}

// readProgram reads a file and finds what it holds. A nil format is detected.
func readProgram(path string, format *vm.Format) (programFile, error) {
	data, err := vm.ReadFile(hostFiles{}, path)
	if err != nil {
		return programFile{}, err
	}
	if len(data) == 0 {
		return programFile{}, fmt.Errorf("%s is empty", path)
	}
	p := programFile{path: path, data: data, format: format}
	if format == nil {
		err = p.detect()
		return p, err
	}
	if p.kind = format.Kind(path, data); p.kind == vm.ImageFile && flex.IsImage(data) && !p.isImage() {
		return p, p.flexDiskError()
	}
	ext := strings.ToLower(filepath.Ext(path))
	namedImage := slices.Contains(format.Extensions, ext) || ext != "" && ext == format.CompanionExtension
	if p.kind == vm.ImageFile && !namedImage && !p.isImage() && isText(data) {
		if p.kind = vm.AssemblyFile; format.Compile != nil {
			p.kind = vm.SourceFile
		}
	}
	return p, nil
}

// isImage reports whether the file's content is an image, whatever its name.
func (p programFile) isImage() bool {
	return p.format.Sniff != nil && p.format.Sniff(p.data) != vm.NoMatch
}

// foreign returns an error if a file that was taken to be for its format, without
// the user saying so, is plainly for another machine.
func (p programFile) foreign() error {
	if other, _, err := vm.Detect(p.path, p.data, formats...); err == nil && other.Name != p.format.Name && !p.isImage() {
		return fmt.Errorf("%s is for %s, not %s", p.path, other.Name, p.format.Name)
	}
	return nil
}

func isText(data []byte) bool {
	const head = 64 << 10
	content := text.Decode(data[:min(len(data), head)])
	return content != "" && !strings.ContainsFunc(content, func(r rune) bool { return unicode.IsControl(r) && !unicode.IsSpace(r) })
}

// image returns the file's image, which a source is first translated to.
func (p programFile) image() (vm.Image, error) {
	switch {
	case p.kind == vm.AssemblyFile:
		return p.translate(func(source vm.Source) (vm.Image, error) { return asm.Assemble(p.format, source) })
	case p.kind == vm.SourceFile:
		return p.translate(p.format.Compile)
	case p.format.CompanionExtension != "":
		return p.format.Open(hostFiles{}, filepath.ToSlash(p.path))
	}
	return vm.Image{Name: p.path, Data: p.data}, nil // a pipe cannot be read twice
}

// translate gives the file to an assembler or a compiler, which may include
// files from below its folder.
func (p programFile) translate(translator func(vm.Source) (vm.Image, error)) (vm.Image, error) {
	source := vm.Source{Name: p.path, Text: p.data}
	// A source in a folder that cannot be listed still works, if it includes nothing.
	if root, err := os.OpenRoot(filepath.Dir(p.path)); err == nil {
		defer root.Close()
		source.Includes = root.FS()
	}
	image, err := translator(source)
	return image, p.blame(err)
}

// blame puts the file's name before an error that does not say where it is from.
func (p programFile) blame(err error) error {
	if _, placed := errors.AsType[*vm.SourceError](err); err == nil || placed || strings.Contains(err.Error(), p.path) {
		return err
	}
	return fmt.Errorf("%s: %w", p.path, err)
}

// openImage reads a program as an image.
func openImage(path string, format *vm.Format) (programFile, vm.Image, error) {
	p, err := readProgram(path, format)
	if err != nil {
		return p, vm.Image{}, err
	}
	image, err := p.image()
	return p, image, err
}
