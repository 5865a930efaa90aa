package vmtest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// ReadDir reads the case folders at and below dir, whose programs are for any of
// the formats. A case folder holds these files, named in any letter case:
//
//	prog.EXT       the image or, if there is none, a source
//	stdin          the input
//	args           the arguments, one a line
//	files/         the program's folder
//	want.stdout    the exact output
//	want.screen    the final screen
//	want.contains  lines that appear in this order
//	want.fault     words of the error message
//	want.status    the exit status
//
// Each case is named by its path below dir, and has a budget of a thousand million
// steps. If some folders are wrong, ReadDir returns the other cases too. It is an
// error to find none.
func ReadDir(dir string, formats ...*vm.Format) ([]Case, error) {
	var cases []Case
	var errs []error
	var walk func(dir, name string)
	walk = func(dir, name string) {
		entries, err := os.ReadDir(dir)
		if err != nil {
			errs = append(errs, err)
			return
		}
		if !slices.ContainsFunc(entries, marksCase) {
			for _, entry := range entries {
				if entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
					walk(filepath.Join(dir, entry.Name()), path.Join(name, entry.Name()))
				}
			}
			return
		}
		c, err := newFolder(dir, entries).read(formats)
		if err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", text.Escape(dir), err))
			return
		}
		if c.Name = name; name == "" {
			c.Name = filepath.Base(dir)
		}
		cases = append(cases, c)
	}
	walk(dir, "")
	if len(cases) == 0 && len(errs) == 0 {
		return nil, fmt.Errorf("%s: no case folders: none holds a prog.EXT or a want.* file", text.Escape(dir))
	}
	return cases, errors.Join(errs...)
}

func marksCase(entry fs.DirEntry) bool {
	name := strings.ToLower(entry.Name())
	return !entry.IsDir() && (strings.HasPrefix(name, "prog.") || strings.HasPrefix(name, "want."))
}

// A folder is a case folder.
type folder struct {
	dir   string
	names map[string]string // from lower case to the folder's own spelling
}

func newFolder(dir string, entries []fs.DirEntry) folder {
	f := folder{dir, map[string]string{}}
	for _, entry := range entries {
		f.names[strings.ToLower(entry.Name())] = entry.Name()
	}
	return f
}

// file returns the content of the file with a lower-case name, or nil if there is none.
func (f folder) file(name string) ([]byte, error) {
	if f.names[name] == "" {
		return nil, nil
	}
	return readRegular(f.dir, f.names[name])
}

// readRegular refuses all but regular files: opening a named pipe would hang.
func readRegular(dir, name string) ([]byte, error) {
	if info, err := os.Stat(filepath.Join(dir, name)); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", text.Escape(name))
	}
	return vm.ReadFile(os.DirFS(dir), name)
}

func (f folder) read(formats []*vm.Format) (Case, error) {
	c := Case{MaxSteps: folderMaxSteps}
	name, format, err := f.program(formats)
	if err != nil {
		return c, err
	}
	c.Format = format
	if c.Image, err = openProgram(format, filepath.Join(f.dir, name)); err != nil {
		return c, err
	}
	input, err := f.file("stdin")
	c.Input = string(input)
	return c, errors.Join(err, f.readArgs(&c), f.readFiles(&c), f.readWant(&c.Want))
}

// program finds the case's program and its machine. An image comes before a source.
func (f folder) program(formats []*vm.Format) (string, *vm.Format, error) {
	var images, sources []string
	for _, format := range formats {
		images = append(images, format.Extensions...)
		sources = slices.Concat(sources, format.SourceExtensions, format.AssemblyExtensions)
	}
	extensions := slices.Concat(images, []string{".asm", ".s"}, sources)
	for _, ext := range extensions {
		name := f.names["prog"+ext]
		if name == "" {
			continue
		}
		if len(formats) == 1 {
			return name, formats[0], nil
		}
		data, err := readRegular(f.dir, name)
		if err != nil {
			return "", nil, err
		}
		format, _, err := vm.Detect(name, data, formats...)
		return name, format, err
	}
	return "", nil, fmt.Errorf("no program: want a file named prog with one of the extensions %s", strings.Join(extensions, " "))
}

