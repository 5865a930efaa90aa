package ucsd

import (
	"errors"
	"fmt"

	"github.com/retrovm/retrovm/internal/setup"
	"github.com/retrovm/retrovm/internal/text"
)

// An Option adjusts [New], [Load] or [Boot].
type Option func(*options)

type options struct {
	dialect    Dialect
	units      map[int]Unit
	externals  map[string]routine
	procedures map[procedureID]routine
	standard   map[int]routine
	err        error
}

type procedureID struct{ segment, procedure int }

// newOptions applies opts to the defaults for code of the given dialect.
func newOptions(dialect Dialect, opts []Option) (options, error) {
	o := options{dialect: Auto}
	for _, opt := range opts {
		opt(&o)
	}
	if err := setup.CheckDialect(machineName, o.dialect, dialects()); err != nil {
		return o, err
	}
	if o.dialect == Auto {
		o.dialect = dialect
	}
	return o, o.err
}

// WithDialect chooses the dialect. The default is [Auto].
func WithDialect(d Dialect) Option { return func(o *options) { o.dialect = d } }

// WithUnit attaches a device as a unit from 1 to 255, in place of any other.
func WithUnit(number int, u Unit) Option {
	return func(o *options) {
		if number < 1 || number > maxUnit || u == nil {
			o.err = fmt.Errorf("cannot attach unit %d: want a device and a number from 1 to %d", number, maxUnit)
		}
		put(&o.units, number, u)
	}
}

// WithExternal supplies the procedure or function that an unlinked program
// declares EXTERNAL. As in the linker, the first eight characters of the name
// count, in any case.
//
// f finds the arguments with [Machine.Pop], the last one first; a function's
// caller pushes two zero words after them. It leaves a result with [Machine.Push].
// An error becomes a fault.
func WithExternal(name string, f func(m *Machine) error) Option {
	return func(o *options) { put(&o.externals, linkerName(name), o.hook(f)) }
}

// WithProcedure supplies a procedure that has no p-code: one in machine code, or
// one of a segment that the program does not carry, such as an intrinsic unit or
// the hosted operating system. f is called as for [WithExternal].
func WithProcedure(segment, procedure int, f func(m *Machine) error) Option {
	return func(o *options) { put(&o.procedures, procedureID{segment, procedure}, o.hook(f)) }
}

// WithCSP adds a standard procedure under a number that the machine leaves free:
// 13 to 20, or 41 to 255. f is called as for [WithExternal], with no zero words.
func WithCSP(number int, f func(m *Machine) error) Option {
	return func(o *options) {
		if (number < 13 || number > 20) && (number < 41 || number > 255) {
			o.err = fmt.Errorf("cannot add standard procedure %d: the free numbers are 13 to 20 and 41 to 255", number)
		}
		put(&o.standard, number, o.hook(f))
	}
}

// hook turns an embedder's function into a routine.
func (o *options) hook(f func(*Machine) error) routine {
	if f == nil {
		o.err = errors.New("a procedure in Go must not be nil")
	}
	return func(m *Machine) {
		if err := f(m); err != nil {
			m.failed(err)
		}
	}
}

// linkerName returns an identifier as the compiler stores it.
func linkerName(identifier string) string {
	name := make([]byte, 0, nameSize)
	for _, c := range []byte(identifier) {
		if c != '_' && len(name) < nameSize {
			name = append(name, text.Upper(c))
		}
	}
	return string(name)
}

func put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}
