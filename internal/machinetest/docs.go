package machinetest

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/vm"
)

// Update says that tests rewrite the generated files that they would check.
var Update = flag.Bool("update", false, "rewrite generated files")

// The lines of a page between which its opcode table stands.
const (
	tableBegins = "<!-- opcodes -->\n"
	tableEnds   = "<!-- /opcodes -->"
)

// OpcodeDocs fails unless docs/MACHINE.md holds the machine's opcode table,
// between the lines "<!-- opcodes -->" and "<!-- /opcodes -->". With -update it
// writes the table there.
func OpcodeDocs(t *testing.T, format *vm.Format) {
	t.Helper()
	page := Path(t, "docs", format.Name+".md")
	before, rest, begins := strings.Cut(strings.ReplaceAll(string(ReadFile(t, page)), "\r\n", "\n"), tableBegins)
	got, after, ends := strings.Cut(rest, tableEnds)
	if !begins || !ends {
		t.Fatalf("%s lacks the lines %q and %q", page, tableBegins, tableEnds)
	}
	want := "\n" + opcodeTable(format.Set) + "\n"
	if *Update {
		if err := os.WriteFile(page, []byte(before+tableBegins+want+tableEnds+after), 0o666); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s is stale: run this test with -update (-want +got):\n%s", page, diff)
	}
}

func opcodeTable(set *vm.InstructionSet) string {
	var out strings.Builder
	out.WriteString("| Code | Instruction | Stack | Notes |\n|---|---|---|---|\n")
	for _, op := range set.Opcodes() {
		notes := op.Doc
		if op.Illegal && notes == "" {
			notes = "illegal"
		}
		fmt.Fprintf(&out, "| %s | %s | %s | %s |\n", op.Encoding(), code(syntax(op)), code(op.Effect), prose.Replace(notes))
	}
	return out.String()
}

// syntax returns how an entry is written: its title, and the operands that the
// title does not give a value.
func syntax(op *vm.Opcode) string {
	var operands []string
	for _, operand := range op.Operands {
		if operand.Hidden {
			continue
		}
		alone := vm.Opcode{Span: 1, Operands: []vm.Operand{operand}}
		name := operand.Name
		switch selected := strings.TrimSpace(strings.TrimPrefix(alone.String(), alone.Encoding())); {
		case selected != "":
			name = selected
		case operand.Rest:
			name += "..."
		case operand.Optional:
			name = "[" + name + "]"
		}
		operands = append(operands, name)
	}
	return strings.TrimSpace(op.Name + " " + strings.Join(operands, ", "))
}

var prose = strings.NewReplacer("|", `\|`, "*", `\*`, "<", `\<`)

func code(s string) string {
	if s == "" {
		return ""
	}
	return "`" + strings.ReplaceAll(s, "|", `\|`) + "`"
}
