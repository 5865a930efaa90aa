package vm

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/retrovm/retrovm/internal/text"
)

// ErrUnknownFormat is wrapped by the errors of [Detect].
var ErrUnknownFormat = errors.New("unknown format")

// A FileKind says what a file holds for its machine.
type FileKind int

// The kinds of file.
const (
	ImageFile    FileKind = iota
	AssemblyFile          // for the assembler
	SourceFile            // for the format's Compile
)

// Detect finds which of the formats a file belongs to. It goes by a magic number
// or a source's .machine directive, then by the extension, then by what parses as
// a plausible image. An image whose extension belongs to a format that cannot
// read it goes to another that can.
func Detect(name string, data []byte, formats ...*Format) (*Format, FileKind, error) {
	matches := make([]Match, len(formats))
	for i, f := range formats {
		if matches[i] = f.sniff(data); matches[i] == Certain {
			return f, ImageFile, nil
		}
	}
	var names []string
	declared := declaredMachine(data)
	for _, f := range formats {
		if strings.EqualFold(declared, f.Name) {
			return f, AssemblyFile, nil
		}
		names = append(names, f.Name)
	}
	tried := strings.Join(names, ", ")
	if declared != "" {
		return nil, 0, fmt.Errorf("%w: %s is assembly for machine %q, which is none of %s", ErrUnknownFormat, text.Escape(name), declared, tried)
	}
	plausible := slices.Index(matches, Plausible)
	for i, f := range formats {
		if f.claims(name) && (matches[i] == Plausible || plausible < 0) {
			return f, f.kind(name, data, matches[i]), nil
		}
	}
	if plausible >= 0 {
		return formats[plausible], ImageFile, nil
	}
	return nil, 0, fmt.Errorf("%w: %s has no magic number, .machine directive or extension of %s, and parses as none of their images",
		ErrUnknownFormat, text.Escape(name), tried)
}

// Kind says what a file holds, given that it is for this format's machine.
func (f *Format) Kind(name string, data []byte) FileKind { return f.kind(name, data, f.sniff(data)) }

func (f *Format) sniff(data []byte) Match {
	if f.Sniff == nil {
		return NoMatch
	}
	return f.Sniff(data)
}

func (f *Format) kind(name string, data []byte, match Match) FileKind {
	switch {
	case match != NoMatch:
		return ImageFile
	case declaredMachine(data) != "", hasExtension(name, f.AssemblyExtensions...), hasExtension(name, ".asm", ".s"):
		return AssemblyFile
	case hasExtension(name, f.SourceExtensions...):
		return SourceFile
	}
	return ImageFile
}

// claims reports whether name has one of the format's own extensions.
func (f *Format) claims(name string) bool {
	return hasExtension(name, slices.Concat(f.Extensions, f.AssemblyExtensions, f.SourceExtensions, []string{f.CompanionExtension})...)
}

func hasExtension(name string, extensions ...string) bool {
	ext := strings.ToLower(path.Ext(name))
	return ext != "" && slices.Contains(extensions, ext)
}

// declaredMachine returns the operand of a .machine directive that is the first
// statement of an assembly source, or "".
func declaredMachine(data []byte) string {
	const head = 64 << 10 // room for any opening comment
	if !bytes.ContainsAny(data[:min(len(data), 8)], ".; \t\r\n") {
		return ""
	}
	// Cutting a character in two would make UTF-8 look like another encoding.
	end := min(len(data), head)
	for end < min(len(data), head+utf8.UTFMax) && !utf8.RuneStart(data[end]) {
		end++
	}
	for line := range strings.Lines(text.Decode(data[:end])) {
		line, _, _ = strings.Cut(line, ";")
		words := strings.Fields(line)
		if len(words) == 2 && strings.EqualFold(words[0], ".machine") {
			return words[1]
		}
		if len(words) > 0 {
			break
		}
	}
	return ""
}
