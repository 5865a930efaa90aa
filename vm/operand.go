package vm

import (
	"fmt"
	"math"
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
func Uint8(name string) Operand { return Operand{Name: name, Decode: decodeUint8, Encode: encodeUint8} }

// Int8 returns an operand that is a signed byte.
func Int8(name string) Operand { return Operand{Name: name, Decode: decodeInt8, Encode: encodeInt8} }

// Uint16LE returns an operand that is an unsigned word, low byte first. Like
// the other word operands, it assembles from any value from -32768 to 65535.
func Uint16LE(name string) Operand {
	return Operand{Name: name, Decode: decodeUint16LE, Encode: encodeWordLE}
}

// Int16LE returns an operand that is a signed word, low byte first.
func Int16LE(name string) Operand {
	return Operand{Name: name, Decode: decodeInt16LE, Encode: encodeWordLE}
}

// Uint16BE returns an operand that is an unsigned word, high byte first.
func Uint16BE(name string) Operand {
	return Operand{Name: name, Decode: decodeUint16BE, Encode: encodeWordBE}
}

// Int16BE returns an operand that is a signed word, high byte first.
func Int16BE(name string) Operand {
	return Operand{Name: name, Decode: decodeInt16BE, Encode: encodeWordBE}
}

func decodeUint8(d *Decoder)    { d.Put(int(d.Byte())) }
func decodeInt8(d *Decoder)     { d.Put(int(int8(d.Byte()))) }
func decodeUint16LE(d *Decoder) { d.Put(int(d.Byte()) | int(d.Byte())<<8) }
func decodeInt16LE(d *Decoder)  { d.Put(int(d.Byte()) | int(int8(d.Byte()))<<8) }
func decodeUint16BE(d *Decoder) { d.Put(int(d.Byte())<<8 | int(d.Byte())) }
func decodeInt16BE(d *Decoder)  { d.Put(int(int8(d.Byte()))<<8 | int(d.Byte())) }

func encodeUint8(e *Encoder) { e.Emit(byte(e.Take(0, math.MaxUint8))) }
func encodeInt8(e *Encoder)  { e.Emit(byte(e.Take(math.MinInt8, math.MaxInt8))) }

func encodeWordLE(e *Encoder) {
	v := e.Take(math.MinInt16, math.MaxUint16)
	e.Emit(byte(v), byte(v>>8))
}

func encodeWordBE(e *Encoder) {
	v := e.Take(math.MinInt16, math.MaxUint16)
	e.Emit(byte(v>>8), byte(v))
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
		for n := d.value(count); n > 0 && d.OK(); n-- {
			item.Decode(d)
		}
	}
	list.Encode = func(e *Encoder) {
		e.value(count, e.Left())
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
		v := d.value(inner)
		if v < low || v > high {
			d.Reject()
		}
		d.Put(v)
	}
	o.Encode = func(e *Encoder) { e.value(inner, e.Take(low, high)) }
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
		if d.value(inner) != value {
			d.Reject()
		}
	}
	o.Encode = func(e *Encoder) { e.value(inner, value) }
	return o
}

// Masked returns o restricted to values whose bits under mask equal want, which
// the mnemonic implies. The argument is the other bits.
func (o Operand) Masked(mask, want int) Operand {
	inner := o
	o.pattern = fmt.Sprintf("&%02X=%02X", mask, want)
	o.Decode = func(d *Decoder) {
		v := d.value(inner)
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
		e.value(inner, v|want)
	}
	return o
}
