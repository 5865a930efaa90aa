package vm

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/retrovm/retrovm/internal/text"
)

// An Inst is a decoded instruction. It prints as assembly.
type Inst struct {
	Op    *Opcode // nil if the bytes at Addr are no instruction
	Addr  int
	Next  int    // the address of the instruction after it
	Args  []int  // the values of the operands that are not hidden
	Bytes []byte // its encoding, in the code itself
}

// String returns the instruction as assembly, with numbers for addresses.
func (in *Inst) String() string { return in.Text(nil) }

// Text is like String, but first offers each argument to name, which may return
// a label or other text for it, or "" to leave it alone.
func (in *Inst) Text(name func(arg int) string) string {
	if in.Op == nil {
		return "?"
	}
	shown := len(in.Args)
	for ; shown > 0 && in.Args[shown-1] == 0; shown-- {
		if operand := in.Op.Operand(shown - 1); operand == nil || !operand.Optional {
			break
		}
	}
	var args []string
	for i, v := range in.Args[:shown] {
		operand := in.Op.Operand(i)
		if operand == nil {
			break // added by CPUConfig.Link
		}
		if operand.Style == Characters && operand.Rest {
			args = append(args, quote(in.Args[i:]))
			break
		}
		s := ""
		if name != nil {
			s = name(i)
		}
		if s == "" {
			s = operand.format(v)
		}
		args = append(args, s)
	}
	if len(args) == 0 {
		return in.Op.Name
	}
	return in.Op.Name + " " + strings.Join(args, ", ")
}

func quote(values []int) string {
	data := make([]byte, len(values))
	for i, v := range values {
		data[i] = byte(v)
	}
	return text.Quote(data)
}

func (o *Operand) format(v int) string {
	if name, ok := o.Names[v]; ok {
		return name
	}
	if o.Style == Hexadecimal && v > 9 {
		return fmt.Sprintf("0x%02X", v)
	}
	return strconv.Itoa(v)
}
