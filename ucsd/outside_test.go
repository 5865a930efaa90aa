package ucsd_test

import (
	"bytes"
	"path/filepath"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// realCodefiles returns the codefiles of the disk images that match a pattern, by
// volume and name.
func realCodefiles(t *testing.T, repo, pattern string) map[string]vm.Image {
	disks, err := filepath.Glob(machinetest.Outside(t, repo, pattern))
	if err != nil || len(disks) == 0 {
		t.Fatalf("no disks match %s: %v", pattern, err)
	}
	images := map[string]vm.Image{}
	for _, path := range disks {
		disk, err := volume.Parse(machinetest.ReadFile(t, path))
		if err != nil {
			t.Fatal(err)
		}
		directory, err := disk.Directory()
		if err != nil {
			t.Fatal(err)
		}
		for _, file := range directory.Files {
			if file.Kind != volume.Code {
				continue
			}
			data, err := vm.ReadFile(disk, file.Name)
			if err != nil {
				t.Fatal(err)
			}
			images[directory.Name+":"+file.Name] = vm.Image{Name: file.Name, Data: data}
		}
	}
	return images
}

func ucsdCodefiles(t *testing.T) map[string]vm.Image {
	return realCodefiles(t, "ucsd-psystem-vm", "disk-images/*.vol")
}

func appleCodefiles(t *testing.T) map[string]vm.Image {
	return realCodefiles(t, "izapple2", "resources/*Pascal 1.3*.dsk")
}

func TestRealCodefilesAreListed(t *testing.T) {
	for _, images := range []map[string]vm.Image{ucsdCodefiles(t), appleCodefiles(t)} {
		for name, image := range images {
			t.Run(name, func(t *testing.T) {
				if _, err := ucsd.Format.Info(image); err != nil {
					t.Fatal(err)
				}
				vmtest.RoundTrip(t, ucsd.Format, image)
			})
		}
	}
}

func TestRealUtilities(t *testing.T) {
	images := ucsdCodefiles(t)
	utility := func(name, input string, contains ...string) vmtest.Case {
		return vmtest.Case{Name: name, Image: images["UTILITY:"+name+".CODE"], Input: input, Want: vmtest.Want{Contains: contains}}
	}
	vmtest.Run(t, ucsd.Format,
		utility("RADIX", " 255I\nQ\n", "00FF", "000377", "0000000011111111"),
		utility("CALC", "1+2*3\nsin(1)\n10/4\n\n", "7.00000", "8.41471E-1", "2.50000"),
		utility("YALOE", "Ihello\nworld\n\x1b\x1bBV\x1b\x1bQE\x1b\x1b", "*BV$$\nhello\n"),
	)
}

func TestRealProgramOnAPrinter(t *testing.T) {
	files, paper := vm.NewFiles(), new(printer)
	if err := files.WriteFile("a.text", []byte("PROGRAM A;\nVAR ALPHA: INTEGER;\nBEGIN ALPHA := 1 END.\n")); err != nil {
		t.Fatal(err)
	}
	env := vm.Env{Input: strings.NewReader("a.text\nY"), Files: files}
	m, err := ucsd.Load(ucsdCodefiles(t)["UTILITY:XREF.CODE"].Data, env, ucsd.WithUnit(6, paper))
	if err != nil {
		t.Fatal(err)
	}
	if err := m.Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	if got := strings.Join(strings.Fields(paper.String()), " "); !strings.Contains(got, "ALPHA 1 2") {
		t.Errorf("the cross reference lacks ALPHA on lines 1 and 2, counted from 0: %q", got)
	}
}

type printer struct{ bytes.Buffer }

func (*printer) Read([]byte, int, int) error { return ucsd.IOResult(3) }
func (*printer) Clear() error                { return nil }

func (p *printer) Write(text []byte, _, _ int) error {
	_, err := p.Buffer.Write(text)
	return err
}

// TestRealTranscend runs Apple's own TRANSCEND in place of the one in Go.
func TestRealTranscend(t *testing.T) {
	c := machinetest.Case(t, ucsd.Format, "apple-numbers")
	c.Files = folder{"SYSTEM.LIBRARY": string(appleCodefiles(t)["APPLE1:SYSTEM.LIBRARY"].Data)}
	vmtest.Run(t, ucsd.Format, c)
}
