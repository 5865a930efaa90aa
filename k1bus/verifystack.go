package k1bus

import (
	"strings"

	"github.com/retrovm/retrovm/vm"
)

// maxStackCells is the most that one procedure may have on the operand stack.
const maxStackCells = 255

// A shape is all that the verifier knows of a stack: for each cell, deepest
// first, whether it is a number or a pointer.
type shape string

const (
	numberCell  shape = "n"
	pointerCell shape = "p"
)

func (s shape) String() string {
	return "[" + strings.Join(strings.Split(string(s), ""), " ") + "]"
}

// cell returns what a value of type t is on the stack.
func (t Type) cell() shape {
	switch {
	case t == Void:
		return ""
	case t < Pointer:
		return numberCell
	}
	return pointerCell
}

// A usage is what the verifier reads from an entry of the opcode table.
type usage struct {
	takes, leaves      shape
	produces, consumes bool  // a reference, which the shapes leave out
	width              width // by the mnemonic's suffix, if it has one
}

var usages = func() (usages [opLabel + 1]usage) {
	suffixes := map[string]width{"b": byteWide, "w": wordWide, "p": pointerWide}
	for _, op := range table.Set().Opcodes() {
		use := &usages[op.Code]
		before, after, _ := strings.Cut(op.Effect, "--")
		use.takes, use.consumes = effectShape(before)
		use.leaves, use.produces = effectShape(after)
		_, suffix, _ := strings.Cut(op.Name, ".")
		use.width = suffixes[suffix]
	}
	return usages
}()

// effectShape reads one side of a stack effect.
func effectShape(cells string) (s shape, hasReference bool) {
	for cell := range strings.FieldsSeq(cells) {
		switch cell {
		case "&":
			hasReference = true
		case "p", "src", "dst":
			s += pointerCell
		default:
			s += numberCell
		}
	}
	return s, hasReference
}

// effect returns the cells that an instruction takes, and those that it leaves
// for the next one.
func (v *verifier) effect(in *vm.Inst) (takes, leaves shape) {
	switch in.Op.Code {
	case opCall:
		callee := v.byID[in.Args[0]]
		var args strings.Builder
		for _, t := range callee.Args {
			args.WriteString(string(t.cell()))
		}
		return shape(args.String()), callee.Result.cell()
	case opRet:
		return v.proc.Result.cell(), ""
	}
	use := &usages[in.Op.Code]
	return use.takes, use.leaves
}

// checkStack follows every path through the procedure, visiting each reachable
// instruction once. Paths can meet only at labels.
func (v *verifier) checkStack() error {
	type path struct {
		index int
		stack shape
	}
	atLabel := map[int]shape{}
	for paths := []path{{}}; len(paths) > 0; {
		i, stack := paths[len(paths)-1].index, paths[len(paths)-1].stack
		paths = paths[:len(paths)-1]
		for goesOn := true; goesOn; i++ {
			in := &v.code[i]
			if in.Op.Code == opLabel {
				if other, visited := atLabel[i]; visited && other != stack {
					return v.refuse(in, "stack mismatch", "one path arrives with %v, another with %v", other, stack)
				} else if visited {
					break
				}
				atLabel[i] = stack
			}
			after, err := v.apply(in, stack)
			if err != nil {
				return err
			}
			if in.Op.Code != opAnd0 && in.Op.Code != opOr1 { // which jump with their operand
				stack = after
			}
			if isJump(in.Op.Code) {
				for _, label := range in.Args {
					paths = append(paths, path{v.labels[label], stack})
				}
			}
			stack, goesOn = after, in.Op.Code != opJp && in.Op.Code != opRet
		}
	}
	return nil
}

// apply returns the stack after an instruction.
func (v *verifier) apply(in *vm.Inst, stack shape) (shape, error) {
	takes, leaves := v.effect(in)
	kept := len(stack) - len(takes)
	switch {
	case kept < 0:
		return "", v.refuse(in, "stack underflow", "it needs %v, and the stack holds %v", takes, stack)
	case stack[kept:] != takes:
		return "", v.refuse(in, "type mismatch", "it needs %v, and finds %v (n is a number, p a pointer)", takes, stack[kept:])
	case in.Op.Code == opRet && kept > 0:
		return "", v.refuse(in, "stack mismatch", "%v is left over on the stack", stack[:kept])
	case kept+len(leaves) > maxStackCells:
		return "", v.refuse(in, "stack mismatch", "the stack grows deeper than %d cells", maxStackCells)
	}
	v.proc.stackCells = max(v.proc.stackCells, kept+len(leaves))
	return stack[:kept] + leaves, nil
}
