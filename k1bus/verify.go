package k1bus

import (
	"fmt"
	"slices"

	"github.com/retrovm/retrovm/vm"
)

// verify checks all the code, and notes in each procedure what the machine needs
// to link it.
func (p *Program) verify() error {
	resident := false
	for _, proc := range slices.Backward(p.procedures) {
		resident = resident || proc.id >= firstResidentID && proc.id < firstInternalID
		proc.disposable = !resident || proc.id < firstResidentID
	}
	v := verifier{Program: p}
	for _, v.proc = range p.routines {
		for _, stage := range []func() error{v.decode, v.placeLabels, v.checkOperands, v.checkStack} {
			if err := stage(); err != nil {
				return err
			}
		}
	}
	return nil
}

// A verifier checks one procedure after another.
type verifier struct {
	*Program
	proc   *procedure
	code   []vm.Inst   // with addresses in the image
	labels map[int]int // for each label, its index in code
}

// refuse returns the error for a defect at an instruction.
func (v *verifier) refuse(in *vm.Inst, defect, format string, args ...any) error {
	const longest = 60 // an inline array can fill many lines
	spelled := in.String()
	if len(spelled) > longest {
		spelled = spelled[:longest] + "..."
	}
	return v.refuseAt(in.Addr, spelled, defect, fmt.Sprintf(format, args...))
}

func (v *verifier) refuseAt(addr int, instruction, defect, cause string) error {
	return refuse(addr, "%s in %s at offset %d (%s): %s", defect, v.proc.title(), addr-v.proc.offset, instruction, cause)
}

func (v *verifier) decode() error {
	v.code = v.code[:0]
	end := v.proc.offset + len(v.proc.code)
	for addr := v.proc.offset; addr < end; {
		in, ok := table.Set().Decode(v.image[:end], addr)
		switch code := v.image[addr]; {
		case code > opLabel:
			return v.refuseAt(addr, fmt.Sprintf("0x%02X", code), "invalid opcode", "the last opcode is 0x60")
		case !ok:
			return v.refuseAt(addr, table.Set().Opcodes()[code].Name, "truncated", "its operands run past the end of the code")
		case code == opRet && in.Next < end:
			return v.refuse(&in, "misplaced ret", "only the last instruction may be ret")
		case code != opRet && in.Next == end:
			return v.refuse(&in, "misplaced ret", "the last instruction must be ret")
		}
		v.code, addr = append(v.code, in), in.Next
	}
	if len(v.code) == 0 {
		return v.refuseAt(end, "no code", "misplaced ret", "the last instruction must be ret")
	}
	return nil
}

func (v *verifier) placeLabels() error {
	v.labels, v.proc.labels = map[int]int{}, map[int]int{}
	for i := range v.code {
		if in := &v.code[i]; in.Op.Code == opLabel {
			if _, defined := v.labels[in.Args[0]]; defined {
				return v.refuse(in, "duplicate label", "the procedure already has this label")
			}
			v.labels[in.Args[0]], v.proc.labels[in.Args[0]] = i, skipLabels(v.image, in.Addr)
		}
	}
	v.proc.entry = skipLabels(v.image, v.proc.offset)
	return nil
}

// tabulate notes the targets of a switch instruction.
func (v *verifier) tabulate(in *vm.Inst) {
	v.switches[in.Addr] = len(v.targets)
	for _, label := range in.Args {
		target := v.proc.labels[label]
		v.targets = append(v.targets, byte(target), byte(target>>8))
	}
}

