package ucsd_test

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// A realSystem is the disks of an operating system that is not part of the project.
type realSystem struct {
	disks   []vm.Image
	listing string // the keys that decline a listing
}

func realDisk(t testing.TB, repo, path string) vm.Image {
	return vm.Image{Data: machinetest.ReadFile(t, machinetest.Outside(t, repo, path))}
}

func realUCSD(t testing.TB) realSystem {
	return realSystem{disks: []vm.Image{realDisk(t, "ucsd-psystem-vm", "disk-images/system.vol"), realDisk(t, "ucsd-psystem-vm", "disk-images/utility.vol")}}
}

func realAppleDisk(t testing.TB, n int) vm.Image {
	part := map[int]string{1: "0283", 2: "0284", 3: "0290"}[n]
	return realDisk(t, "izapple2", fmt.Sprintf("resources/Apple II Pascal 1.3 APPLE%d_ 680-%s-A.dsk", n, part))
}

func realApple(t testing.TB) realSystem {
	return realSystem{disks: []vm.Image{realAppleDisk(t, 1), realAppleDisk(t, 2)}, listing: "\n"}
}

// script is the case of a session with a volume WORK that holds files.
func (s realSystem) script(t testing.TB, name, keys string, files []string, want ...string) vmtest.Case {
	return vmtest.Case{
		Name: name, Format: ucsd.Format, Image: s.disks[0], More: append(slices.Clone(s.disks[1:]), vm.Image{Data: bootVolume(t, "WORK", files...).Image()}),
		Input: keys, Want: vmtest.Want{Contains: want, Err: vm.ErrInputEnded},
	}
}

// program is the case that compiles a source and runs it, with WORK as the prefix.
func (s realSystem) program(t testing.TB, name, source, input string, files []string, want ...string) vmtest.Case {
	keys := "cwork:prog\nwork:prog\n" + s.listing + "fpwork:\nqxprog\n" + input
	return s.script(t, name, keys, append([]string{"PROG.TEXT", source}, files...), append([]string{"Execute what file"}, want...)...)
}

// with returns the system with a file of its boot disk replaced.
func (s realSystem) with(t testing.TB, name string, data []byte) realSystem {
	v, err := volume.Parse(s.disks[0].Data)
	if err == nil {
		err = v.WriteFile(name, data, time.Time{})
	}
	if err != nil {
		t.Fatal(err)
	}
	s.disks = slices.Concat([]vm.Image{{Data: v.Image()}}, s.disks[1:])
	return s
}

// corpusCases compiles the corpus's sources afresh. A transcript has the input
// among the output, so it is checked line by line.
func (s realSystem) corpusCases(t *testing.T, skip func(name string) bool) (cases []vmtest.Case) {
	for _, c := range machinetest.Corpus(t, ucsd.Format) {
		name := filepath.Base(c.Name)
		if name == "system-boot" || strings.HasPrefix(name, "bench-") || skip(name) {
			continue
		}
		source := string(machinetest.ReadFile(t, machinetest.CorpusDir(t, ucsd.Format, name, "prog.pas")))
		if name == "reals" && s.listing != "" {
			source = strings.Replace(source, ";", "; uses transcend;", 1) // Apple has SIN in a unit
		}
		system, files := s, []string{}
		for _, file := range slices.Sorted(maps.Keys(c.Files)) {
			if file == "SYSTEM.LIBRARY" {
				system = s.with(t, file, []byte(c.Files[file]))
			} else {
				files = append(files, file, c.Files[file])
			}
		}
		want := []string{c.Want.Output}
		switch {
		case name == "console-read": // the system stops where a hosted program is told of the end
			want = []string{"hello Ada Lovelace\n", "-18\n", "77 [xy]\n", " -100.000\n", "[trun]\n", "key 75\n", "2 [two]\n"}
		case c.Input != "":
			want = slices.Collect(strings.Lines(c.Want.Output))
		case c.Want.Fault != "":
			want = append(want, "S# 1, P# ")
		}
		run := system.program(t, name, source, c.Input, files, want...)
		if c.Want.Screen != "" {
			run.Want.Contains = strings.Fields(c.Want.Screen)[:1]
		}
		cases = append(cases, run)
	}
	return cases
}

// realCheck is like [vmtest.Run], but spares the time of translating a whole
// compiler eagerly for each case.
func realCheck(t *testing.T, cases ...vmtest.Case) {
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			for _, engine := range vm.Engines() {
				if err := vmtest.Check(t.Context(), c, vmtest.Options{Engine: engine}); err != nil {
					t.Fatalf("on engine %v: %v", engine, err)
				}
			}
		})
	}
}

const (
	bootEditorKeys = "e\niprogram t;\nbegin writeln(6*7.5:5:1, ' oops\b\b\b\bok') end.\n\x03qu"
	bootAppend     = `program a; var f: file of integer; i: integer;
begin rewrite(f, 'host:log'); f^ := 0; put(f); close(f, lock);
reset(f, 'host:log'); get(f); for i := 1 to 299 do begin f^ := i; put(f) end; close(f) end.`
)

