package vm

import "sort"

// Symbols tie the addresses of a program to the source that it was made from.
// Each list is sorted by address.
type Symbols struct {
	// Files holds the text of each source file, by the name that Lines use.
	Files      map[string]string
	Lines      []Line
	Labels     []Label
	Procedures []Procedure
}

// A Line says where the code from Addr up to the next Line's came from.
type Line struct {
	Addr int
	File string
	Line int
}

// A Label names an address.
type Label struct {
	Addr int
	Name string
}

// A Procedure names the code from Addr up to, but not including, End.
// Procedures do not overlap.
type Procedure struct {
	Addr, End int
	Name      string
	Locals    []Local
}

// A Local names a parameter or variable of a procedure.
type Local struct {
	Name   string
	Offset int // where it lies in its frame, as the machine's instructions count
	Length int // the number of elements if it is an array, else 0
}

// Procedure returns the procedure that holds addr, or nil. s may be nil.
func (s *Symbols) Procedure(addr int) *Procedure {
	if s == nil {
		return nil
	}
	i := sort.Search(len(s.Procedures), func(i int) bool { return s.Procedures[i].Addr > addr })
	if i == 0 || addr >= s.Procedures[i-1].End {
		return nil
	}
	return &s.Procedures[i-1]
}

// Locate names addr. Where there are no procedures, the nearest label before it
// stands in. s may be nil.
func (s *Symbols) Locate(addr int) Place {
	var place Place
	if s == nil {
		return place
	}
	if p := s.Procedure(addr); p != nil {
		place.Procedure, place.Offset = p.Name, addr-p.Addr
	} else if i := sort.Search(len(s.Labels), func(i int) bool { return s.Labels[i].Addr > addr }); i > 0 && len(s.Procedures) == 0 {
		place.Procedure, place.Offset = s.Labels[i-1].Name, addr-s.Labels[i-1].Addr
	}
	if i := sort.Search(len(s.Lines), func(i int) bool { return s.Lines[i].Addr > addr }); i > 0 {
		place.File, place.Line = s.Lines[i-1].File, s.Lines[i-1].Line
	}
	return place
}
