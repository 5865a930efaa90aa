package vm

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"
)

// maxImageSize is the largest file that ReadFile reads. A UCSD volume has up to 16 MiB.
const maxImageSize = 64 << 20

// Open reads the named image. If the format has two files, either file may be
// named, and the other is looked for beside it in any letter case.
func (f *Format) Open(fsys fs.FS, name string) (Image, error) {
	data, err := ReadFile(fsys, name)
	if err != nil {
		return Image{}, err
	}
	if f.CompanionExtension == "" {
		return Image{Name: name, Data: data}, nil
	}
	ext, partnerExt := path.Ext(name), f.CompanionExtension
	namedCompanion := strings.EqualFold(ext, f.CompanionExtension)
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
