package shell

import (
	"strings"

	"github.com/retrovm/retrovm/vm"
)

const (
	listedLines = 10
	// maxLookBack is how far from its procedure's start an instruction may be for
	// a listing to find those before it, which cannot be decoded backwards.
	maxLookBack = 1 << 16
)

// locate returns the address and place of a location, or of the selected frame.
func (s *Shell) locate(where string) (vm.Frame, error) {
	if where == "" {
		return s.selected(), nil
	}
	addr, err := s.debugger.Resolve(s.lineWithCode(where))
	return vm.Frame{Place: s.core.Locate(addr), PC: addr}, err
}

func (s *Shell) list(where string) error {
	at, err := s.locate(where)
	if err != nil {
		return err
	}
	if _, ok := s.target.Source(at.File); !ok {
		return s.disassemble(where)
	}
	first := max(at.Line-listedLines/2, 1)
	s.again = func() error {
		s.showSource(at.Place, first, first+listedLines-1)
		first += listedLines
		return nil
	}
	return s.again()
}

// showSource shows the lines from first to last of a place's file, if it is known.
func (s *Shell) showSource(place vm.Place, first, last int) {
	source, _ := s.target.Source(place.File)
	current, number := s.selected(), 0
	for line := range strings.Lines(source) {
		if number++; number > last {
			break
		}
		if number >= first {
			line = strings.ReplaceAll(strings.TrimSuffix(line, "\n"), "\t", "    ")
			s.linef("%s %4d | %s", marker(current.File == place.File && current.Line == number), number, line)
		}
	}
}

func marker(current bool) string {
	if current {
		return "=>"
	}
	return "  "
}

func (s *Shell) disassemble(where string) error {
	at, err := s.locate(where)
	if err != nil {
		return err
	}
	addr := at.PC
	if where == "" {
		addr = s.lookBack(at, listedLines/3)
	}
	s.listInstructions(addr, listedLines)
	return nil
}

// lookBack returns the address of the instruction that lies up to n before a frame's.
func (s *Shell) lookBack(at vm.Frame, n int) int {
	var before []int
	addr := at.PC - min(at.Offset, maxLookBack)
	for addr < at.PC {
		before = append(before, addr)
		_, addr = s.decode(addr)
	}
	if addr != at.PC || before == nil {
		return at.PC
	}
	return before[max(len(before)-n, 0)]
}

// listInstructions shows n instructions, and has an empty line show as many more.
func (s *Shell) listInstructions(addr, n int) {
	s.again = func() error {
		for i := 0; i < n && addr < s.core.Code().Size(); i++ {
			if place := s.core.Locate(addr); place.Procedure != "" && place.Offset == 0 {
				s.linef("%s:", place.Procedure)
			}
			addr = s.showInstruction(addr)
		}
		return nil
	}
	s.again()
}

func (s *Shell) showInstruction(addr int) (next int) {
	const longest = 200 // a jump table can run to pages
	in, next := s.decode(addr)
	s.linef("%s %05d: %.*s", marker(addr == s.core.PC()), addr, longest, &in)
	return next
}

// decode returns the instruction at addr, which prints as "?" if there is none,
// and the address after its bytes.
func (s *Shell) decode(addr int) (in vm.Inst, next int) {
	in, _ = s.core.Decode(addr)
	cell := s.core.Code().Cell()
	return in, addr + max((len(in.Bytes)+cell-1)/cell, 1)
}
