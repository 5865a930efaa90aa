package pl0

import (
	"fmt"
	"math"

	"github.com/retrovm/retrovm/internal/setup"
)

// defaultSlice lets each of the RCOS example programs that work together create
// its objects before the next one looks for them.
const defaultSlice = 1000

// An Option adjusts [New] or [Load].
type Option func(*options)

type options struct {
	dialect     Dialect
	slice       int
	others      []*Program
	services    map[int]func(*Machine) error
	numberBlank bool
}

// WithDialect chooses the dialect. The default is [RCOS].
func WithDialect(d Dialect) Option { return func(o *options) { o.dialect = d } }

// WithProcesses starts a further process for each program. They get the ids 2, 3
// and so on, and run in that order after the first.
func WithProcesses(programs ...*Program) Option {
	return func(o *options) { o.others = append(o.others, programs...) }
}

// WithSlice sets how many instructions a process executes before the next one
// that is ready has its turn. The default is 1000.
func WithSlice(instructions int) Option { return func(o *options) { o.slice = instructions } }

// WithNumberBlank prints a blank before each number, as RCOS for DOS does.
func WithNumberBlank() Option { return func(o *options) { o.numberBlank = true } }

// WithCSP makes the instruction CSP number call f, which takes its arguments with
// [Machine.Pop] and leaves its results with [Machine.Push]. The numbers from 28 to
// 32767 are free; a lower one replaces a standard procedure. An error from f
// becomes a [*vm.Fault] that wraps it.
func WithCSP(number int, f func(m *Machine) error) Option {
	return func(o *options) {
		if o.services == nil {
			o.services = make(map[int]func(*Machine) error)
		}
		o.services[number] = f
	}
}

func newOptions(opts []Option) (options, error) {
	o := options{dialect: RCOS, slice: defaultSlice}
	for _, opt := range opts {
		opt(&o)
	}
	if err := setup.CheckDialect(machineName, o.dialect, dialects()); err != nil {
		return o, err
	}
	switch {
	case o.slice < 1 || o.slice > math.MaxInt32:
		return o, fmt.Errorf("a time slice of %d instructions: want 1 to %d", o.slice, math.MaxInt32)
	case len(o.others) >= maxProcesses:
		return o, fmt.Errorf("%d processes: want at most %d", len(o.others)+1, maxProcesses)
	}
	for number, f := range o.services {
		if number < 0 || number > math.MaxInt16 || f == nil {
			return o, fmt.Errorf("CSP %d: want a function, and a number from 0 to %d", number, math.MaxInt16)
		}
	}
	return o, nil
}
