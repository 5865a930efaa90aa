package asm_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

func checkRoundTrip(t *testing.T, data []byte) {
	t.Helper()
	for _, format := range []*vm.Format{toy, wide} {
		listing, err := asm.Disassemble(format, vm.Image{Data: data})
		if err != nil {
			t.Fatal(err)
		}
		if got := assemble(t, format, listing).Data; !bytes.Equal(got, data) {
			t.Fatalf("% x\nbecame\n% x\nthrough\n%s", data, got, listing)
		}
	}
}

func TestAnyBytesRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		data := make([]byte, random.IntN(400))
		for i := range data {
			data[i] = byte(random.IntN([]int{2, 10, 10, 256}[random.IntN(4)]))
		}
		checkRoundTrip(t, data)
	}
}

func TestJumpThatIsLongOnlyBecauseItIsLongRoundTrips(t *testing.T) {
	checkRoundTrip(t, append([]byte{0x03, 130, 0}, make([]byte, 130)...))
}

func FuzzRoundTrip(f *testing.F) {
	f.Add([]byte("\x02\x00\x05\x02hi\x08\x02\x00\x03\x04\x03\x01\x01\x00"))
	f.Fuzz(checkRoundTrip)
}

func FuzzAssemble(f *testing.F) {
	f.Add("N = (1+2)*'a'\nx: PUSH N ; c\n00001: JMP y\n.byte \"a\\x00\", 1\n.fill 3\ny:: OPR ADD\n.word $")
	f.Fuzz(func(t *testing.T, text string) {
		_, err := asm.Assemble(toy, source(text))
		if at, ok := errors.AsType[*vm.SourceError](err); err != nil && (!ok || at.Line < 1 || at.Column < 1) {
			t.Errorf("the error has no place: %v", err)
		}
	})
}
