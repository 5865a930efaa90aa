package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
)

// An outputFile is the new content of a host file.
type outputFile struct {
	path string
	data []byte
}

// writeFiles makes or replaces files. It writes them all under temporary names
// before it renames any, so that a failure leaves the old contents. A file keeps
// its permissions, and a symbolic link its place.
func writeFiles(files ...outputFile) error {
	staged := make([]stagedFile, len(files))
	for i, file := range files {
		var err error
		if staged[i], err = inspect(file.path); err != nil {
			return writeError(file.path, err)
		}
	}
	// A device or a pipe can block, so it is written while signals still end the process.
	for i, file := range files {
		if staged[i].special() {
			if err := os.WriteFile(file.path, file.data, 0o666); err != nil {
				return writeError(file.path, err)
			}
		}
	}
	_, stop := withSignals(context.Background())
	defer stop()
	for i, file := range files {
		if s := &staged[i]; !s.special() {
			defer s.discard()
			if err := s.write(file.data); err != nil {
				return writeError(file.path, err)
			}
		}
	}
	for i, s := range staged {
		if !s.special() {
			if err := os.Rename(s.temporary, s.target); err != nil {
				return writeError(files[i].path, err)
			}
		}
	}
	return nil
}

// A stagedFile is a file on its way to replacing another.
type stagedFile struct {
	target    string
	old       fs.FileInfo // nil if the target is new
	temporary string
}

// inspect finds the file that a path stands for, and whether it may be replaced.
func inspect(path string) (stagedFile, error) {
	old, err := os.Stat(path)
	s := stagedFile{target: path, old: old}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return s, nil
	case err != nil, s.special():
		return s, err
	case old.Mode().Perm()&0o200 == 0:
		return s, errors.New("the file is read-only")
	}
	s.target, err = filepath.EvalSymlinks(path)
	return s, err
}

func (s *stagedFile) special() bool { return s.old != nil && !s.old.Mode().IsRegular() }

func (s *stagedFile) write(data []byte) error {
	name := filepath.Join(filepath.Dir(s.target), ".retrovm-"+strconv.FormatUint(rand.Uint64(), 36))
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	s.temporary = name
	if s.old != nil {
		err = file.Chmod(s.old.Mode().Perm())
	}
	if err == nil {
		_, err = file.Write(data)
	}
	return cmp.Or(err, file.Sync(), file.Close())
}

// discard removes the temporary file, unless it has been renamed.
func (s *stagedFile) discard() {
	if s.temporary != "" {
		os.Remove(s.temporary)
	}
}

// writeError names the user's file in place of a temporary one.
func writeError(path string, err error) error {
	return fmt.Errorf("writing %s: %w", path, cmp.Or(errors.Unwrap(err), err))
}
