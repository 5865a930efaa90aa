package cornerstone

import (
	"fmt"
	"strconv"

	"github.com/retrovm/retrovm/vm"
)

func (m *Machine) knownSymbols() *vm.Symbols {
	if m.symbols == nil {
		m.symbols = m.prog.symbols()
	}
	return m.symbols
}

func (m *Machine) locate(pc int) vm.Place { return m.knownSymbols().Locate(pc) }

// frameLocals returns the locals of a frame, which reach down to its caller's.
func (m *Machine) frameLocals(f vm.Frame) []vm.Variable {
	var names []vm.Local
	at := f.PC
	if f.Pointer != m.frames.Pointer.Get() {
		at-- // a call may be its procedure's last instruction
	}
	if proc := m.knownSymbols().Procedure(at); proc != nil {
		names = proc.Locals
	}
	var locals []vm.Variable
	caller := int(m.frameMemory.Load(f.Pointer+frameCaller, linkSize))
	for i := range min((f.Pointer-caller-frameHeader)/2, maxLocals) {
		name, addr := "local"+strconv.Itoa(i), f.Pointer+localOffset(i)
		if i < len(names) {
			name = names[i].Name
		}
		locals = append(locals, vm.Variable{Name: name, Values: []int{int(m.frameMemory.Word(addr))}, Memory: m.frameMemory, Addr: addr})
	}
	return locals
}

func (m *Machine) views() []vm.View {
	return []vm.View{
		{Name: "heap", Show: m.showHeap},
		{Name: "globals", Show: m.showGlobals},
		{Name: "channels", Show: m.showChannels},
	}
}

func (m *Machine) showHeap() vm.Record {
	var rows []vm.Record
	free, largest := 0, 0
	for _, e := range m.heap.Extents() {
		free, largest = free+e.End-e.Start, max(largest, e.End-e.Start)
		rows = append(rows, vm.Record{vm.TextField("handle", fmt.Sprintf("0x%04X", e.Start)), vm.NumberField("words", e.End-e.Start)})
	}
	return vm.Record{
		vm.NumberField("static_words", len(m.prog.RAM)/2),
		vm.NumberField("used_words", tupleFloor-max(len(m.prog.RAM)/2, 1)-free),
		vm.NumberField("free_words", free),
		vm.NumberField("largest_free", largest),
		vm.NumberField("tuple_words", tupleCeiling-m.tuples.Get()),
		vm.RowsField("free_runs", rows),
	}
}

// showGlobals lists the declared globals, and the system variables that are not 0.
func (m *Machine) showGlobals() vm.Record {
	var rows []vm.Record
	row := func(owner string, index, addr int) {
		v := m.globals.Word(addr)
		rows = append(rows, vm.Record{
			vm.TextField("owner", owner),
			vm.TextField("index", fmt.Sprintf("0x%02X", index)),
			vm.NumberField("address", addr),
			vm.TextField("hex", fmt.Sprintf("0x%04X", v)),
			vm.TextField("value", wordText(v)),
		})
	}
	for i := range m.prog.Globals {
		row("program", i, programGlobals+2*i)
	}
	for index, mod := range m.prog.Modules {
		for i := range mod.Globals {
			row(moduleLabel(index), i, m.moduleGlobals[index]+2*i)
		}
	}
	for i := range systemVariables {
		if v := systemVariable(firstSystemVariable + i); m.system(v) != 0 {
			row("system", int(v), v.address())
		}
	}
	return vm.Record{vm.RowsField("globals", rows)}
}

func (m *Machine) showChannels() vm.Record {
	var rows []vm.Record
	for number, c := range &m.channels.open {
		if c == nil {
			continue
		}
		rows = append(rows, vm.Record{
			vm.NumberField("channel", number),
			vm.TextField("name", c.name),
			vm.FlagField("writable", c.writer != nil),
			vm.NumberField("position", c.position),
			vm.FlagField("last_named", word(number) == m.channels.latest),
		})
	}
	return vm.Record{vm.RowsField("channels", rows)}
}

// wordText returns a word as a signed number, or as FALSE.
func wordText(v word) string {
	if v == falseWord {
		return "FALSE"
	}
	return strconv.Itoa(signed(v))
}
