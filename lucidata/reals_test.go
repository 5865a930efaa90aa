package lucidata_test

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/lucidata"
	"github.com/retrovm/retrovm/vm/asm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// realCases returns a case for each result of the original run-time in testdata/reals.txt.
func realCases(t *testing.T) (cases []vmtest.Case) {
	unhex := func(s string) []byte {
		data, err := hex.DecodeString(s)
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	for line := range strings.Lines(string(machinetest.ReadFile(t, "testdata/reals.txt"))) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		fields := strings.Split(strings.TrimSpace(line), " | ")
		instruction, operands, result := fields[0], fields[1], fields[2]
		c := vmtest.Case{Name: instruction + " " + operands, Asm: program(instruction)}
		if strings.HasPrefix(instruction, "read") {
			c.Input = operands + " "
		} else {
			c.Asm = fmt.Sprintf("const %s\n%s", asm.Quote(unhex(strings.ReplaceAll(operands, " ", ""))), c.Asm)
		}
		switch {
		case strings.HasPrefix(result, "error"):
			c.Want.Fault = "(" + result + ")"
		case strings.HasPrefix(instruction, "write"):
			c.Want.Output = strings.ReplaceAll(result, "_", " ")
		default:
			for _, b := range unhex(result) {
				c.Want.Stack = append(c.Want.Stack, int(b))
			}
		}
		cases = append(cases, c)
	}
	return cases
}

func TestRealsMatchTheOriginal(t *testing.T) {
	for _, c := range realCases(t) {
		c.Format = lucidata.Format
		if err := vmtest.Check(t.Context(), c, vmtest.Options{}); err != nil {
			t.Errorf("%s: %v", c.Name, err)
		}
	}
}
