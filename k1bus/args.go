package k1bus

import "fmt"

// An Arg is an argument of a call by the host: a [Number], [Bytes], [Words] or
// [Subdevice], or nil for the null pointer.
type Arg interface {
	// typ returns the type of the argument, or pointerType if that depends on the driver.
	typ() dataType
}

type (
	// A Number is an int8 or int16 argument.
	Number uint16
	// Bytes is an int8 array of up to 65,535 items. The driver gets a copy, which
	// is copied back and disposed when it returns.
	Bytes []byte
	// Words is like [Bytes] for an int16 array.
	Words []uint16
	// A Subdevice stands for the struct of a channel or drive, counted from 0.
	Subdevice int
)

func (Number) typ() dataType    { return int16Type }
func (Bytes) typ() dataType     { return int8ArrayType }
func (Words) typ() dataType     { return int16ArrayType }
func (Subdevice) typ() dataType { return pointerType }

func (c *call) checkArgs() error {
	if c.proc == nil {
		return nil
	}
	if len(c.args) != len(c.proc.args) {
		return fmt.Errorf("%s takes %d arguments, not %d", c.proc.title(), len(c.proc.args), len(c.args))
	}
	for i, arg := range c.args {
		if err := c.driver.checkArg(arg, c.proc.args[i]); err != nil {
			return fmt.Errorf("argument %d of %s: %w", i+1, c.proc.title(), err)
		}
	}
	return nil
}

func (d *Driver) checkArg(arg Arg, want dataType) error {
	have, items := pointerType, 0
	switch arg := arg.(type) {
	case nil:
	case Number:
		have = arg.typ()
	case Bytes:
		have, items = arg.typ(), len(arg)
	case Words:
		have, items = arg.typ(), len(arg)
	case Subdevice:
		if err := d.checkSubdevice(int(arg)); err != nil {
			return err
		}
	default:
		return fmt.Errorf("%T is no Number, Bytes, Words or Subdevice", arg)
	}
	switch {
	case have.cell() != want.cell():
		return fmt.Errorf("type mismatch: want %v, have %v", want, have)
	case items > maxItems:
		return fmt.Errorf("%d items are more than an array's %d", items, maxItems)
	}
	return nil
}

func (d *Driver) checkSubdevice(n int) error {
	if n < 0 || n >= d.program.Subdevices {
		return fmt.Errorf("there is no subdevice %d: the card has %d", n, d.program.Subdevices)
	}
	return nil
}

// passArgs turns the arguments into cells. It raises if the heap is full.
func (m *Machine) passArgs(c *call) {
	for _, arg := range c.args {
		var cell uint32
		from := origin{c.driver.slot, hostAddress, m.Now()}
		switch arg := arg.(type) {
		case Number:
			cell = uint32(arg)
		case Subdevice:
			cell = pointerWide.load(m.regions[globalRegion], globalOffset(c.driver.slot, int(arg)))
		case Bytes:
			p, addr := m.heap.allocate(arg.typ(), len(arg), from)
			m.heap.memory.Write(addr, arg)
			cell = uint32(p)
		case Words:
			p, addr := m.heap.allocate(arg.typ(), len(arg), from)
			for i, word := range arg {
				m.heap.memory.SetWord(addr+i*int(wordWide), word)
			}
			cell = uint32(p)
		}
		c.cells = append(c.cells, cell)
	}
}

// lent returns the array that was made for argument i, or nil if there is none
// or the driver has disposed it.
func (m *Machine) lent(c *call, i int) *object {
	switch c.args[i].(type) {
	case Bytes, Words:
		return m.heap.lookup(pointer(c.cells[i]))
	}
	return nil
}

func (m *Machine) copyArgsBack(c *call) {
	for i, arg := range c.args {
		o := m.lent(c, i)
		if o == nil {
			continue
		}
		switch arg := arg.(type) {
		case Bytes:
			m.heap.memory.Read(o.addr, arg)
		case Words:
			for i := range arg {
				arg[i] = m.heap.memory.Word(o.addr + i*int(wordWide))
			}
		}
	}
}

func (m *Machine) releaseArgs(c *call) {
	for i := range c.cells {
		if o := m.lent(c, i); o != nil {
			m.heap.dispose(o.pointer)
		}
	}
}
