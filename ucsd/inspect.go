package ucsd

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/retrovm/retrovm/vm"
)

// segmentTitle returns a segment's name as one word, or failing that its number.
func segmentTitle(number int, image *segmentImage) string {
	if image.name == "" {
		return "S" + strconv.Itoa(number)
	}
	return strings.ReplaceAll(image.name, " ", "_")
}

// procedureHolding finds the p-code procedure in memory that holds an address.
// It goes by the dictionaries and not by the segments' extents, since Apple's
// segment 0 lies in two pieces.
func (m *Machine) procedureHolding(addr int) (segment, table int, ok bool) {
	for segment, image := range &m.resident {
		if image == nil {
			continue
		}
		dictionary, start := m.residentWord(segment, residentDictionary), m.residentWord(segment, residentStart)
		if dictionary == 0 || segment != systemSegment && (addr < start || addr > dictionary) {
			continue
		}
		for procedure := range int(m.memory.Byte(dictionary + 1)) {
			table, ok := m.findProcedure(dictionary, procedure+1)
			if ok && addr >= m.relative(table+entryAttribute) && addr < table {
				return segment, table, true
			}
		}
	}
	return 0, 0, false
}

// locate names a procedure as SEGMENT.number. The offset is the system's I#.
func (m *Machine) locate(pc int) vm.Place {
	segment, table, ok := m.procedureHolding(pc)
	if !ok {
		return vm.Place{}
	}
	image := m.resident[segment]
	place := image.symbols.Locate(image.origin + pc - m.residentWord(segment, residentStart))
	place.Procedure = segmentTitle(segment, image) + "." + strconv.Itoa(int(m.memory.Byte(table+numberAttribute)))
	place.Offset = pc - m.relative(table+entryAttribute)
	return place
}

// locals returns a frame's words under the numbers by which LDL knows them. A
// codefile has no names or types, so a long frame ends in one array.
func (m *Machine) locals(f vm.Frame) []vm.Variable {
	const separate = 32
	_, table, ok := m.procedureHolding(f.PC)
	if !ok {
		return nil
	}
	parameters := m.word(table+parametersAttribute) / 2
	words := min(parameters+m.word(table+dataAttribute)/2, (memorySize-f.Pointer-markStackSize)/2)
	var variables []vm.Variable
	for n := 1; n <= words; n++ {
		addr := f.Pointer + variableOffset(n)
		if n <= separate+1 {
			name := "local"
			if n <= parameters {
				name = "param"
			}
			variables = append(variables, vm.Variable{Name: name + strconv.Itoa(n), Memory: m.memory, Addr: addr})
		}
		last := &variables[len(variables)-1]
		last.Values = append(last.Values, int(int16(m.word(addr))))
	}
	return variables
}

func (m *Machine) showSegments() vm.Record {
	var rows []vm.Record
	for number, image := range &m.resident {
		if start := m.residentWord(number, residentStart); image != nil && start != 0 {
			rows = append(rows, vm.Record{
				vm.NumberField("number", number),
				vm.TextField("name", image.name),
				vm.NumberField("address", start),
				vm.NumberField("bytes", image.size()),
				vm.NumberField("uses", m.residentWord(number, residentUses)),
				vm.FlagField("data", len(image.code) == 0),
			})
		}
	}
	return vm.Record{
		vm.NumberField("free_bytes", m.programStack.Get()-m.heap.Get()),
		vm.RowsField("segments", rows),
	}
}

// placeSymbols gives tools the source, and the labels of the segments in memory.
func (m *Machine) placeSymbols() {
	m.symbols = vm.Symbols{}
	for number, image := range &m.resident {
		start := m.residentWord(number, residentStart)
		if start == 0 || image == nil || image.symbols == nil {
			continue
		}
		m.symbols.Files = image.symbols.Files
		for _, label := range image.symbols.Labels {
			if offset := label.Addr - image.origin; offset >= 0 && offset < len(image.code) {
				m.symbols.Labels = append(m.symbols.Labels, vm.Label{Addr: start + offset, Name: label.Name})
			}
		}
	}
	slices.SortStableFunc(m.symbols.Labels, func(a, b vm.Label) int { return cmp.Compare(a.Addr, b.Addr) })
}
