package k1bus

import (
	"sort"

	"github.com/retrovm/retrovm/vm"
)

const labelSize = 2

// skipLabels returns the first address from addr on that holds no label. Labels
// take no time, so the program counter never rests on one.
func skipLabels(code []byte, addr int) int {
	for addr < len(code) && code[addr] == opLabel {
		addr += labelSize
	}
	return addr
}

// driverAt returns the driver that holds an address of the code.
func (m *Machine) driverAt(addr int) *Driver { return m.drivers[addr/slotSize] }

// procedureAt returns the procedure that holds an address, and its driver, or
// nil. The byte before the code counts: a backtrace looks there for the call
// when an interrupt has come before the first instruction.
func (m *Machine) procedureAt(addr int) (*Driver, *procedure) {
	if addr < 0 || addr/slotSize >= len(m.drivers) {
		return nil, nil
	}
	d := m.driverAt(addr)
	offset, all := addr-d.base(), d.program.routines
	i := sort.Search(len(all), func(i int) bool { return all[i].offset+len(all[i].code) > offset })
	if i == len(all) || offset < all[i].offset-1 {
		return nil, nil
	}
	return d, all[i]
}

// link does what the specification leaves to a bytecode loader: it replaces
// labels by addresses. It also gives ret the ID of its procedure, and the
// consumer of a reference its region, as a last argument.
func (m *Machine) link(in *vm.Inst) {
	d, proc := m.procedureAt(in.Addr)
	if proc == nil { // a debugger has moved the program counter astray
		d, proc = m.driverAt(in.Addr), &procedure{id: commandID}
	}
	switch code := in.Op.Code; {
	case code == opRet:
		in.Args = append(in.Args, proc.id)
		return
	case usages()[code].consumes:
		in.Args = append(in.Args, int(proc.references[in.Addr-d.base()]))
	case isJump(code):
		for i, label := range in.Args {
			in.Args[i] = d.base() + proc.labels[label]
		}
	}
	in.Next = d.base() + skipLabels(d.program.image, in.Next-d.base())
}
