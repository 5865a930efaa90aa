package conformance

import (
	"testing"

	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// printing returns a program that runs the instructions and prints the top word.
func printing(instructions string) string {
	return "INT 0, 3\n" + instructions + "\nCSP 0, NUMOUT\nOPR 0, RET"
}

func TestInstructions(t *testing.T) {
	vmtest.Run(t, pl0.Format, []vmtest.Case{
		{
			Name: "division rounds towards zero",
			Asm:  printing("LIT 0, -7\nLIT 0, 2\nOPR 0, DIV"),
			Want: vmtest.Want{Output: "-3", Steps: 6},
		},
		{
			Name:    "the published NOT is logical",
			Asm:     printing("LIT 0, 5\nOPR 0, NOT"),
			Dialect: "published",
			Want:    vmtest.Want{Output: "0"},
		},
		{
			Name:  "NUMIN reads a signed number",
			Asm:   printing("CSP 0, NUMIN"),
			Input: "-12\n",
			Want:  vmtest.Want{Output: "-12"},
		},
		{
			Name: "endless recursion overflows the stack",
			Asm:  "deeper: INT 0, 3\nCAL 0, deeper",
			Want: vmtest.Want{Err: vm.StackOverflow},
		},
		{
			Name: "a Go function takes the place of a CSP",
			Asm:  printing("CSP 0, 100"),
			Load: func(launch vm.Launch, env vm.Env) (vm.Machine, error) {
				return pl0.Load(launch.Image.Data, env, pl0.WithCSP(100, func(m *pl0.Machine) error {
					m.Push(42)
					return nil
				}))
			},
			Want: vmtest.Want{Output: "42"},
		},
	}...)
}

func TestFolders(t *testing.T) {
	vmtest.RunDir(t, pl0.Format, "testdata")
}
