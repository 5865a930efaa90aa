package ucsd_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// lines turns statements that are separated by bars into assembly.
func lines(statements string) string { return strings.ReplaceAll(statements, "|", "\n") + "\n" }

// mainProgram returns a program that stops after body with its stack intact.
// What follows "||" comes after the main procedure.
func mainProgram(body string) string {
	body, rest, _ := strings.Cut(body, "||")
	return lines(".segment TEST, 1, version=2|.proc 1, params=4, locals=2000|" + body + "|XIT|exit:|RBP 0|.end|" + rest)
}

// leaves is the case in which body leaves the given words on the stack.
func leaves(name, body string, want ...int) vmtest.Case {
	return vmtest.Case{Name: name, Asm: mainProgram(body), Want: vmtest.Want{Check: func(m vm.Machine) error {
		// The deepest word is the BASE that the call of the program has saved.
		if diff := cmp.Diff(want, m.Stack()[1:], cmpopts.EquateEmpty()); diff != "" {
			return fmt.Errorf("stack (-want +got):\n%s", diff)
		}
		return nil
	}}}
}

// prints is the case in which body writes output and leaves nothing on the stack.
func prints(name, body, output string) vmtest.Case {
	c := leaves(name, body)
	c.Want.Output = output
	return c
}

// faults is the case in which body ends in an execution error.
func faults(name, body string, number int, words string) vmtest.Case {
	return vmtest.Case{Name: name, Asm: mainProgram(body), Want: vmtest.Want{Fault: fmt.Sprintf("%s\n(error %d)", words, number)}}
}

func onApple(c vmtest.Case) vmtest.Case {
	c.Name, c.Dialect = "Apple "+c.Name, string(ucsd.Apple)
	return c
}

func typing(input string, c vmtest.Case) vmtest.Case {
	c.Input = input
	return c
}

// inFolder gives a case its files, and those that it should end with.
func inFolder(before, after map[string]string, c vmtest.Case) vmtest.Case {
	c.Files, c.Want.Files = before, after
	return c
}

func withOptions(c vmtest.Case, opts ...ucsd.Option) vmtest.Case {
	c.Load = func(l vm.Launch, env vm.Env) (vm.Machine, error) { return ucsd.Load(l.Image.Data, env, opts...) }
	return c
}

// realWords returns a real as it lies on the stack.
func realWords(x float32) []int {
	bits := math.Float32bits(x)
	return []int{int(int16(bits >> 16)), int(int16(bits))}
}

// reals returns the statements that push reals.
func reals(xs ...float32) (statements string) {
	for _, x := range xs {
		words := realWords(x)
		statements += fmt.Sprintf("LDC %d, %d|", words[0], words[1])
	}
	return statements
}

// assembled returns the codefile for statements that are separated by bars.
func assembled(t testing.TB, statements string) []byte {
	t.Helper()
	image, err := asm.Assemble(ucsd.Format, vm.Source{Name: "test.s", Text: []byte(lines(statements))})
	if err != nil {
		t.Fatal(err)
	}
	return image.Data
}
