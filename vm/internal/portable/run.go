package portable

import (
	"encoding/binary"

	"github.com/retrovm/retrovm/vm/internal/form"
)

type opcode uint8

const (
	// Loads and stores: n bytes of memory m, at the byte offset (value a)*k + i.
	loadUint8 opcode = iota
	loadInt8
	loadUint16
	loadInt16
	loadUint16Big
	loadInt16Big
	loadUint32
	loadInt32
	loadUint32Big
	loadInt32Big
	loadAny
	loadAnyBig
	store8
	store16
	store16Big
	store32
	store32Big
	storeAny
	storeAnyBig

	add
	sub
	addInt16
	addUint16
	subInt16
	subUint16
	mul
	div
	rem
	and
	or
	xor
	shl
	shr
	sar
	extend
	addFloat
	subFloat
	mulFloat
	divFloat
	toFloat

	// The condition of these two is that value a - value b + i, unsigned, is at most j.
	test  // k if it holds, else n
	guard // goes to instruction k unless it holds

	// These four first set value to = x, and then value m = y.
	move
	jump         // gives back n steps of fuel, and goes through link k
	jumpComputed // likewise, through the link that table k has for value PC
	loop         // goes to instruction k, in the trace at link n
)

// Run implements [form.Engine]. It is one function without calls, so that the
// compiler keeps its few variables in registers.
func (e *Engine) Run(link int) int {
	const mask = form.Values - 1
	s, program := e.state, e.program
	v := &s.Values
	little, big := binary.LittleEndian, binary.BigEndian
	for {
		entry := e.entries[link]
		if s.Fuel < int64(entry.steps) {
			return link
		}
		s.Fuel -= int64(entry.steps)
	trace:
		for pc := int(entry.start); ; {
			in := &program[pc]
			pc++
			a := v[in.a&mask]
			switch in.opcode {
			case loadUint8:
				v[in.to&mask] = int64(s.Memories[in.m%form.Memories][a*int64(in.k)+in.i])
			case loadInt8:
				v[in.to&mask] = int64(int8(s.Memories[in.m%form.Memories][a*int64(in.k)+in.i]))
			case loadUint16:
				v[in.to&mask] = int64(little.Uint16(in.bytes(s, a, 2)))
			case loadInt16:
				v[in.to&mask] = int64(int16(little.Uint16(in.bytes(s, a, 2))))
			case loadUint16Big:
				v[in.to&mask] = int64(big.Uint16(in.bytes(s, a, 2)))
			case loadInt16Big:
				v[in.to&mask] = int64(int16(big.Uint16(in.bytes(s, a, 2))))
			case loadUint32:
				v[in.to&mask] = int64(little.Uint32(in.bytes(s, a, 4)))
			case loadInt32:
				v[in.to&mask] = int64(int32(little.Uint32(in.bytes(s, a, 4))))
			case loadUint32Big:
				v[in.to&mask] = int64(big.Uint32(in.bytes(s, a, 4)))
			case loadInt32Big:
				v[in.to&mask] = int64(int32(big.Uint32(in.bytes(s, a, 4))))
			case loadAny:
				var x int64
				for bytes := in.bytes(s, a, int64(in.n)); len(bytes) > 0; bytes = bytes[:len(bytes)-1] {
					x = x<<8 | int64(bytes[len(bytes)-1])
				}
				v[in.to&mask] = x
			case loadAnyBig:
				var x int64
				for _, b := range in.bytes(s, a, int64(in.n)) {
					x = x<<8 | int64(b)
				}
				v[in.to&mask] = x
			case store8:
				s.Memories[in.m%form.Memories][a*int64(in.k)+in.i] = byte(v[in.b&mask] + in.j)
			case store16:
				little.PutUint16(in.bytes(s, a, 2), uint16(v[in.b&mask]+in.j))
			case store16Big:
				big.PutUint16(in.bytes(s, a, 2), uint16(v[in.b&mask]+in.j))
			case store32:
				little.PutUint32(in.bytes(s, a, 4), uint32(v[in.b&mask]+in.j))
			case store32Big:
				big.PutUint32(in.bytes(s, a, 4), uint32(v[in.b&mask]+in.j))
			case storeAny:
				y, bytes := v[in.b&mask]+in.j, in.bytes(s, a, int64(in.n))
				for i := range bytes {
					bytes[i], y = byte(y), y>>8
				}
			case storeAnyBig:
				y, bytes := v[in.b&mask]+in.j, in.bytes(s, a, int64(in.n))
				for i := len(bytes) - 1; i >= 0; i-- {
					bytes[i], y = byte(y), y>>8
				}

			case add:
				v[in.to&mask] = a + in.i + (v[in.b&mask] + in.j)
			case sub:
				v[in.to&mask] = a + in.i - (v[in.b&mask] + in.j)
			case addInt16:
				v[in.to&mask] = int64(int16(a + in.i + (v[in.b&mask] + in.j)))
			case addUint16:
				v[in.to&mask] = int64(uint16(a + in.i + (v[in.b&mask] + in.j)))
			case subInt16:
				v[in.to&mask] = int64(int16(a + in.i - (v[in.b&mask] + in.j)))
			case subUint16:
				v[in.to&mask] = int64(uint16(a + in.i - (v[in.b&mask] + in.j)))
			case mul:
				v[in.to&mask] = (a + in.i) * (v[in.b&mask] + in.j)
			case div:
				v[in.to&mask] = (a + in.i) / (v[in.b&mask] + in.j)
			case rem:
				v[in.to&mask] = (a + in.i) % (v[in.b&mask] + in.j)
			case and:
				v[in.to&mask] = (a + in.i) & (v[in.b&mask] + in.j)
			case or:
				v[in.to&mask] = (a + in.i) | (v[in.b&mask] + in.j)
			case xor:
				v[in.to&mask] = (a + in.i) ^ (v[in.b&mask] + in.j)
			case shl:
				v[in.to&mask] = (a + in.i) << ((v[in.b&mask] + in.j) & 63)
			case shr:
				v[in.to&mask] = int64(uint64(a+in.i) >> ((v[in.b&mask] + in.j) & 63))
			case sar:
				v[in.to&mask] = (a + in.i) >> ((v[in.b&mask] + in.j) & 63)
			case extend:
				v[in.to&mask] = (a + in.i) << (-in.j & 63) >> (-in.j & 63)
			case addFloat:
				v[in.to&mask] = form.Bits(form.Float(a+in.i) + form.Float(v[in.b&mask]+in.j))
			case subFloat:
				v[in.to&mask] = form.Bits(form.Float(a+in.i) - form.Float(v[in.b&mask]+in.j))
			case mulFloat:
				v[in.to&mask] = form.Bits(form.Float(a+in.i) * form.Float(v[in.b&mask]+in.j))
			case divFloat:
				v[in.to&mask] = form.Bits(form.Float(a+in.i) / form.Float(v[in.b&mask]+in.j))
			case toFloat:
				v[in.to&mask] = form.Bits(float32(int32(a + in.i)))

			case test:
				result := in.n
				if yes := in.k; uint64(a-v[in.b&mask]+in.i) <= uint64(in.j) {
					result = yes
				}
				v[in.to&mask] = int64(result)
			case guard:
				if uint64(a-v[in.b&mask]+in.i) > uint64(in.j) {
					pc = int(in.k)
				}

			case move:
				in.move(v, a)
			case jump:
				in.move(v, a)
				s.Fuel += int64(in.n)
				link = int(in.k)
				break trace
			case jumpComputed:
				in.move(v, a)
				s.Fuel += int64(in.n)
				link = 0
				if table := e.tables[in.k]; uint64(v[form.PC]) < uint64(len(table)) {
					link = int(table[v[form.PC]])
				}
				break trace
			case loop:
				in.move(v, a)
				steps := int64(e.entries[in.n].steps)
				if s.Fuel < steps {
					return int(in.n)
				}
				s.Fuel -= steps
				pc = int(in.k)
			}
		}
	}
}

// bytes returns the size bytes that a load or store reaches.
func (in *instruction) bytes(s *form.State, addr, size int64) []byte {
	at := addr*int64(in.k) + in.i
	return s.Memories[in.m%form.Memories][at : at+size : at+size]
}

func (in *instruction) move(v *[form.Values]int64, a int64) {
	v[in.to%form.Values] = a + in.i
	v[in.m] = v[in.b%form.Values] + in.j
}
