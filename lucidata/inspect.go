package lucidata

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/retrovm/retrovm/vm"
)

func (m *Machine) symbols() *vm.Symbols {
	if m.outline == nil {
		m.outline = newOutline(m.prog, m.options.symbols)
	}
	return &m.outline.symbols
}

func (m *Machine) locate(pc int) vm.Place { return m.symbols().Locate(pc) }

// locals returns the variables that a routine itself loads or stores, since an
// image declares none. Each is named for its type and its offset: i8, alfa14.
// An array shows its first element.
func (m *Machine) locals(frame vm.Frame) []vm.Variable {
	routine := m.symbols().Procedure(frame.PC)
	if routine == nil {
		return nil
	}
	found := map[int]vm.Variable{}
	for addr, w := range m.prog.words() {
		t, ok := w.localType()
		if !ok || addr < routine.Addr || addr >= routine.End {
			continue
		}
		v := vm.Variable{Name: t.suffix + strconv.Itoa(w.operand), Memory: m.memory, Addr: (frame.Pointer + w.operand - t.size + 1) & (memorySize - 1)}
		if w.mode&indexedBit != 0 {
			v.Name += "[]"
		}
		if t.size == integerSize {
			v.Size, v.Values = integerSize, []int{int(int16(m.memory.Word(v.Addr)))}
		} else {
			v.Size = byteSize
			for _, b := range m.memory.Bytes(v.Addr, t.size) {
				v.Values = append(v.Values, int(b))
			}
		}
		found[w.operand] = v
	}
	return slices.SortedFunc(maps.Values(found), func(a, b vm.Variable) int {
		return cmp.Or(cmp.Compare(a.Addr, b.Addr), cmp.Compare(a.Name, b.Name))
	})
}

// localType returns the type of the variable if w loads or stores one of a fixed
// size in the current frame.
func (w word) localType() (dataType, bool) {
	for _, t := range append(dataTypes[:], realType) {
		if w.opcode&^1 == t.load && w.mode&^indexedBit == 0 {
			return t, true
		}
	}
	return dataType{}, false
}

// showFiles lists INPUT, OUTPUT and the files that have a name or a device.
func (m *Machine) showFiles() vm.Record {
	var rows []vm.Record
	for i := range m.files {
		f := &m.files[i]
		if _, unnamed := f.stream.(*console); unnamed && i+1 >= firstNamed {
			continue
		}
		state, d := "open", cmp.Or(f.disk, &diskFile{})
		if f.disk != nil {
			state = cmp.Or(string(d.access), "closed")
		}
		rows = append(rows, vm.Record{
			vm.NumberField("file", i+1),
			vm.TextField("name", f.String()),
			vm.TextField("state", state),
			vm.NumberField("offset", d.offset),
			vm.NumberField("size", len(d.data)),
			vm.FlagField("eoln", f.eoln),
			vm.FlagField("eof", f.eof),
		})
	}
	return vm.Record{vm.RowsField("files", rows)}
}
