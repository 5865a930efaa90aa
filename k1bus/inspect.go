package k1bus

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/retrovm/retrovm/vm"
)

// locate names an address. A procedure's offset 0 is its first instruction that
// is no label.
func (m *Machine) locate(pc int) vm.Place {
	d, proc := m.procedureAt(pc)
	if proc == nil {
		return vm.Place{}
	}
	entry := d.base() + proc.entry
	place := m.Symbols().Locate(max(pc, entry))
	if d.slot > 0 {
		place = vm.Place{Procedure: fmt.Sprintf("slot%d.%s", d.slot, proc.name)}
	}
	place.Procedure, place.Offset = cmp.Or(place.Procedure, proc.name, "command"), pc-entry
	return place
}

func (m *Machine) locals(frame vm.Frame) []vm.Variable {
	_, proc := m.procedureAt(frame.PC)
	if proc == nil || frame.Pointer == 0 {
		return nil
	}
	var named []vm.Local
	if symbol := m.Symbols().Procedure(frame.PC); symbol != nil {
		named = symbol.Locals
	}
	variables := make([]vm.Variable, len(proc.variables))
	for i, t := range proc.variables {
		v := vm.Variable{Name: localName(proc, i), Memory: m.regions[frameRegion], Addr: frame.Pointer + localOffset(i), Size: int(t.width())}
		if k := slices.IndexFunc(named, func(l vm.Local) bool { return l.Offset == i }); k >= 0 {
			v.Name = named[k].Name
		}
		v.Values = []int{int(t.width().load(v.Memory, v.Addr))}
		variables[i] = v
	}
	return variables
}

func localName(proc *procedure, i int) string {
	if i < len(proc.args) {
		return fmt.Sprintf("arg%d", i)
	}
	return fmt.Sprintf("local%d", i)
}

func (m *Machine) views() []vm.View {
	return []vm.View{
		{Name: "objects", Show: m.showObjects},
		{Name: "globals", Show: m.showGlobals},
		{Name: "clock", Show: m.showClock},
		{Name: "interrupts", Show: m.showInterrupts},
	}
}

func (m *Machine) showObjects() vm.Record {
	var rows []vm.Record
	m.eachObject(func(o *object, report Object) {
		rows = append(rows, vm.Record{
			vm.NumberField("pointer", int64(o.pointer)),
			vm.TextField("type", o.typ.String()),
			vm.NumberField("count", o.count),
			vm.NumberField("address", o.addr),
			vm.TextField("allocated_by", placeName(report.Place)),
			vm.NumberField("at_us", o.time.Microseconds()),
			vm.FlagField("lost", report.Lost),
		})
	})
	return vm.Record{vm.NumberField("live_bytes", m.heap.live), vm.RowsField("objects", rows)}
}

func (m *Machine) showGlobals() vm.Record {
	var rows []vm.Record
	for _, d := range m.drivers {
		for i, t := range d.program.globals {
			addr := globalOffset(d.slot, i)
			rows = append(rows, vm.Record{
				vm.NumberField("slot", d.slot),
				vm.NumberField("global", i),
				vm.TextField("type", t.String()),
				vm.NumberField("address", addr),
				vm.NumberField("value", int64(t.width().load(m.regions[globalRegion], addr))),
			})
		}
	}
	return vm.Record{vm.RowsField("globals", rows)}
}

func (m *Machine) showClock() vm.Record {
	timer := "the host's"
	if m.timekeeper != nil {
		timer = fmt.Sprintf("slot %d, every %d µs", m.timekeeper.slot, m.tickPeriod.Microseconds())
	}
	return vm.Record{
		vm.NumberField("now_us", m.Now().Microseconds()),
		vm.NumberField("waited_us", m.waited.Microseconds()),
		vm.NumberField("systemtime_ms", m.milliseconds(m.Now())),
		vm.TextField("timer", timer),
	}
}

var modeNames = map[int]string{interruptsOn: "on", interruptsOff: "off", booting: "off, booting", servingInterrupt: "off, in irpt"}

// showInterrupts tells what each card last reported. Asking the cards anew
// could consume input.
func (m *Machine) showInterrupts() vm.Record {
	var rows []vm.Record
	for _, d := range m.drivers {
		next := "none"
		if d.nextEvent != never {
			next = fmt.Sprintf("%d µs", d.nextEvent.Microseconds())
		}
		rows = append(rows, vm.Record{
			vm.NumberField("slot", d.slot),
			vm.TextField("card", d.program.CardName),
			vm.NumberField("priority", d.program.Priority),
			vm.FlagField("pending", d.line),
			vm.TextField("next_event", next),
			vm.NumberField("served", d.interrupts),
		})
	}
	return vm.Record{
		vm.TextField("interrupts", modeNames[m.mode.Get()]),
		vm.NumberField("as_of_us", m.cardTime.Microseconds()),
		vm.RowsField("cards", rows),
	}
}
