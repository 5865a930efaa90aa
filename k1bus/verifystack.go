package k1bus

import (
	"slices"
	"strings"
	"sync"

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
func (t dataType) cell() shape {
	switch {
	case t == voidType:
		return ""
	case t < pointerType:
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

var usages = sync.OnceValue(func() []usage {
	usages := make([]usage, opLabel+1)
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
})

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
		for _, t := range callee.args {
			args.WriteString(string(t.cell()))
		}
		return shape(args.String()), callee.result.cell()
	case opRet:
		return v.proc.result.cell(), ""
	}
	use := &usages()[in.Op.Code]
	return use.takes, use.leaves
}

// A flow is what is known of a procedure's stack at its labels, which is where
// paths can meet.
type flow struct {
	*verifier
	stacks map[int]shape // by index in the code
	open   []int         // the labels that are reached, and not yet followed
}

// checkStack follows every path through the procedure, and visits each reachable
// instruction once. It goes in the order of the code, so that paths which disagree
// are reported, and not what comes of that further on.
func (v *verifier) checkStack() error {
	f := flow{verifier: v, stacks: map[int]shape{0: ""}, open: []int{0}}
	for len(f.open) > 0 {
		slices.Sort(f.open)
		first := f.open[0]
		f.open = f.open[1:]
		if err := f.follow(first); err != nil {
			return err
		}
	}
	return nil
}

// follow checks the instructions from index i up to the next label.
func (f *flow) follow(i int) error {
	for stack := f.stacks[i]; ; i++ {
		in := &f.code[i]
		after, err := f.apply(in, stack)
		if err != nil {
			return err
		}
		if in.Op.Code != opAnd0 && in.Op.Code != opOr1 { // which jump with their operand
			stack = after
		}
		if isJump(in.Op.Code) {
			for _, label := range in.Args {
				if err := f.reach(f.labels[label], stack); err != nil {
					return err
				}
			}
		}
		if in.Op.Code == opJp || in.Op.Code == opRet {
			return nil
		}
		if stack = after; f.code[i+1].Op.Code == opLabel {
			return f.reach(i+1, stack)
		}
	}
}

func (f *flow) reach(i int, stack shape) error {
	switch known, reached := f.stacks[i]; {
	case !reached:
		f.stacks[i], f.open = stack, append(f.open, i)
	case known != stack:
		return f.refuse(&f.code[i], "stack mismatch", "one path arrives with %v, another with %v", known, stack)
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
