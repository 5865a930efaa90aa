package ucsd_test

import (
	"fmt"
	"testing"

	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/vm/vmtest"
)

func TestEvaluationStackLimit(t *testing.T) {
	// The call of the program has left one word, and the loop needs two more.
	filled := fmt.Sprintf("LDCI %d|SRO 3|more: SLDC 0|SLDO 3|SLDC 1|SBI|SRO 3|SLDO 3|SLDC 0|EFJ more|SLDC 0|SLDC 0", 16384-3)
	vmtest.Run(t, ucsd.Format,
		vmtest.Case{Name: "16384 words", Asm: mainProgram(filled)},
		faults("one more", filled+"|SLDC 0", 4, "stack overflow"))
}

func TestLargestSegment(t *testing.T) {
	source := func(fill int) string { return fmt.Sprintf(".segment S, 1|.proc 1|.fill %d|exit: RBP 0", fill) }
	const rest = 2 + 10 + 4 // the return, the attributes and the dictionary
	prog, err := ucsd.Parse(assembled(t, source(65534-rest)))
	if err != nil {
		t.Fatal(err)
	}
	if got := len(prog.Segments[0].Code); got != 65534 {
		t.Errorf("the segment has %d bytes, want 65534", got)
	}
}
