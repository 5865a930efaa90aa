package cornerstone

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

func TestListing(t *testing.T) {
	got, err := disassemble(mustAssemble(t, program("x: CALL0 F|JUMPF x|CALLF0 G|end:.proc F|.local n=-2|RFALSE|.byte 9|.endproc|"+
		".module N|.modglobal K=7|.export G, 0|.proc G|JUMP REL:y|RET|y: RZERO|.endproc")))
	if err != nil {
		t.Fatal(err)
	}
	const want = `.machine cornerstone

RAM::
        .byte 0x00, 0x00

.module M1
.export P0, 0

.proc P0 locals 3
L1:
00001:  CALL0 P12
00004:  JUMPF L1
00006:  CALLF0 M2.P0
00009:  HALT 1
.endproc

.proc P12 locals 1
        .init 0, -2
00015:  RFALSE
00016:  .byte 0x09
.endproc

.module M2
.modglobal M0=7
.export P0, 0

.proc P0 locals 0
00001:  JUMP REL:L4
00003:  .byte 0x55
L4:
00004:  RZERO
.endproc

.entry M1.P0
`
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("listing (-want +got):\n%s", diff)
	}
}

// Infocom's own compiler need not have kept to Chisel's habits.
func TestRoundTripOfOddImages(t *testing.T) {
	for name, text := range map[string]string{
		"junk after NEXTB":           ".byte 0x4E|.fill 254, 0xAA",
		"a return at byte 255":       "JUMP x|.fill 250|x: .byte 0x55",
		"a long form of a low local": ".byte 0x57, 1",
		"a wide initialiser":         "CALL0 F|end:.proc F raw|.byte 0x81, 0x80, 1, 0|RET|.endproc",
		"a header across blocks":     "CALL0 F|JUMP 0|.fill 244|end:.proc F raw|.byte 0x81, 0xC0, 1|RET|.endproc",
		"a call into an instruction": "CALL0 2",
		"a jump to another":          "CALL0 F|x: RET|end:.proc F|JUMP Start.x|.endproc",
		"an export twice":            "CALLF0 0x0101|end:.export Start, 1",
		"bytes before the module":    ".raw prefix|.byte 1, 2|main:",
		"no data":                    "end:.raw data",
		"a foreign header":           "end:.raw mme, 0|.fill 14, 0xEE|.raw mme, 0x40|.byte 1",
		"a loose layout":             "end:.mmelayout 3, 128, 2000",
		"an empty module":            "end:.module N|.module O|.proc F|RET|.endproc",
	} {
		t.Run(name, func(t *testing.T) { vmtest.RoundTrip(t, Format, mustAssemble(t, program(text))) })
	}
}

func TestRoundTripOfDamagedImages(t *testing.T) {
	random, corpus, listed := rand.New(rand.NewPCG(1, 2)), machinetest.Corpus(t, Format), 0
	for range 200 {
		original := corpus[random.IntN(len(corpus))].Image
		image := vm.Image{Data: slices.Clone(original.Data), Companion: slices.Clone(original.Companion)}
		image.Data[random.IntN(len(image.Data))] = byte(random.IntN(4))
		for range 20 {
			image.Companion[random.IntN(len(image.Companion))] = byte(random.Uint32())
		}
		if _, err := Parse(image.Data, image.Companion); err == nil {
			vmtest.RoundTrip(t, Format, image)
			listed++
		}
	}
	if listed < 100 {
		t.Errorf("only %d of 200 damaged images parse", listed)
	}
}

func TestLargestListedImage(t *testing.T) {
	image := mustAssemble(t, program(""))
	image.Companion = append(image.Companion, make([]byte, 16<<20-len(image.Data)-len(image.Companion))...)
	if _, err := disassemble(image); err != nil {
		t.Errorf("16 MiB: %v", err)
	}
	image.Companion = append(image.Companion, 0)
	if _, err := disassemble(image); err == nil || !strings.Contains(err.Error(), "larger than 16 MiB") {
		t.Errorf("one byte more: error %v", err)
	}
}
