//go:build linux && amd64 && !purego

package native

import (
	"encoding/binary"
	"fmt"
	"os"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/retrovm/retrovm/vm/internal/form"
)

// An engine's mapping holds the table of links, which is never executable, and
// then the code, which is writable only while a trace is copied in. Pages cost
// memory once they are used.
const (
	linksSize = 8 * form.Links
	codeSize  = 4 << 20
	alignment = 32
)

type engine struct {
	state    *state
	mapping  []byte
	used     int // offset in the mapping of the next trace
	refused  bool
	tables   map[*int32]bool
	compiler compiler
}

// New returns an engine that works on the given state, or the reason why this
// system cannot have one.
func New(s *form.State) (form.Engine, error) {
	mapping, err := allocate(linksSize + codeSize)
	if err != nil {
		return nil, err
	}
	e := &engine{state: (*state)(s), mapping: mapping}
	e.Reset()
	runtime.AddCleanup(e, release, mapping)
	if err := write(mapping, linksSize, returnCode()); err != nil {
		return nil, err
	}
	return e, nil
}

// Check returns the reason why New would fail, if it would.
func Check() error {
	mapping, err := allocate(os.Getpagesize())
	if err != nil {
		return err
	}
	defer release(mapping)
	return write(mapping, 0, returnCode())
}

// returnCode is where an empty link leads.
func returnCode() []byte {
	var e encoder
	e.ret()
	return e.code
}

func allocate(size int) ([]byte, error) {
	mapping, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil, fmt.Errorf("the system refuses memory for code: %w", err)
	}
	// A huge page would make the first trace cost 2 MiB. This is only advice.
	_ = unix.Madvise(mapping, unix.MADV_NOHUGEPAGE)
	return mapping, nil
}

// release cannot fail on a whole mapping.
func release(mapping []byte) { _ = unix.Munmap(mapping) }

// write copies code to an offset in a mapping, and makes its pages executable.
func write(mapping []byte, at int, code []byte) error {
	pages := mapping[at&^(os.Getpagesize()-1) : at+len(code)]
	err := unix.Mprotect(pages, unix.PROT_READ|unix.PROT_WRITE)
	if err == nil {
		copy(mapping[at:], code)
		err = unix.Mprotect(pages, unix.PROT_READ|unix.PROT_EXEC)
	}
	if err != nil {
		return fmt.Errorf("the system refuses executable memory: %w", err)
	}
	return nil
}

func (e *engine) Reset() { e.used, e.tables = linksSize+alignment, map[*int32]bool{} }

func (e *engine) Clear(link int) { e.point(link, linksSize) }

// point makes a link lead to an offset in the mapping.
func (e *engine) point(link, to int) {
	binary.LittleEndian.PutUint64(e.mapping[8*link:linksSize], uint64(uintptr(unsafe.Pointer(&e.mapping[to]))))
	runtime.KeepAlive(e)
}

func (e *engine) Install(link int, t *form.Trace) bool {
	code := e.compiler.compile(t, link, -e.used)
	if e.refused || e.used+len(code) > len(e.mapping) {
		return false
	}
	// After a failure some page may not be executable, so nothing may run again.
	if e.refused = write(e.mapping, e.used, code) != nil; e.refused {
		return false
	}
	e.tables[&t.Table[0]] = true
	e.point(link, e.used)
	e.used = (e.used + len(code) + alignment - 1) &^ (alignment - 1)
	return true
}

func (e *engine) Run(link int) int {
	link = call(uintptr(binary.LittleEndian.Uint64(e.mapping[8*link:linksSize])), e.state, link)
	runtime.KeepAlive(e)
	return link
}

// call runs code with the state in its registers, and returns the link at which it stopped.
//
//go:noescape
func call(code uintptr, s *state, link int) int

// A state is a form.State of this package, so that go_asm.h has its offsets.
type state form.State
