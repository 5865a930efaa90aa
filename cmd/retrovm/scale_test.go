package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// each joins the texts of 0 to n-1.
func each(n int, text func(i int) string) string {
	var out strings.Builder
	for i := range n {
		out.WriteString(text(i))
	}
	return out.String()
}

// scaledSources has, for each machine, a program that is full of calls and jumps.
// At size 16 it is about as large as the machine's code can be.
var scaledSources = []func(size int) string{
	func(size int) string {
		return assembly("pl0", each(size*512, func(i int) string {
			return fmt.Sprintf("INT 0, 20|CAL 0, %d|JPC 0, %d|OPR 0, RET|", 4*(i^1), 4*i+3)
		}))
	},
	func(size int) string {
		return ucsdProgram("") + strings.ReplaceAll(each(min(size, 15), func(i int) string {
			return fmt.Sprintf(".segment S%d, %d|", i, (i+2)%16) + each(255, func(p int) string {
				return fmt.Sprintf(".proc %d|top:|", p+1) + strings.Repeat("SLDC 1|FJP top|CLP 2|", 47) + "exit:|RNP 0|.end|"
			})
		}), "|", "\n")
	},
	func(size int) string {
		return assembly("cornerstone", each(size*3/2, func(i int) string {
			return fmt.Sprintf(".module M%d|.export P0, 0|", i) + each(250, func(p int) string {
				return fmt.Sprintf(".proc P%d|top:|", p) + strings.Repeat(fmt.Sprintf("CALL0 P%d|JUMPZ top|", (p+1)%250), 44) + "RET|.endproc|"
			})
		})+".entry M0.P0")
	},
	func(size int) string {
		n := size*1024 - 2
		return assembly("lucidata", each(n, func(i int) string { return fmt.Sprintf("jump %d|", 4*(n-i)) })+"halt")
	},
	func(size int) string {
		return k1busProgram(each(size, func(i int) string {
			return fmt.Sprintf(".proc f%d()|", i) + each(250, func(l int) string {
				return fmt.Sprintf("l%d: %sival.b 1|jp0 l%d|", l, strings.Repeat("ival.b 1|jp0 l0|", 2), 249-l)
			}) + "ret|"
		}), "")
	},
}

// BenchmarkImageSizes shows that loading and listing take time in proportion to
// size: the rate is about the same for every size of a kind.
func BenchmarkImageSizes(b *testing.B) {
	for _, size := range []int{1, 4, 16} {
		for _, source := range scaledSources {
			format, image := assembleSource(b, source(size))
			image.Symbols = nil
			benchmarkImage(b, format.Name, format, image)
		}

		// Beside their code, these two can have megabytes of anything.
		noise := make([]byte, size<<20-4096)
		rand.NewChaCha8([32]byte{}).Read(noise)
		format, image := assembleSource(b, cornerstoneProgram("", ""))
		image.Companion = append(image.Companion, noise...)
		benchmarkImage(b, "cornerstone-data", format, image)
		format, image = assembleSource(b, ucsdProgram(""))
		image.Data = append(image.Data, noise...)
		benchmarkImage(b, "ucsd-data", format, image)

		disk := fullVolume(b, min(size<<11, volume.MaxBlocks))
		b.Run(fmt.Sprintf("ucsd-volume/info/%dKiB", len(disk)>>10), func(b *testing.B) {
			b.SetBytes(int64(len(disk)))
			for b.Loop() {
				if _, err := format.Info(vm.Image{Data: disk}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func benchmarkImage(b *testing.B, kind string, format *vm.Format, image vm.Image) {
	size := len(image.Data) + len(image.Companion)
	measure := func(job string, do func() error) {
		b.Run(fmt.Sprintf("%s/%s/%dKiB", kind, job, size>>10), func(b *testing.B) {
			b.SetBytes(int64(size))
			b.ReportAllocs()
			for b.Loop() {
				if err := do(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	measure("load", func() error {
		m, err := format.Start(vm.Launch{Image: image}, vm.Env{})
		if err != nil {
			return err
		}
		m.Backtrace() // for which some machines survey all their code
		return m.Close()
	})
	measure("dis", func() error {
		_, err := asm.Disassemble(format, image)
		return err
	})
}

func fullVolume(b *testing.B, blocks int) []byte {
	v, err := volume.New("FULL", blocks, volume.Layout{})
	if err != nil {
		b.Fatal(err)
	}
	content := bytes.Repeat([]byte{1}, (blocks-6)/volume.MaxFiles*volume.BlockSize)
	for i := range volume.MaxFiles {
		if err := v.WriteFile(fmt.Sprint("F", i), content, time.Time{}); err != nil {
			b.Fatal(err)
		}
	}
	return v.Image()
}
