package vm

import (
	"fmt"
	"strconv"
)

// A Style says how an operand is written in a listing.
type Style int

// The styles of operand.
const (
	Decimal     Style = iota
	Hexadecimal       // with 0x in front
	Target            // a code address, which a listing turns into a label
	Characters        // with Rest: the bytes of a string
)

// An Operand is one field of an instruction, with the rule for reading and
// writing it. The constructors and methods here cover the usual ones; a machine
// with a stranger encoding fills in Decode and Encode itself.
//
// An operand stands for one argument of the [Inst], unless it is Hidden or Rest.
type Operand struct {
	Name  string
	Style Style
	// Names gives names to values, for listings and the assembler.
	Names map[int]string
	// Optional lets the operand be left out when it and all after it are 0.
	// That suits unused fields, in which real images have junk.
	Optional bool
	// Hidden operands stand for no argument: prefixes, selectors and padding.
	Hidden bool
	// Rest makes the operand, which must be the last, stand for all further
	// arguments, however many.
	Rest bool

	Decode func(*Decoder)
	Encode func(*Encoder)

	selects string // for Opcode.String: the visible value that picks this entry
	pattern string // for Opcode.Encoding: the bits that pick this entry
}

// Uint8 returns an operand that is an unsigned byte.
func Uint8(name string) Operand { return integer(name, 1, false, false) }

// Int8 returns an operand that is a signed byte.
func Int8(name string) Operand { return integer(name, 1, true, false) }

// Uint16LE returns an operand that is an unsigned word, low byte first. Like
// the other word operands, it assembles from any value from -32768 to 65535.
func Uint16LE(name string) Operand { return integer(name, 2, false, false) }

// Int16LE returns an operand that is a signed word, low byte first.
func Int16LE(name string) Operand { return integer(name, 2, true, false) }

// Uint16BE returns an operand that is an unsigned word, high byte first.
func Uint16BE(name string) Operand { return integer(name, 2, false, true) }

// Int16BE returns an operand that is a signed word, high byte first.
func Int16BE(name string) Operand { return integer(name, 2, true, true) }

func integer(name string, size int, signed, bigEndian bool) Operand {
	low, high := 0, 255
	if size == 2 {
		low, high = -32768, 65535
	} else if signed {
		low, high = -128, 127
	}
	shift := func(i int) int {
		if bigEndian {
			return 8 * (size - 1 - i)
		}
		return 8 * i
	}
	return Operand{
		Name: name,
		Decode: func(d *Decoder) {
			v := 0
			for i := range size {
				v |= int(d.Byte()) << shift(i)
			}
			if signed && v >= 1<<(8*size-1) {
				v -= 1 << (8 * size)
			}
			d.Put(v)
		},
		Encode: func(e *Encoder) {
			v := e.Take(low, high)
			for i := range size {
				e.Emit(byte(v >> shift(i)))
			}
		},
	}
}

// Embedded returns the operand that an [Op] with a Span carries in its first
// byte. It has the value first at the Op's Code, and counts up from there.
func Embedded(name string, first int) Operand {
	return Operand{
		Name:   name,
		Decode: func(d *Decoder) { d.Put(first + d.Embedded()) },
		Encode: func(e *Encoder) { e.Embed(e.Take(first, first+e.span-1) - first) },
	}
}

// Counted returns a Rest operand that is a count followed by that many items.
// Only the items are arguments.
func Counted(count, item Operand) Operand {
	list := item
	list.Rest = true
	list.Decode = func(d *Decoder) {
		for n := d.Value(count); n > 0 && d.OK(); n-- {
			item.Decode(d)
		}
	}
	list.Encode = func(e *Encoder) {
		e.Value(count, e.Left())
		for e.Left() > 0 && e.err == nil {
			item.Encode(e)
		}
	}
	return list
}

// As returns o with another style.
func (o Operand) As(style Style) Operand {
	o.Style = style
	return o
}

// Named returns o with names for its values.
func (o Operand) Named(names map[int]string) Operand {
	o.Names = names
	return o
}

// Unused returns o as an Optional operand.
func (o Operand) Unused() Operand {
	o.Optional = true
	return o
}

// In returns o restricted to the values from low to high. With any other value
// the instruction is not this entry's.
func (o Operand) In(low, high int) Operand {
	inner := o
	o.Decode = func(d *Decoder) {
		v := d.Value(inner)
		if v < low || v > high {
			d.Reject()
		}
		d.Put(v)
	}
	o.Encode = func(e *Encoder) { e.Value(inner, e.Take(low, high)) }
	return o
}

// Is returns o restricted to one value, which selects a sub-operation and is
// written as name, or as a number if name is empty.
func (o Operand) Is(value int, name string) Operand {
	o = o.In(value, value)
	o.selects = strconv.Itoa(value)
	if name != "" {
		o.Names, o.selects = map[int]string{value: name}, name
	}
	return o
}

// Fixed returns o restricted to one value and Hidden: the second byte of a
// prefixed opcode, or a mode that the mnemonic implies.
func (o Operand) Fixed(value int) Operand {
	inner := o
	o.Hidden, o.pattern = true, fmt.Sprintf("%02X", value)
	o.Decode = func(d *Decoder) {
		if d.Value(inner) != value {
			d.Reject()
		}
	}
	o.Encode = func(e *Encoder) { e.Value(inner, value) }
	return o
}

// Masked returns o restricted to values whose bits under mask equal want, which
// the mnemonic implies. The argument is the other bits.
func (o Operand) Masked(mask, want int) Operand {
	inner := o
	o.pattern = fmt.Sprintf("&%02X=%02X", mask, want)
	o.Decode = func(d *Decoder) {
		v := d.Value(inner)
		if v&mask != want {
			d.Reject()
		}
		d.Put(v &^ mask)
	}
	o.Encode = func(e *Encoder) {
		v := e.Take(0, 65535)
		if v&mask != 0 {
			e.Reject("%s %d does not fit its field", o.Name, v)
		}
		e.Value(inner, v|want)
	}
	return o
}