// checkOperands makes the checks that do not depend on the path to an instruction.
func (v *verifier) checkOperands() error {
	var made reference // by the instruction before
	v.proc.references = map[int]region{}
	for i := range v.code {
		in := &v.code[i]
		declared, err := v.checkNames(in)
		if err != nil {
			return err
		}
		if err := v.checkContext(in); err != nil {
			return err
		}
		if in.Op.Code == opSwitch {
			v.tabulate(in)
		}
		use := &usages()[in.Op.Code]
		switch {
		case declared != voidType && use.width != 0 && use.width != declared.width():
			return v.refuse(in, "type mismatch", "the variable is declared as %v", declared)
		case use.consumes && made.width == 0:
			return v.refuse(in, "unpaired reference", "it must directly follow lvar, gvar, ivar or ati")
		case !use.consumes && made.width != 0:
			return v.refuse(&v.code[i-1], "unpaired reference", "the next instruction, %s, does not use the reference", in.Op.Name)
		case use.consumes && made.width != use.width:
			return v.refuse(in, "type mismatch", "the reference is to a variable of type %v", made.width)
		case use.consumes:
			v.proc.references[in.Addr] = made.region
		}
		made = reference{}
		if use.produces {
			made = referenceOf(in.Op.Code, declared)
		}
	}
	return nil
}

// A reference is what the verifier knows of the variable that a producer points to.
type reference struct {
	region region
	width  width
}

func referenceOf(producer byte, declared dataType) reference {
	switch producer {
	case opLvar:
		return reference{frameRegion, declared.width()}
	case opGvar:
		return reference{globalRegion, declared.width()}
	case opIvar:
		return reference{heapRegion, declared.width()}
	}
	return reference{heapRegion, usages()[producer].width}
}

// checkNames checks that all that the operands name exists. If that is a
// variable or member, it returns its type.
func (v *verifier) checkNames(in *vm.Inst) (declared dataType, err error) {
	var members []dataType
	for i, n := range in.Args {
		var variables []dataType
		switch sort := in.Op.Operand(i).Name; sort {
		case localOperand:
			variables = v.proc.variables
		case globalOperand:
			variables = v.globals
		case memberOperand:
			variables = members
		case structOperand:
			var defined bool
			if members, defined = v.members(dataType(n)); !defined {
				return voidType, v.refuse(in, "bad operand", "there is no struct type %d", n)
			}
			continue
		case labelOperand:
			if _, defined := v.labels[n]; !defined {
				return voidType, v.refuse(in, "undefined label", "the procedure has no label %d", n)
			}
			continue
		case procedureOperand:
			return voidType, v.checkCall(in, n)
		default:
			return voidType, nil
		}
		if n >= len(variables) {
			return voidType, v.refuse(in, "bad operand", "there is no %s %d", in.Op.Operand(i).Name, n)
		}
		declared = variables[n]
	}
	return declared, nil
}

func (v *verifier) checkCall(in *vm.Inst, id int) error {
	if id > maxProcedureID || v.byID[id] == nil {
		return v.refuse(in, "undefined procedure", "there is no procedure %d", id)
	}
	switch callee := v.byID[id]; {
	case v.proc.id != commandID && callee.offset > v.proc.offset:
		return v.refuse(in, "undefined procedure", "%s must be defined before its callers", callee.title())
	case callee.disposable && !v.proc.disposable && id >= firstInternalID:
		return v.refuse(in, "disposed procedure", "%s is purged after boot, since no procedure from 8 to 31, such as irpt, follows it", callee.title())
	case callee.disposable && !v.proc.disposable:
		return v.refuse(in, "disposed procedure", "%s is purged after boot", callee.title())
	}
	return nil
}

// checkContext refuses what init and irpt must not do themselves. What they do
// through other procedures is caught when it happens.
func (v *verifier) checkContext(in *vm.Inst) error {
	switches, allocates := false, false
	switch in.Op.Code {
	case opDi, opEi, opWait:
		switches = true
	case opCall:
		switches = in.Args[0] == Irpt
	case opIvalBytes, opIvalWords, opAllocBytes, opAllocWords, opAllocStruct, opDispose:
		allocates = true
	}
	switch id := v.proc.id; {
	case switches && (id == initID || id == systemTimerID):
		return v.refuse(in, forbiddenInInit, keepsInterruptsOff)
	case switches && id == Irpt:
		return v.refuse(in, forbiddenInIrpt, keepsInterruptsOff)
	case allocates && id == Irpt:
		return v.refuse(in, forbiddenInIrpt, leavesHeapAlone)
	}
	return nil
}
