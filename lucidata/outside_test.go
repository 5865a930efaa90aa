package lucidata_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/lucidata"
	"github.com/retrovm/retrovm/lucidata/flex"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// originalDisk returns the distribution disk of version 2.2.
func originalDisk(t *testing.T) *flex.Disk {
	disk, err := flex.Parse(machinetest.ReadFile(t, machinetest.Outside(t, "SimH_cpanel", "simh-master/swtp6800/sw/Flex20/PAS6800.DSK")))
	if err != nil {
		t.Fatal(err)
	}
	return disk
}

func readFile(t *testing.T, disk fs.FS, name string) []byte {
	t.Helper()
	data, err := fs.ReadFile(disk, name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func run(t *testing.T, image []byte, files *vm.Files, input string, opts ...lucidata.Option) string {
	t.Helper()
	var out strings.Builder
	env := vm.Env{Input: strings.NewReader(input), Output: &out, Files: files, Engine: vm.EngineFastest, MaxSteps: 1e8}
	m, err := lucidata.Load(image, env, opts...)
	if err == nil {
		err = m.Run(t.Context())
	}
	if err != nil {
		t.Fatalf("%v, after:\n%s", err, &out)
	}
	return out.String()
}

// compile runs the original compiler.
func compile(t *testing.T, disk fs.FS, source []byte) []byte {
	t.Helper()
	files := vm.NewFiles()
	if err := files.WriteFile("PROG.TXT", source); err != nil {
		t.Fatal(err)
	}
	out := run(t, readFile(t, disk, "PASCAL.BIN"), files, "", lucidata.WithFileNames("PROG.TXT", "", "PROG.BIN", "SCRATCH"))
	image, err := files.ReadFile("PROG.BIN")
	if err != nil {
		t.Fatalf("%v, after:\n%s", err, out)
	}
	return image
}

func digest(data []byte) string { return fmt.Sprintf("%.6x", sha256.Sum256(data)) }

// bitwise is the USER function that the demonstration USERCODE expects.
func bitwise(_ *lucidata.Machine, args []byte) (int16, error) {
	a, b := int16(binary.BigEndian.Uint16(args)), int16(binary.BigEndian.Uint16(args[3:]))
	return []int16{a | b, a & b, a ^ b}[args[2]-1], nil
}

// TestDemonstrations compiles and runs the disk's programs. The digests are of
// what the original run-time makes and prints on an emulated 6800.
func TestDemonstrations(t *testing.T) {
	disk := originalDisk(t)
	for _, demo := range []struct{ name, input, image, output string }{
		{"ALFAS", "ZEBRA\nAPPLE\nZEBRA\n\n", "2826f97e69e6", "1b6a87528fff"},
		{"CHARINDX", "MISSISSIPPI ", "f0fa25629a75", "8925ba65b5bb"},
		{"CHARS", "A7? BEZ 65\n200\n0\n", "c971d5f424ef", "4f023324a263"},
		{"EASTER", "", "1717818f0185", "99a00e296ab7"},
		{"EIGHTQ", "Y\n", "462d1b21cd59", "6f67c7ea21e8"},
		{"FILES", "", "6778f2bf4ff0", "1cbdb603eac2"},
		{"PRIMES", "", "9593bd3243a1", "261b110092cb"},
		{"QUIKSORT", "20\nQ123\n5\n0\n", "df082f4a9537", "5d4b70bc4b22"},
		{"RANDOM", "", "c4056d54a120", ""},
		{"REALS", "", "2d3277420379", "70074ddfad9d"},
		{"SCALINDX", "", "16389025e912", "6e741191f9f6"},
		{"SETS", "", "23aae16158b0", "e611925b64d9"},
		{"SIN2COS2", "1E-9\n", "d609a15e0b27", "06a072678ff3"},
		{"TRAVERSE", "", "bc7bdb4c7259", "497c13e34ed9"},
		{"TYPES", "1\n2\n3\nXABCDEFGHIJKLMNOP\n", "146bf9020634", "54c1cf722bc0"},
		{"USERCODE", "ORI1100110010101010AND1100110010101010XOR1100110010101010END", "a74beefe127c", "67beb29d6704"},
		{"WAITSECS", "1\n0\n", "b08415f8794b", "495cde7a46a0"},
	} {
		t.Run(demo.name, func(t *testing.T) {
			image := compile(t, disk, readFile(t, disk, demo.name+".DEM"))
			if got := digest(image); got != demo.image {
				t.Errorf("the image has digest %s, want %s", got, demo.image)
			}
			vmtest.RoundTrip(t, lucidata.Format, vm.Image{Data: image})
			if demo.output == "" {
				return
			}
			out := run(t, image, nil, demo.input, lucidata.WithFileNames("A", "B", "C"), lucidata.WithUser(bitwise))
			if got := digest([]byte(out)); got != demo.output {
				t.Errorf("the output has digest %s, want %s:\n%s", got, demo.output, out)
			}
		})
	}
}

// TestRandomDemonstration makes a file of three records and changes one, then
// does so again in a second run, which must find the file as it was left.
func TestRandomDemonstration(t *testing.T) {
	disk, files := originalDisk(t), vm.NewFiles()
	image := compile(t, disk, readFile(t, disk, "RANDOM.DEM"))
	run(t, image, files, "3\nFILLER\n2\nSECOND\n0\n0\n", lucidata.WithFileNames("DATA"))
	out := run(t, image, files, "3\nTHIRD\n0\n2\n0\n", lucidata.WithFileNames("DATA"))
	if !strings.Contains(out, "EXISTS ALREADY") || !strings.Contains(out, "= SECOND ") {
		t.Errorf("the second run does not show the record of the first:\n%s", out)
	}
	// The compiler lays out a record's fields last first.
	want := fmt.Sprintf("%-20s\x00\x03%-20[1]s\x00\x01%-20s\x00\x02%-20s\x00\x03", "FILLER", "SECOND", "THIRD")
	got, err := files.ReadFile("DATA")
	if diff := cmp.Diff(want, string(got)); diff != "" {
		t.Errorf("error %v, file (-want +got):\n%s", err, diff)
	}
}

func TestCompilerRebuildsTheCorpus(t *testing.T) {
	disk := originalDisk(t)
	for _, source := range glob(t, machinetest.CorpusDir(t, lucidata.Format, "*", "prog.pas")) {
		got, want := compile(t, disk, machinetest.ReadFile(t, source)), machinetest.ReadFile(t, filepath.Join(filepath.Dir(source), "prog.bin"))
		if !bytes.HasPrefix(want, got) || len(bytes.Trim(want[len(got):], "\x00")) > 0 {
			t.Errorf("%s compiles to other bytes than prog.bin", source)
		}
	}
}

func TestSourcesAsSaved(t *testing.T) {
	disk := originalDisk(t)
	plain := string(readFile(t, disk, "SETS.DEM"))
	want := compile(t, disk, []byte(plain))
	for name, source := range map[string]string{
		"FLEX":             string(readFile(t, disk.Raw(), "SETS.DEM")),
		"CR LF":            "\uFEFF" + strings.ReplaceAll(plain, "\n", "\r\n") + "\x1a",
		"CR":               strings.ReplaceAll(plain, "\n", "\r"),
		"no last line end": strings.TrimSpace(plain),
	} {
		if !bytes.Equal(want, compile(t, disk, []byte(source))) {
			t.Errorf("%s: the image differs", name)
		}
	}
}

func TestCompilerItself(t *testing.T) {
	disk := originalDisk(t)
	compiler := vm.Image{Data: readFile(t, disk, "PASCAL.BIN")}
	vmtest.RoundTrip(t, lucidata.Format, compiler)
	c := vmtest.Case{
		Format: lucidata.Format, Image: compiler, Names: []string{"P", "L", "B", "S"},
		Files: map[string]string{"P": string(readFile(t, disk, "REALS.DEM"))},
	}
	if err := vmtest.Compare(c, 1, 999, 20_000, 7, 50_000, 1e6); err != nil {
		t.Error(err)
	}
}
