package asm

import (
	"io/fs"
	"path"
	"strings"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
)

// ReadFile returns the bytes of the file that an argument names, which must not
// be changed. It finds the file as .include does: from the folder of the current
// file, and never outside that of the source.
func (a *Assembler) ReadFile(name Arg) []byte {
	inside, ok := a.load(name)
	if !ok {
		return nil
	}
	return a.contents[inside]
}

func (a *Assembler) include(arg Arg) {
	if len(a.including) == maxIncludeDepth {
		a.stop(arg, "includes are nested more than %d deep", maxIncludeDepth)
		return
	}
	inside, ok := a.load(arg)
	if !ok {
		return
	}
	// Messages name the file as they name the source, from the user's own folder.
	name := path.Join(path.Dir(a.source.Name), inside)
	if _, ok := a.files[name]; !ok {
		a.files[name] = text.Decode(a.contents[inside])
	}
	a.including = append(a.including, inside)
	a.assembleFile(name)
	a.including = a.including[:len(a.including)-1]
}

// load puts a file into job.contents, and returns its path in the source's folder.
func (a *Assembler) load(arg Arg) (inside string, ok bool) {
	written := arg.Text
	if len(written) >= 2 && arg.IsString() && strings.HasSuffix(written, `"`) {
		written = written[1 : len(written)-1] // no escapes: a backslash separates folders
	}
	written = strings.ReplaceAll(written, `\`, "/")
	inside = path.Clean(written)
	if n := len(a.including); n > 0 {
		inside = path.Join(path.Dir(a.including[n-1]), written)
	}
	switch {
	case written == "":
		a.stop(arg, "want the name of a file")
	case a.source.Includes == nil:
		a.stop(arg, "cannot include %s: the source has no folder", written)
	case path.IsAbs(written) || !fs.ValidPath(inside):
		a.stop(arg, "cannot include %s: it lies outside the source's folder", written)
	}
	if a.stopped {
		return "", false
	}
	if _, ok := a.contents[inside]; !ok {
		// Opening a named pipe would hang.
		if info, err := fs.Stat(a.source.Includes, inside); err == nil && !info.Mode().IsRegular() {
			a.stop(arg, "cannot include %s: it is not a regular file", written)
			return "", false
		}
		data, err := vm.ReadFile(a.source.Includes, inside)
		if err != nil {
			a.stop(arg, "cannot include %s: %v", written, err)
			return "", false
		}
		a.contents[inside] = data
	}
	if a.read += len(a.contents[inside]); a.read > maxSource-len(a.source.Text) {
		a.stop(arg, "the source is larger than %d MiB with what it includes", maxSource>>20)
	}
	return inside, !a.stopped
}
