package vm

import "fmt"

// A Decoder is what an [Operand] reads its bytes from and gives its arguments to.
type Decoder struct {
	code     []byte
	offset   int
	embedded int
	args     []int
	rejected bool
}

// Offset returns where the next byte lies, counted from the start of the code.
func (d *Decoder) Offset() int { return d.offset }

// Embedded returns how far the instruction's first byte lies above the entry's Code.
func (d *Decoder) Embedded() int { return d.embedded }

// Byte reads the next byte. Past the end of the code it rejects the instruction.
func (d *Decoder) Byte() byte {
	if d.offset >= len(d.code) {
		d.rejected = true
		return 0
	}
	d.offset++
	return d.code[d.offset-1]
}

// value reads a plain operand and returns its value, without making it an argument.
func (d *Decoder) value(o Operand) int {
	n := len(d.args)
	o.Decode(d)
	v := d.args[n]
	d.args = d.args[:n]
	return v
}

// Put appends an argument to the instruction.
func (d *Decoder) Put(v int) { d.args = append(d.args, v) }

// Reject says that the bytes are not this entry's.
func (d *Decoder) Reject() { d.rejected = true }

// OK reports whether the instruction has not been rejected. A loop over a count
// from the code must test it.
func (d *Decoder) OK() bool { return !d.rejected }

// An Encoder is what an [Operand] takes its arguments from and writes its bytes to.
type Encoder struct {
	bytes   []byte
	start   int
	span    int
	args    []int
	operand *Operand
	err     error
}

// Offset returns where the next byte will lie, counted from the start of the code.
func (e *Encoder) Offset() int { return e.start + len(e.bytes) }

// Left returns the number of arguments not yet taken.
func (e *Encoder) Left() int { return len(e.args) }

// Take returns the next argument. If it is missing or outside low to high, Take
// rejects the instruction and returns low.
func (e *Encoder) Take(low, high int) int {
	v := 0
	if len(e.args) > 0 {
		v, e.args = e.args[0], e.args[1:]
	} else if !e.operand.Optional {
		e.Reject("missing operand: %s", e.operand.Name)
	}
	if v < low || v > high {
		e.Reject("%s %d is out of range: want %d to %d", e.operand.Name, v, low, high)
		return low
	}
	return v
}

// value writes v as a plain operand would, without taking an argument.
func (e *Encoder) value(o Operand, v int) {
	args, operand := e.args, e.operand
	e.args, e.operand = []int{v}, &o
	o.Encode(e)
	e.args, e.operand = args, operand
}

// Emit appends bytes to the instruction.
func (e *Encoder) Emit(bytes ...byte) { e.bytes = append(e.bytes, bytes...) }

// Embed adds n to the instruction's first byte.
func (e *Encoder) Embed(n int) { e.bytes[0] += byte(n) }

// Reject says why this entry cannot hold the arguments. The first reason counts.
func (e *Encoder) Reject(format string, args ...any) {
	if e.err == nil {
		e.err = fmt.Errorf(format, args...)
	}
}
