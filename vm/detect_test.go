package vm_test

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/retrovm/retrovm/vm"
)

func sniffPrefix(prefix string, match vm.Match) func([]byte) vm.Match {
	return func(data []byte) vm.Match {
		if bytes.HasPrefix(data, []byte(prefix)) {
			return match
		}
		return vm.NoMatch
	}
}

var (
	looseFormat = &vm.Format{
		Name: "loose", Extensions: []string{".lo"}, AssemblyExtensions: []string{".lst"}, SourceExtensions: []string{".pas"},
		Sniff: sniffPrefix("\x01", vm.Plausible),
	}
	pairFormat = &vm.Format{Name: "pair", Extensions: []string{".one"}, CompanionExtension: ".two", Sniff: sniffPrefix("MAGIC", vm.Certain)}
)

func TestDetect(t *testing.T) {
	for _, tt := range []struct {
		name, data string
		want       *vm.Format
		kind       vm.FileKind
	}{
		{"x.lo", "MAGIC", pairFormat, vm.ImageFile},
		{"x.lst", "; remark\r\n\r\n .MACHINE Pair ; why", pairFormat, vm.AssemblyFile},
		{"x", "\xff\xfe" + strings.Join(strings.Split(".machine pair\n", ""), "\x00") + "\x00", pairFormat, vm.AssemblyFile},
		{"x", "\uFEFF;" + strings.Repeat("é", 9) + "\n.machine pair\n;" + strings.Repeat("€", 1<<15), pairFormat, vm.AssemblyFile},
		{"X.LST", "NOP", looseFormat, vm.AssemblyFile},
		{"x.pas", "begin", looseFormat, vm.SourceFile},
		{"x.two", "damaged", pairFormat, vm.ImageFile},
		{"x.one", "\x01", looseFormat, vm.ImageFile},
		{"x", "\x01", looseFormat, vm.ImageFile},
		{"x", "", nil, 0},
		{"x.s", "NOP\n.machine pair", nil, 0},
		{"x.lo", ".machine other", nil, 0},
	} {
		got, kind, err := vm.Detect(tt.name, []byte(tt.data), looseFormat, pairFormat)
		if got != tt.want || kind != tt.kind || errors.Is(err, vm.ErrUnknownFormat) != (tt.want == nil) {
			t.Errorf("Detect(%q, %.30q) = %v, %v, %v; want %v, %v", tt.name, tt.data, got, kind, err, tt.want, tt.kind)
		}
	}
}

func FuzzDetect(f *testing.F) {
	f.Add("x.s", []byte("; a\n.machine pair"))
	f.Fuzz(func(t *testing.T, name string, data []byte) {
		format, _, err := vm.Detect(name, data, looseFormat, pairFormat)
		if (format == nil) != (err != nil) || err != nil && strings.ContainsAny(err.Error(), "\n\x1b") {
			t.Errorf("got %v, %q", format, err)
		}
	})
}

func TestOpenFindsTheCompanion(t *testing.T) {
	folder := fstest.MapFS{"d/Prog.ONE": {Data: []byte("1")}, "d/prog.two": {Data: []byte("2")}, "alone.one": {}}
	for _, name := range []string{"d/Prog.ONE", "d/prog.two"} {
		image, err := pairFormat.Open(folder, name)
		must(t, err)
		equal(t, name, image, vm.Image{Name: "d/Prog.ONE", Data: []byte("1"), Companion: []byte("2")})
	}
	err := second(pairFormat.Open(folder, "alone.one"))
	is(t, "alone", err, fs.ErrNotExist)
	equal(t, "the message names the partner", strings.Contains(err.Error(), "needs its partner alone.two"), true)
}

func TestReadFileLimit(t *testing.T) {
	data := make([]byte, 64<<20+1)
	folder := fstest.MapFS{"fits": {Data: data[1:]}, "large": {Data: data}}
	must(t, second(vm.ReadFile(folder, "fits")))
	equal(t, "error", fmt.Sprint(second(vm.ReadFile(folder, "large"))), "read large: larger than 64 MiB")
}

func TestStartChecksTheLaunch(t *testing.T) {
	for _, tt := range []struct {
		dialects []string
		launch   vm.Launch
		want     string
	}{
		{nil, vm.Launch{Dialect: "x"}, `m has no dialects`},
		{[]string{"a", "b"}, vm.Launch{Dialect: "x"}, `m has no dialect "x": want one of a, b`},
		{nil, vm.Launch{More: make([]vm.Image, 1)}, "m takes no such arguments"},
		{[]string{"a", "b"}, vm.Launch{Dialect: "b", Names: []string{"f"}}, "broken"},
	} {
		format := &vm.Format{Name: "m", Dialects: tt.dialects, Args: vm.NameArgs, Load: func(vm.Launch, vm.Env) (vm.Machine, error) {
			return (*rig)(nil), errBroken
		}}
		m, err := format.Start(tt.launch, vm.Env{})
		equal(t, "result", []any{m == nil, fmt.Sprint(err)}, []any{true, tt.want})
	}
}
