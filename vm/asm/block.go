package asm

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/retrovm/retrovm/vm"
)

// A Block is a stretch of code for [Listing.Code]. Only Code is required.
// The hooks may be called more than once for an instruction. The label function
// that some are given returns the name of an address, and has the listing define
// it; where there can be no label, it returns the number.
type Block struct {
	// Code holds the block from address Start to its end. Its first byte has
	// address 0, so the section must be at Start when the listing is assembled.
	Code  []byte
	Start int
	// Labels names addresses. The listing defines those inside the block, and
	// takes the others to be defined elsewhere.
	Labels map[int]string
	// IsData reports whether an address is known not to begin an instruction.
	IsData func(addr int) bool
	// Operand may return an expression for argument i that has the same value.
	Operand func(in *vm.Inst, i int, label func(addr int) string) string
	// Statement may return the instruction in a form that the container
	// assembles. Unlike all else, that is not checked to give the same bytes.
	Statement func(in *vm.Inst, label func(addr int) string) string
	// Comment may return a remark on the instruction.
	Comment func(in *vm.Inst) string
}

// Code adds a block's instructions, with their addresses and with labels for
// their [vm.Target] operands. What is no instruction, or would assemble to other
// bytes than it has, is listed as data.
func (l *Listing) Code(block Block) {
	unit := l.language.Set.Unit()
	end := (len(block.Code) + unit - 1) / unit
	if block.Start >= end {
		return
	}
	b := &blockLister{Block: block, listing: l, unit: unit, end: end, marks: make([]mark, end-block.Start)}
	b.survey()
	b.write()
}

// A mark says what is known about an address.
type mark uint8

const (
	begins   mark = 1 << iota // an instruction begins here
	inside                    // within an instruction, where no label can stand
	referred                  // an instruction wants a label here
)

type blockLister struct {
	Block
	listing   *Listing
	unit, end int
	marks     []mark // from Start on
}

// survey finds the instructions and the addresses to which they refer.
func (b *blockLister) survey() {
	for addr := b.Start; addr < b.end; addr++ {
		if b.IsData != nil && b.IsData(addr) {
			continue
		}
		in, ok := b.listing.language.Set.Decode(b.Code, addr)
		if !ok {
			continue
		}
		b.statement(&in)
		b.marks[addr-b.Start] |= begins
		for addr+1 < in.Next {
			addr++
			b.marks[addr-b.Start] |= inside
		}
	}
}

func (b *blockLister) write() {
	for addr := b.Start; addr < b.end; {
		if name := b.nameAt(addr); name != "" {
			b.listing.Linef("%s:", name)
		}
		if b.marks[addr-b.Start]&begins != 0 {
			addr = b.writeInstruction(addr)
		} else {
			addr = b.writeData(addr)
		}
	}
}

func (b *blockLister) writeInstruction(addr int) (next int) {
	in, _ := b.listing.language.Set.Decode(b.Code, addr)
	statement, comment := b.statement(&in), ""
	if b.Comment != nil {
		comment = b.Comment(&in)
	}
	if statement == "" {
		statement, comment = byteDirective(b.bytes(addr, in.Next)), strings.TrimSpace(in.String()+"  "+comment)
	}
	b.listing.line(addressPrefix(addr), statement, comment)
	for within := addr + 1; within < in.Next; within++ {
		if name := b.Labels[within]; name != "" {
			b.listing.Linef("%s = $ - %d", name, in.Next-within)
		}
	}
	return in.Next
}

func (b *blockLister) writeData(addr int) (next int) {
	next = addr + 1
	for next < b.end && b.marks[next-b.Start] == 0 && b.Labels[next] == "" {
		next++
	}
	data := b.bytes(addr, next)
	for done := 0; done < len(data); {
		prefix := margin
		if done%b.unit == 0 {
			prefix = addressPrefix(addr + done/b.unit)
		}
		directive, n := dataDirective(data[done:])
		b.listing.line(prefix, directive, "")
		done += n
	}
	return next
}

func addressPrefix(addr int) string { return fmt.Sprintf("%05d:  ", addr) }

func (b *blockLister) bytes(from, to int) []byte {
	return b.Code[from*b.unit : min(to*b.unit, len(b.Code))]
}

// nameAt returns the label of an address, or "".
func (b *blockLister) nameAt(addr int) string {
	if name := b.Labels[addr]; name != "" {
		return name
	}
	if b.Start <= addr && addr < b.end && b.marks[addr-b.Start]&(referred|inside) == referred {
		return "L" + strconv.Itoa(addr)
	}
	return ""
}

func (b *blockLister) label(addr int) string {
	if b.Start <= addr && addr < b.end {
		b.marks[addr-b.Start] |= referred
	}
	return cmp.Or(b.nameAt(addr), strconv.Itoa(addr))
}

// statement returns text that assembles to the instruction's bytes, or "".
func (b *blockLister) statement(in *vm.Inst) string {
	if b.Statement != nil {
		if s := b.Statement(in, b.label); s != "" {
			return s
		}
	}
	m := b.listing.mnemonics[strings.ToLower(in.Op.Name)]
	if data, err := m.encode(in.Addr, writtenArgs(in), 0); err != nil || !bytes.Equal(data, b.bytes(in.Addr, in.Next)) {
		return ""
	}
	return in.Text(func(i int) string {
		v := in.Args[i]
		if b.Operand != nil {
			if s := b.Operand(in, i, b.label); s != "" {
				return s
			}
		}
		name, named := in.Op.Operand(i).Names[v]
		if isTarget(in.Op, i) && !couldShrink(m, in, i) {
			name, named = b.label(v), true
		}
		if meaning, ok := m.valueNamed(i, name); named && ok && meaning != v {
			return strconv.Itoa(v) // the name stands for something else here
		}
		return name
	})
}

// writtenArgs returns the arguments without the optional ones that a listing leaves out.
func writtenArgs(in *vm.Inst) []int {
	n := len(in.Args)
	for n > 0 && in.Args[n-1] == 0 && in.Op.Operand(n-1).Optional {
		n--
	}
	return in.Args[:n]
}

// couldShrink reports whether a jump forward might assemble to a shorter form if
// its target were a label: the label would then move closer, perhaps into reach.
func couldShrink(m *mnemonic, in *vm.Inst, i int) bool {
	if in.Args[i] <= in.Addr || in.Op == m.entries[0] || in.Op.Operand(i).Rest {
		return false
	}
	args := slices.Clone(in.Args)
	args[i] = in.Addr
	data, err := m.encode(in.Addr, args, 0)
	return err == nil && len(data) < len(in.Bytes)
}