// hostCase compiles from the folder, and has the program append to a file there.
func (s realSystem) hostCase(t *testing.T) vmtest.Case {
	c := s.script(t, "HOST", "chost:a\nhost:a\n"+s.listing+"xhost:a\nfrhost:old\nyq", nil, "Filer")
	c.Files = map[string]string{"a.text": strings.ReplaceAll(bootAppend, "\n", "\r\n"), "old": "x"}
	var log []byte
	for i := range 300 {
		log = append(log, byte(i), byte(i>>8))
	}
	c.Want.Files = map[string]string{"LOG": string(log), "a.text": c.Files["a.text"]}
	return c
}

func TestBootRealUCSD(t *testing.T) {
	s := realUCSD(t)
	// Apple's cases need its units, or trip over a fault in this compiler's file variables.
	realCheck(t, s.corpusCases(t, func(name string) bool { return strings.HasPrefix(name, "apple-") && name != "apple-overflow" })...)
	fast := s.program(t, "a compiler too fast for its clock", "program p;\n"+strings.Repeat("\n", 200)+"begin write(6*7) end.", "", nil, "42")
	fast.Load = func(launch vm.Launch, env vm.Env) (vm.Machine, error) {
		var now time.Time
		env.Clock = func() time.Time {
			now = now.Add(time.Second / 60)
			return now
		}
		return ucsd.Format.Start(launch, env)
	}
	vmtest.Run(t, ucsd.Format,
		fast, s.hostCase(t),
		s.script(t, "Filer", "flutility:\nlwork:\n", []string{"NOTES.TEXT", "hi"}, "211 blocks used, 301 unused", "NOTES.TEXT         4", "10 blocks used, 390 unused"),
		s.script(t, "CALC", "xutility:calc\n2.5*4+sin(1)\n", nil, "1.08415E1"),
		s.script(t, "Editor", bootEditorKeys+"r", nil, "Running...", " 45.0 ok"),
		s.program(t, "stack overflow", "program p; procedure r; begin r end; begin r end.", "xwork:prog\n", nil, "*STK OFLOW*", "*STK OFLOW*", "Command:"),
		s.program(t, "missing external", "program p; procedure q; external; begin q end.", "", nil, "Unimplemented instruction"),
	)
}

func TestBootRealApple(t *testing.T) {
	s := realApple(t)
	// Version 1.3 has no TREESEARCH for programs.
	realCheck(t, s.corpusCases(t, func(name string) bool { return name == "heap" })...)
	third, err := volume.Parse(realAppleDisk(t, 3).Data)
	if err != nil {
		t.Fatal(err)
	}
	large, err := fs.ReadFile(third, "128K.PASCAL")
	if err != nil {
		t.Fatal(err)
	}
	// The places of the errors are those that Apple's own interpreter gives.
	vmtest.Run(t, ucsd.Format,
		s.hostCase(t),
		s.script(t, "Editor", bootEditorKeys+"er\n", nil, "Running...", " 45.0 ok"),
		s.with(t, "SYSTEM.PASCAL", large).program(t, "128K", "program p; begin write(6*7) end.", "", nil, "42"),
		s.program(t, "divide", "program p; var i: integer; procedure r; begin i := 0; i := 5 div i end; begin r end.", " ", nil, "Divide by zero\nS# 1, P# 2, I# 5\n", "re-initialized"),
		s.program(t, "stack overflow", "program p; procedure r(n: integer); begin r(n+1) end; begin r(0) end.", " ", nil, "Stack overflow\nS# 1, P# 2, I# 3\n", "Welcome"),
		s.program(t, "KEYPRESS", "program p; uses applestuff; var c: char; begin repeat until keypress; read(keyboard, c); write(ord(c)) end.", "z", nil, "122"),
	)
}

func TestBootRealGames(t *testing.T) {
	s := realApple(t)
	const guesses, spots = "50\n25\n75\n12\n88\n1\n", "1\n2\n3\n4\n5\n6\n7\n8\n"
	for _, game := range []struct{ path, input, want string }{
		{"01-GuessIt/guessit.text", guesses, "AGAIN?"},
		{"01-GuessIt/guessit-d3.text", guesses, "again?"},
		{"02-Keno/keno.text", spots + "N\n", "YOU LOST $"},
		{"02-Keno/keno-d3.text", spots + "N\n", "ost $"},
		{"03-OverUnder/overunder.text", "N\n5\n10\nN\n", "WANT TO TRY AGAIN? N\nCommand"},
	} {
		source := machinetest.ReadFile(t, machinetest.Outside(t, "apple-pascal-games", game.path))
		realCheck(t, s.program(t, filepath.Base(game.path), string(source), game.input, nil, game.want))
	}
}

// BenchmarkBoot boots II.0, compiles a small program and runs it.
func BenchmarkBoot(b *testing.B) {
	source, err := os.ReadFile(machinetest.CorpusDir(b, ucsd.Format, "hello", "prog.pas"))
	if err != nil {
		b.Fatal(err)
	}
	c := realUCSD(b).script(b, "", "cwork:prog\nwork:prog\nxwork:prog\n", []string{"PROG.TEXT", string(source)})
	for _, engine := range vm.Engines() {
		b.Run(engine.String(), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := machinetest.Start(b, c, vm.Env{Engine: engine}).Run(b.Context()); !errors.Is(err, vm.ErrInputEnded) {
					b.Fatal(err)
				}
			}
		})
	}
}
