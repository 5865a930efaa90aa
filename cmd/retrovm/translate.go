package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm"
)

// translateFlags are what asm and compile have in common.
type translateFlags struct {
	machineFlag
	Output string `short:"o" placeholder:"OUT" help:"The image to write, or - for standard output. The default is the source's name with the machine's extension."`
	Source string `arg:"" help:"The source."`
}

type asmCmd struct{ translateFlags }

func (c *asmCmd) Run(std streams) error {
	p, err := readSource(c.Source, c.Machine.format)
	if err != nil {
		return err
	}
	if p.kind == vm.SourceFile && c.Machine.format == nil {
		return fmt.Errorf("%s is not assembly: use \"retrovm compile\"", p.path)
	}
	p.kind = vm.AssemblyFile
	image, err := p.image()
	if err != nil {
		return err
	}
	return c.save(std, p.format, image)
}

type compileCmd struct {
	Layout pl0.Layout `placeholder:"NAME" help:"The image's layout: narrow (the default), wide-be (which RCOSjava loads) or wide-le."`
	translateFlags
}

func (c *compileCmd) Run(std streams) error {
	format := cmp.Or(c.Machine.format, pl0.Format)
	if format != pl0.Format {
		return usagef("there is no compiler for %s", format.Name)
	}
	p, err := readSource(c.Source, format)
	if err == nil && c.Machine.format == nil {
		err = p.foreign()
	}
	if err != nil {
		return err
	}
	if p.kind == vm.AssemblyFile {
		return fmt.Errorf("%s is assembly: use \"retrovm asm\"", p.path)
	}
	image, err := p.translate(format.Compile)
	if err != nil {
		return err
	}
	if c.Layout != pl0.Narrow {
		prog, err := pl0.Parse(image.Data)
		if err != nil {
			return err
		}
		image.Data = prog.Image(c.Layout)
	}
	return c.save(std, format, image)
}

func readSource(path string, format *vm.Format) (programFile, error) {
	p, err := readProgram(path, format)
	if err == nil && p.isImage() {
		err = fmt.Errorf("%s is a %s image, not a source", path, p.format.Name)
	}
	return p, err
}

// save writes an image, and its companion beside it.
func (f *translateFlags) save(std streams, format *vm.Format, image vm.Image) error {
	path := f.Output
	switch {
	case path == "":
		path = withExtension(f.Source, format.Extensions[0])
	case format.CompanionExtension != "" && (path == "-" || isSpecial(path)):
		return usagef("a %s image is two files, so it cannot go to %q", format.Name, path)
	case path == "-":
		return std.print(string(image.Data))
	}
	files := []outputFile{{path, image.Data}}
	if format.CompanionExtension != "" {
		if strings.EqualFold(filepath.Ext(path), format.CompanionExtension) {
			files[0].path = withExtension(path, format.Extensions[0])
		}
		files = append(files, outputFile{withExtension(path, format.CompanionExtension), image.Companion})
	}
	for _, file := range files {
		if sameFile(file.path, f.Source) {
			return fmt.Errorf("writing %s would overwrite the source: name another file with -o", file.path)
		}
	}
	return writeFiles(files...)
}

// withExtension replaces a path's extension, in upper case if the old one is.
func withExtension(path, extension string) string {
	old := filepath.Ext(path)
	if old != strings.ToLower(old) {
		extension = strings.ToUpper(extension)
	}
	return strings.TrimSuffix(path, old) + extension
}

// isSpecial reports whether a path exists and is no regular file.
func isSpecial(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
