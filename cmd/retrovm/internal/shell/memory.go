package shell

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/retrovm/retrovm/internal/text"
)

const (
	examinedByDefault = 8
	bytesPerRow       = 16
)

// A layout is what may follow a slash, as in gdb's x/8db. Fields not given are zero.
type layout struct {
	count, size int
	format      rune
}

var unitSizes = map[rune]int{'b': 1, 'h': wordSize, 'w': wordSize, 'l': 4}

func cutLayout(args string) (l layout, rest string, err error) {
	if !strings.HasPrefix(args, "/") {
		return layout{}, args, nil
	}
	spec, rest, _ := strings.Cut(args[1:], " ")
	letters := strings.TrimLeft(spec, "0123456789")
	if l.count, err = parseCount(spec[:len(spec)-len(letters)], 0); err != nil {
		return layout{}, "", err
	}
	for _, letter := range letters {
		switch {
		case unitSizes[letter] > 0:
			l.size = unitSizes[letter]
		case strings.ContainsRune("xduci", letter):
			l.format = letter
		default:
			return layout{}, "", fmt.Errorf("%q is no format (x, d, u, c, i) or unit (b, w, l)", letter)
		}
	}
	return l, strings.TrimSpace(rest), nil
}

func (s *Shell) examine(args string) error {
	l, args, err := cutLayout(args)
	if err != nil {
		return err
	}
	words := strings.Fields(args)
	if len(words) < 1 || len(words) > 2 {
		return errUsage
	}
	if l.count, err = parseCount(strings.Join(words[1:], ""), cmp.Or(l.count, examinedByDefault)); err != nil {
		return err
	}
	if l.format == 'i' {
		return s.examineCode(words[0], l.count)
	}
	c, err := s.findCell(words[0])
	if err == nil && c.memory == nil && len(c.values) == 1 {
		c, err = s.findAddress(fmt.Sprint(c.values[0])) // a register or stack word is a pointer
	}
	if err != nil {
		return err
	}
	if c.memory == nil {
		return fmt.Errorf("%s is not in a memory", c.name)
	}
	if l.format == 'c' {
		l.size = 1
	}
	c.size = cmp.Or(l.size, c.size)
	offset := c.offset()
	s.again = func() error {
		offset = s.showRows(c, offset, l)
		return nil
	}
	return s.again()
}

func (s *Shell) examineCode(where string, n int) error {
	if register, ok := s.findRegister(where); ok {
		where = fmt.Sprint(register.values[0])
	}
	addr, err := s.debugger.Resolve(where)
	if err == nil {
		s.listInstructions(addr, n)
	}
	return err
}

// showRows shows values from a byte offset on, and returns the offset after them.
func (s *Shell) showRows(c cell, offset int64, l layout) int64 {
	for left := l.count; left > 0; {
		values := c.read(offset, min(left, bytesPerRow/c.size))
		if len(values) == 0 {
			s.linef("[end of %s]", cmp.Or(c.memory.Name(), "the memory"))
			break
		}
		s.linef("%05d: %s", offset/int64(c.memory.Cell()), formatRow(values, c.size, l.format))
		offset += int64(len(values) * c.size)
		left -= len(values)
	}
	return offset
}

func formatRow(values []int, size int, format rune) string {
	var row []byte
	unused := 32 - 8*size
	for _, v := range values {
		bits := uint32(v) << unused
		switch format {
		case 'c':
			row = append(row, byte(v))
		case 'd':
			row = fmt.Appendf(row, " %*d", 2+2*size, int32(bits)>>unused)
		case 'u':
			row = fmt.Appendf(row, " %*d", 2+2*size, bits>>unused)
		default:
			row = fmt.Appendf(row, " 0x%0*x", 2*size, bits>>unused)
		}
	}
	if format == 'c' {
		return text.Quote(row)
	}
	return string(row[1:])
}

func (s *Shell) showValue(name string) error {
	if name == "" {
		return errUsage
	}
	c, err := s.findCell(name)
	if err != nil {
		return err
	}
	if c.values == nil && c.memory != nil {
		c.values = c.read(c.offset(), 1)
	}
	s.linef("%s = %s", c.name, formatValues(c.values))
	return nil
}

func (s *Shell) set(args string) error {
	l, args, err := cutLayout(args)
	if err != nil {
		return err
	}
	if l.count != 0 || l.format != 0 {
		return errors.New("set takes only a unit after its slash: b, w or l")
	}
	name, value, found := strings.Cut(args, "=")
	if !found {
		name, value, _ = strings.Cut(args, " ")
	}
	name, value = strings.TrimSpace(strings.TrimPrefix(strings.TrimSpace(name), "var ")), strings.TrimSpace(value)
	if name == "" || value == "" {
		return errUsage
	}
	c, err := s.findCell(name)
	if err != nil {
		return err
	}
	v, err := parseNumber(value)
	if err != nil {
		if v, err = s.debugger.Resolve(value); err != nil {
			return fmt.Errorf("%s is no number of at most 32 bits, and no label", value)
		}
	}
	c.size = cmp.Or(l.size, c.size)
	if err := c.store(v); err != nil {
		return err
	}
	return s.showValue(name)
}
