package shell

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/retrovm/retrovm/vm"
)

// wordSize is the number of bytes in a value, unless something says otherwise.
const wordSize = 2

// A cell is something that holds a value, or an array of them.
type cell struct {
	name   string
	values []int           // its present content; nil for a bare address
	assign func(int) error // nil if it is in a memory, or cannot be changed

	memory *vm.Memory // nil if it is in none
	addr   int
	size   int // bytes in each value
	length int // number of values
}

func (s *Shell) variableNames() []string {
	var names []string
	for _, v := range s.core.Locals(s.selected()) {
		names = append(names, v.Name)
	}
	return names
}

// findCell returns the variable, stack word, register or address that text names.
func (s *Shell) findCell(text string) (cell, error) {
	if v, ok := s.findVariable(text); ok { // a machine's own name for one may have brackets
		return variableCell(text, v, -1)
	}
	name, index := text, -1
	if before, after, found := strings.Cut(text, "["); found {
		digits, closed := strings.CutSuffix(after, "]")
		n, err := parseNumber(digits)
		if !closed || err != nil || n < 0 {
			return cell{}, fmt.Errorf("%s has a bad index: want a number from 0 in brackets", text)
		}
		name, index = before, n
	}
	if index >= 0 {
		if v, ok := s.findVariable(name); ok {
			return variableCell(text, v, index)
		}
	}
	if strings.EqualFold(name, "stack") && index >= 0 {
		stack := s.core.Stack()
		i := len(stack) - 1 - index
		if i < 0 {
			return cell{}, fmt.Errorf("there is no %s: the operand stack has %d words", text, len(stack))
		}
		return cell{name: text, values: stack[i : i+1], assign: func(v int) error { return s.core.SetStack(i, v) }}, nil
	}
	if c, ok := s.findRegister(text); ok {
		return c, nil
	}
	return s.findAddress(text)
}

// findVariable looks in the selected frame and then in its callers, among which
// are the procedures that enclose it.
func (s *Shell) findVariable(name string) (vm.Variable, bool) {
	if name == "" || strings.ContainsAny(name[:1], "$*0123456789") {
		return vm.Variable{}, false
	}
	frames := s.core.Backtrace()
	for _, frame := range frames[min(s.frame, len(frames)):] {
		for _, v := range s.core.Locals(frame) {
			if strings.EqualFold(v.Name, name) {
				return v, true
			}
		}
	}
	return vm.Variable{}, false
}

func variableCell(name string, v vm.Variable, index int) (cell, error) {
	c := cell{name: name, values: v.Values, memory: v.Memory, addr: v.Addr, size: cmp.Or(v.Size, wordSize), length: len(v.Values)}
	if index >= len(v.Values) {
		return cell{}, fmt.Errorf("there is no %s: the index runs from 0 to %d", name, len(v.Values)-1)
	}
	if index >= 0 {
		c.values, c.length = v.Values[index:index+1], 1
		if c.memory != nil {
			c.addr += index * c.size / c.memory.Cell()
		}
	}
	return c, nil
}

// findRegister lets only the program counter be changed, since a machine trusts
// its other registers to stay within their bounds.
func (s *Shell) findRegister(text string) (cell, bool) {
	name := strings.TrimPrefix(text, "$")
	if strings.EqualFold(name, "pc") {
		return cell{name: text, values: []int{s.core.PC()}, assign: func(addr int) error {
			if size := s.core.Code().Size(); addr < 0 || addr >= size {
				return fmt.Errorf("%d is outside the code (0 to %d)", addr, size-1)
			}
			s.core.SetPC(addr)
			return nil
		}}, true
	}
	for _, r := range s.core.Registers() {
		if name != "" && strings.EqualFold(name, r.Name()) {
			return cell{name: text, values: []int{r.Get()}}, true
		}
	}
	return cell{}, false
}

