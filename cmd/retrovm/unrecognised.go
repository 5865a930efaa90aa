package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/retrovm/retrovm/lucidata/flex"
	"github.com/retrovm/retrovm/vm"
)

// detect finds a file's format and kind. Where the content is no machine's image,
// the error says what it is instead, or what each machine has against it.
func (p *programFile) detect() (err error) {
	p.format, p.kind, err = vm.Detect(p.path, p.data, formats...)
	switch {
	case err == nil && (p.kind != vm.ImageFile || p.isImage()):
		return nil
	case flex.IsImage(p.data):
		return p.flexDiskError()
	case err == nil && isText(p.data):
		return fmt.Errorf("%s is text, not an image for %s; if it is a source, end its name in %s, or begin it with a .machine directive",
			p.path, p.format.Name, sourceExtensions())
	case err == nil: // a damaged image, whose loader will say where
		return nil
	case isText(p.data):
		return fmt.Errorf("%w; name its machine with --machine", err)
	}
	return fmt.Errorf("%w; name its machine with --machine%s", err, objections(p.data))
}

func (p programFile) flexDiskError() error {
	return fmt.Errorf(`%s is a FLEX disk, not a program; "retrovm volume ls" lists its files, and "retrovm volume get" takes one out`, p.path)
}

// sourceExtensions lists the extensions by which a source is known.
func sourceExtensions() string {
	var all []string
	for _, format := range formats {
		all = slices.Concat(all, format.SourceExtensions, format.AssemblyExtensions)
	}
	return strings.Join(all, ", ")
}

// objections returns a line for each machine, saying why data is not its image.
func objections(data []byte) string {
	var lines strings.Builder
	for _, format := range formats {
		if _, err := format.Info(vm.Image{Data: data}); err != nil {
			fmt.Fprintf(&lines, "\n  %v", err)
		} else {
			fmt.Fprintf(&lines, "\n  %s image: well formed, but it does not look like a program", format.Name)
		}
	}
	return lines.String()
}
