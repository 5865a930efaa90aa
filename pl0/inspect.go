package pl0

import (
	"slices"
	"strconv"

	"github.com/retrovm/retrovm/vm"
)

func (img *image) outline() *vm.Symbols {
	if img.symbols == nil {
		img.symbols = img.Program.outline()
	}
	return img.symbols
}

func (m *Machine) locate(pc int) vm.Place { return m.running.image.outline().Locate(pc) }

func (m *Machine) locals(f vm.Frame) []vm.Variable {
	pc := f.PC
	if f.Pointer != m.FramePointer() {
		pc-- // a return address may lie past the end of its procedure
	}
	proc := m.running.image.outline().Procedure(pc)
	if proc == nil {
		return nil
	}
	var variables []vm.Variable
	for _, local := range proc.Locals {
		addr, n := f.Pointer+local.Offset, max(local.Length, 1)
		if addr >= 0 && addr+n <= m.cells.Size() {
			variables = append(variables, vm.Variable{Name: local.Name, Values: words(m.cells, addr, n), Memory: m.cells, Addr: addr})
		}
	}
	return variables
}

func words(memory *vm.Memory, addr, n int) []int {
	values := make([]int, n)
	for i := range values {
		values[i] = int(word(memory.Word(addr + i)))
	}
	return values
}

func (m *Machine) views() []vm.View {
	return []vm.View{
		{Name: "processes", Show: m.showProcesses},
		{Name: "semaphores", Show: m.showSemaphores},
		{Name: "shared", Show: m.showBlocks},
		{Name: "files", Show: m.showFiles},
	}
}

func (m *Machine) showProcesses() vm.Record {
	var rows []vm.Record
	for _, p := range m.processes {
		state, pc := "ready", p.pc
		if p == m.running {
			state, pc = "running", m.PC()
		}
		if p.waitsOn != nil {
			state = "waits on " + quoteName(p.waitsOn.name)
		}
		rows = append(rows, vm.Record{
			vm.NumberField("id", int(p.id)),
			vm.TextField("program", p.image.name),
			vm.TextField("state", state),
			vm.TextField("at", vm.Frame{Place: p.image.outline().Locate(pc), PC: pc}.String()),
		})
	}
	slice := int64(m.slice)
	return vm.Record{
		vm.NumberField("slice_left", slice-(m.Steps()-m.sliceStart)%slice),
		vm.ListField("ready_queue", ids(m.ready)),
		vm.RowsField("processes", rows),
	}
}

func (m *Machine) showSemaphores() vm.Record {
	var rows []vm.Record
	for _, s := range m.semaphores.objects {
		waiting := s.state
		if m.running.waitsOn == s {
			waiting = append(slices.Clip(waiting), m.running) // the wait that deadlocked
		}
		rows = append(rows, vm.Record{
			vm.NumberField("id", int(s.id)),
			vm.TextField("name", s.name),
			vm.NumberField("count", m.semaphores.get(s, semaphoreCount)),
			vm.ListField("waiting", ids(waiting)),
			vm.ListField("users", ids(s.users)),
		})
	}
	return vm.Record{vm.RowsField("semaphores", rows)}
}

func (m *Machine) showBlocks() vm.Record {
	const shown = 16 // the rest is in the memory "shared"
	var rows []vm.Record
	for _, b := range m.shared.objects {
		start, size := m.shared.get(b, blockStart), m.shared.get(b, blockSize)
		var values []string
		for _, v := range words(m.shared.words, start, min(size, shown)) {
			values = append(values, strconv.Itoa(v))
		}
		rows = append(rows, vm.Record{
			vm.NumberField("id", int(b.id)),
			vm.TextField("name", b.name),
			vm.NumberField("address", start),
			vm.NumberField("size", size),
			vm.ListField("users", ids(b.users)),
			vm.ListField("first_words", values),
		})
	}
	return vm.Record{vm.RowsField("blocks", rows)}
}

func (m *Machine) showFiles() vm.Record {
	var rows []vm.Record
	for _, p := range m.processes {
		for i, f := range p.files {
			if f == nil {
				continue
			}
			mode := "not open"
			if f.reader != nil {
				mode = "reading"
			} else if f.writer != nil {
				mode = "writing"
			}
			rows = append(rows, vm.Record{
				vm.NumberField("process", int(p.id)),
				vm.NumberField("handle", i+1),
				vm.TextField("name", f.name),
				vm.TextField("mode", mode),
			})
		}
	}
	return vm.Record{vm.RowsField("files", rows)}
}

func ids(processes []*process) []string {
	var list []string
	for _, p := range processes {
		list = append(list, strconv.Itoa(int(p.id)))
	}
	return list
}