// findAddress reads ADDRESS, *ADDRESS or MEMORY:ADDRESS, where the address is a
// number, a register or a label.
func (s *Shell) findAddress(text string) (cell, error) {
	memories, where := s.core.Memories(), strings.TrimPrefix(text, "*")
	var memory *vm.Memory
	if i := strings.LastIndexByte(where, ':'); i >= 0 {
		k := slices.IndexFunc(memories, func(m *vm.Memory) bool { return strings.EqualFold(m.Name(), where[:i]) })
		if k < 0 {
			return cell{}, fmt.Errorf(`there is no memory %q: "memories" lists them`, where[:i])
		}
		memory, where = memories[k], where[i+1:]
	}
	fallback := s.core.Code()
	if len(memories) > 0 {
		fallback = memories[0]
	}
	addr, err := parseNumber(where)
	if register, ok := s.findRegister(where); ok {
		addr = register.values[0]
	} else if err != nil {
		if addr, err = s.debugger.Resolve(where); err != nil {
			return cell{}, fmt.Errorf("%s is no variable, register, label or address", text)
		}
		fallback = s.core.Code()
	}
	if memory == nil {
		memory = fallback
	}
	if addr < 0 || addr >= memory.Size() {
		return cell{}, fmt.Errorf("%d is outside %s (0 to %d)", addr, memory.Name(), memory.Size()-1)
	}
	return cell{name: memory.Name() + ":" + strconv.Itoa(addr), memory: memory, addr: addr, size: wordSize, length: 1}, nil
}

// read returns up to n values from a byte offset in the cell's memory.
func (c cell) read(offset int64, n int) []int {
	data := make([]byte, n*c.size)
	got, _ := c.memory.ReadAt(data, offset) // the memory's end only shortens the result
	return c.decode(data[:got])
}

func (c cell) offset() int64 { return int64(c.addr) * int64(c.memory.Cell()) }

// decode returns the values in data: bytes without a sign, and wider ones with.
func (c cell) decode(data []byte) []int {
	var values []int
	for ; len(data) >= c.size; data = data[c.size:] {
		var v uint32
		for i := range c.size {
			v |= uint32(data[i]) << c.shift(i)
		}
		if c.size == wordSize {
			v = uint32(int16(v))
		}
		values = append(values, int(int32(v)))
	}
	return values
}

// shift returns the position in a value of its byte i.
func (c cell) shift(i int) int {
	if c.memory.BigEndian() {
		i = c.size - 1 - i
	}
	return 8 * i
}

func (c cell) store(v int) error {
	switch {
	case c.assign != nil:
		return c.assign(v)
	case c.memory == nil:
		return fmt.Errorf("%s cannot be changed", c.name)
	case c.length > 1:
		return fmt.Errorf("%s is an array: name one element, as in %[1]s[0]", c.name)
	}
	if limit := int64(1) << (8 * c.size); int64(v) < -limit/2 || int64(v) >= limit {
		return fmt.Errorf("%d does not fit in %d bits", v, 8*c.size)
	}
	data := make([]byte, c.size)
	for i := range data {
		data[i] = byte(v >> c.shift(i))
	}
	_, err := c.memory.WriteAt(data, c.offset())
	return err
}

// parseNumber reads a decimal or 0x number, or a character in single quotes.
func parseNumber(text string) (int, error) {
	if len(text) == 3 && text[0] == '\'' && text[2] == '\'' {
		return int(text[1]), nil
	}
	base := 10 // listings pad addresses with zeros, which do not mean octal
	if strings.Contains(strings.ToLower(text), "0x") {
		base = 0
	}
	n, err := strconv.ParseInt(text, base, 0)
	if err != nil || n < math.MinInt32 || n > math.MaxUint32 {
		return 0, fmt.Errorf("%q is not a number of at most 32 bits", text)
	}
	return int(n), nil
}

// parseCount reads a number from 1 up, or returns fallback for no text.
func parseCount(text string, fallback int) (int, error) {
	if text == "" {
		return fallback, nil
	}
	n, err := parseNumber(text)
	if err != nil || n < 1 {
		return 0, fmt.Errorf("%q is not a number from 1 up", text)
	}
	return n, nil
}
