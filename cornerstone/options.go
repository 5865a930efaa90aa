package cornerstone

import (
	"io"

	"github.com/retrovm/retrovm/vm"
)

// An Option adjusts [New] or [Load].
type Option func(*options)

type options struct {
	printer io.Writer
	symbols *vm.Symbols
}

func newOptions(opts []Option) options {
	var o options
	for _, opt := range opts {
		opt(&o)
	}
	return o
}

// WithPrinter gives the program a printer, which it opens as PRN or LPT1 to LPT3.
// The writer receives the program's bytes as they are: code page 437, with
// CR LF line ends. Without a printer those names fail to open.
func WithPrinter(w io.Writer) Option {
	return func(o *options) { o.printer = w }
}

func withSymbols(symbols *vm.Symbols) Option {
	return func(o *options) { o.symbols = symbols }
}
