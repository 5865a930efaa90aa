package debug

import (
	"fmt"
	"strings"

	"github.com/retrovm/retrovm/vm"
)

// A Coverage counts how often each entry of an opcode table is executed, over
// any number of runs. It is for one goroutine at a time.
type Coverage struct {
	set    *vm.InstructionSet
	counts map[*vm.Opcode]int64
}

// NewCoverage returns an empty Coverage of an instruction set.
func NewCoverage(set *vm.InstructionSet) *Coverage {
	return &Coverage{set: set, counts: map[*vm.Opcode]int64{}}
}

// Record counts one instruction. It is a tracer: give it to [vm.Core.SetTracer].
func (c *Coverage) Record(in *vm.Inst) { c.counts[in.Op]++ }

// Count returns how often op was executed. A dialect's entry counts as the one
// that it replaces.
func (c *Coverage) Count(op *vm.Opcode) int64 {
	var n int64
	for seen, count := range c.counts {
		if seen == op || seen.Code == op.Code && seen.Name == op.Name && seen.String() == op.String() {
			n += count
		}
	}
	return n
}

// Missed returns the entries that can be executed and never were, in the table's order.
func (c *Coverage) Missed() []*vm.Opcode {
	var missed []*vm.Opcode
	for _, op := range c.set.Opcodes() {
		if !op.Illegal && c.Count(op) == 0 {
			missed = append(missed, op)
		}
	}
	return missed
}

// String returns a line with the totals, and one for each entry that was missed.
func (c *Coverage) String() string {
	legal := 0
	for _, op := range c.set.Opcodes() {
		if !op.Illegal {
			legal++
		}
	}
	missed := c.Missed()
	var out strings.Builder
	fmt.Fprintf(&out, "%d of %d opcodes executed\n", legal-len(missed), legal)
	for _, op := range missed {
		fmt.Fprintf(&out, "  never executed: %v\n", op)
	}
	return out.String()
}