// openProgram reads an image, or makes one from a source.
func openProgram(format *vm.Format, file string) (vm.Image, error) {
	dir, name := filepath.Dir(file), filepath.Base(file)
	data, err := readRegular(dir, name)
	if err != nil {
		return vm.Image{}, err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return vm.Image{}, err
	}
	defer root.Close()
	source := vm.Source{Name: name, Text: data, Includes: root.FS()}
	switch format.Kind(name, data) {
	case vm.AssemblyFile:
		return asm.Assemble(format, source)
	case vm.SourceFile:
		return format.Compile(source)
	}
	return format.Open(os.DirFS(dir), name)
}

func (f folder) readArgs(c *Case) error {
	data, err := f.file("args")
	if err != nil {
		return err
	}
	for _, arg := range lines(data) {
		switch arg = strings.TrimSpace(arg); c.Format.Args {
		case vm.NameArgs:
			c.Names = append(c.Names, arg)
		case vm.ImageArgs:
			if _, err := os.Stat(filepath.Join(f.dir, arg)); err != nil {
				arg = cmp.Or(f.names[strings.ToLower(arg)], arg)
			}
			image, err := openProgram(c.Format, filepath.Join(f.dir, arg))
			if err != nil {
				return fmt.Errorf("args: %w", err)
			}
			c.More = append(c.More, image)
		default:
			return fmt.Errorf("args: a %s program takes no arguments", c.Format.Name)
		}
	}
	return nil
}

func (f folder) readFiles(c *Case) error {
	if f.names["files"] == "" {
		return nil
	}
	dir := filepath.Join(f.dir, f.names["files"])
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	c.Files = map[string]string{}
	for _, entry := range entries {
		data, err := readRegular(dir, entry.Name())
		if err != nil {
			return fmt.Errorf("files: %w", err)
		}
		c.Files[entry.Name()] = string(data)
	}
	return nil
}

func (f folder) readWant(w *Want) error {
	const known = "want.stdout, want.screen, want.contains, want.fault and want.status"
	w.AnyOutput = true
	found := false
	for _, name := range slices.Sorted(maps.Keys(f.names)) {
		if !strings.HasPrefix(name, "want.") || strings.HasSuffix(name, "~") {
			continue
		}
		data, err := f.file(name)
		if err != nil {
			return err
		}
		found = true
		switch name {
		case "want.stdout":
			w.Output, w.AnyOutput = string(data), false
			if resaved(data) {
				w.resaved = text.Decode(data)
				if w.resaved == "" {
					w.Output = ""
				}
			}
		case "want.screen":
			w.Screen = text.Decode(data) + "\n"
		case "want.contains", "want.fault":
			if len(lines(data)) == 0 {
				return fmt.Errorf("%s is empty", name)
			}
			if name == "want.fault" {
				w.Fault = strings.Join(lines(data), "\n")
			} else {
				w.Contains = lines(data)
			}
		case "want.status":
			number := strings.TrimSpace(text.Decode(data))
			if w.Status, err = strconv.Atoi(number); err != nil {
				return fmt.Errorf("want.status holds %.20q, which is not a number", number)
			}
		default:
			return fmt.Errorf("%s is none of %s", text.Escape(f.names[name]), known)
		}
	}
	if !found {
		return errors.New("nothing is wanted: the folder has none of " + known)
	}
	return nil
}

// resaved reports whether a text has a byte-order mark, or CR LF at every line end.
func resaved(data []byte) bool {
	for _, mark := range []string{"\uFEFF", "\xff\xfe", "\xfe\xff"} {
		if bytes.HasPrefix(data, []byte(mark)) {
			return true
		}
	}
	ends := bytes.Count(data, []byte("\n"))
	return ends > 0 && ends == bytes.Count(data, []byte("\r\n"))
}

// lines returns the lines of a text file that are not blank, without trailing blanks.
func lines(data []byte) []string {
	var all []string
	for line := range strings.Lines(text.Decode(data)) {
		if line = strings.TrimRight(line, " \t\n"); line != "" {
			all = append(all, line)
		}
	}
	return all
}
