package main

import (
	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm"
)

// pl0Flags are the flags of run that only the pl0 machine has.
type pl0Flags struct {
	Slice       *int32 `placeholder:"N" help:"pl0: switch processes every N instructions. The default is 1000."`
	NumberBlank bool   `help:"pl0: print a blank before each number, as RCOS for DOS does."`
}

// apply returns a format whose machines obey the flags.
func (f pl0Flags) apply(format *vm.Format) (*vm.Format, error) {
	var opts []pl0.Option
	if f.Slice != nil {
		if *f.Slice < 1 {
			return nil, usagef("--slice must be at least 1")
		}
		opts = append(opts, pl0.WithSlice(int(*f.Slice)))
	}
	if f.NumberBlank {
		opts = append(opts, pl0.WithNumberBlank())
	}
	switch {
	case opts == nil:
		return format, nil
	case format != pl0.Format:
		return nil, usagef("--slice and --number-blank are for pl0, not %s", format.Name)
	}
	return pl0.NewFormat(opts...), nil
}
