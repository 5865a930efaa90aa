package debug

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"sort"
	"strconv"
	"strings"
	"unicode"

	"github.com/retrovm/retrovm/vm"
)

// ErrNotLoaded is wrapped by the error for a location that is well formed, but
// is not in the code that is current.
var ErrNotLoaded = errors.New("not in the code that is loaded now")

// Resolve returns the first address of the current code that a location names:
//
//	120, 0x78, *120   an address
//	fib, fib+4        a procedure or label, in any letter case, and an offset
//	fib.pll:7, :7     the start of a source line
//
// A name such as Main.Start may be shortened to Start, and a file's to its last elements.
func (d *Debugger) Resolve(where string) (addr int, err error) {
	location, err := parseLocation(where)
	if err != nil {
		return 0, err
	}
	for addr := range d.core.Code().Size() {
		if location.matches(d.core, addr) {
			return addr, nil
		}
	}
	return 0, fmt.Errorf("%s is %w", where, ErrNotLoaded)
}

// Names returns the procedures and labels of the current code, sorted.
func (d *Debugger) Names() []string {
	names := map[string]bool{}
	for addr := range d.core.Code().Size() {
		names[d.core.Locate(addr).Procedure] = true
	}
	if symbols := d.core.Symbols(); symbols != nil {
		for _, label := range symbols.Labels {
			names[label.Name] = true
		}
	}
	delete(names, "")
	return slices.Sorted(maps.Keys(names))
}

// A location is a line if it has one, else an offset from a name or from 0. It
// is matched against each address and not turned into one, because a machine may
// have several codes, or load a segment anywhere.
type location struct {
	name   string // of the file, if there is a line
	line   int
	offset int
}

func parseLocation(s string) (location, error) {
	bad := fmt.Errorf("%q is no location: want an address, NAME, NAME+OFFSET or FILE:LINE", s)
	if i := strings.LastIndexByte(s, ':'); i >= 0 {
		line, ok := parseNumber(s[i+1:])
		if !ok || line == 0 {
			return location{}, bad
		}
		return location{name: s[:i], line: line}, nil
	}
	name := strings.TrimPrefix(s, "*")
	if addr, ok := parseNumber(name); ok {
		return location{offset: addr}, nil
	}
	offset, ok := 0, true
	if before, after, found := strings.Cut(name, "+"); found {
		name = strings.TrimSpace(before)
		offset, ok = parseNumber(strings.TrimSpace(after))
	}
	if !ok || name == "" || strings.Contains("-0123456789", name[:1]) || strings.ContainsFunc(name, unicode.IsSpace) {
		return location{}, bad
	}
	return location{name: name, offset: offset}, nil
}

// parseNumber reads a leading zero as decimal, since listings pad addresses.
func parseNumber(s string) (int, bool) {
	base := 10
	if digits, ok := strings.CutPrefix(strings.ToLower(s), "0x"); ok {
		s, base = digits, 16
	}
	n, err := strconv.ParseUint(s, base, 31)
	return int(n), err == nil
}

func (l location) matches(core *vm.Core, pc int) bool {
	switch {
	case l.line > 0:
		return l.holds(core.Locate(pc)) && (pc == 0 || !l.holds(core.Locate(pc-1)))
	case l.name == "":
		return pc == l.offset
	}
	if place := core.Locate(pc); place.Offset == l.offset && endsIn(place.Procedure, l.name, ".") {
		return true
	}
	symbols := core.Symbols()
	if symbols == nil {
		return false
	}
	labels, addr := symbols.Labels, pc-l.offset
	for i := sort.Search(len(labels), func(i int) bool { return labels[i].Addr >= addr }); i < len(labels) && labels[i].Addr == addr; i++ {
		if endsIn(labels[i].Name, l.name, ".") {
			return true
		}
	}
	return false
}

func (l location) holds(place vm.Place) bool {
	return place.Line == l.line && (l.name == "" || endsIn(place.File, l.name, `/\`))
}

// endsIn reports whether tail is the whole of name, or all that follows one of the separators.
func endsIn(name, tail, separators string) bool {
	at := len(name) - len(tail)
	return at >= 0 && strings.EqualFold(name[at:], tail) && (at == 0 || strings.Contains(separators, name[at-1:at]))
}
