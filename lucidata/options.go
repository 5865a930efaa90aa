package lucidata

import (
	"io"

	"github.com/retrovm/retrovm/internal/setup"
	"github.com/retrovm/retrovm/vm"
)

// An Option adjusts [New] or [Load].
type Option func(*options)

type options struct {
	dialect Dialect
	guessed bool // the dialect is what Auto made of the program
	names   []string
	devices map[int]*device
	user    func(m *Machine, args []byte) (int16, error)
	peek    func(m *Machine, address uint16) (byte, error)
	poke    func(m *Machine, address uint16, value byte) error
	symbols *vm.Symbols
}

func newOptions(prog *Program, opts []Option) (options, error) {
	o := options{dialect: Auto}
	for _, opt := range opts {
		opt(&o)
	}
	if o.dialect == Auto {
		o.dialect, o.guessed = prog.dialect(), true
	}
	return o, setup.CheckDialect(machineName, o.dialect, dialects())
}

// WithDialect chooses the dialect. The default is [Auto].
func WithDialect(d Dialect) Option { return func(o *options) { o.dialect = d } }

// WithFileNames names files 3, 4 and so on, which are those of the program's
// heading, in [vm.Env.Files]. A file with no name, or an empty one, is the
// keyboard if its number is odd and the screen if it is even.
func WithFileNames(names ...string) Option { return func(o *options) { o.names = names } }

// WithDevice binds a file number, 1 to 16, to a driver, as the original's device
// table did. Either half may be nil; using that half is then a fault. The driver
// is read a byte at a time and written an instruction at a time, with no buffer.
func WithDevice(file int, in io.Reader, out io.Writer) Option {
	return func(o *options) {
		if o.devices == nil {
			o.devices = map[int]*device{}
		}
		o.devices[file] = &device{in: in, out: out}
	}
}

// WithUser makes f the function USER. It gets the bytes of the arguments, first
// to last, which it must not change or keep: two for an INTEGER, high byte first,
// and one for a CHAR, BOOLEAN or enumeration. Its error becomes a [vm.Fault].
//
// The default is the example that came with version 1.2: USER(I, N) shifts I left
// by N bits.
func WithUser(f func(m *Machine, args []byte) (int16, error)) Option {
	return func(o *options) { o.user = f }
}

// WithPeek has f answer every PEEK, as hardware in the address space did. It can
// leave other addresses to [Machine.Memory]. Its error becomes a [vm.Fault].
func WithPeek(f func(m *Machine, address uint16) (byte, error)) Option {
	return func(o *options) { o.peek = f }
}

// WithPoke is like [WithPeek] for POKE.
func WithPoke(f func(m *Machine, address uint16, value byte) error) Option {
	return func(o *options) { o.poke = f }
}

func withSymbols(symbols *vm.Symbols) Option { return func(o *options) { o.symbols = symbols } }
