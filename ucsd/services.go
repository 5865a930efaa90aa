package ucsd

import "github.com/retrovm/retrovm/vm"

// A service is a procedure of the operating system or of a library unit.
type service struct {
	name string
	run  routine // nil if only a booted system has it
}

// hosted turns a method of the host into a routine.
func hosted(f func(*host)) routine {
	return func(m *Machine) { f(m.system.(*host)) }
}

// endProgramService is the body of the operating system, which no program calls.
const endProgramService = 1

// systemServices are the procedures of segment 0.
var systemServices = []service{
	endProgramService: {"PASCALSYSTEM", hosted((*host).endProgram)},

	2:  {"EXECERROR", nil},
	3:  {"FINIT", hosted((*host).initFile)},
	4:  {"FRESET", hosted((*host).resetFile)},
	5:  {"FOPEN", hosted((*host).openFile)},
	6:  {"FCLOSE", hosted((*host).closeFile)},
	7:  {"FGET", hosted((*host).getRecord)},
	8:  {"FPUT", hosted((*host).putRecord)},
	9:  {"XSEEK", nil},
	10: {"FEOF", testFIB(fibEOF)},
	11: {"FEOLN", testFIB(fibEOLN)},
	12: {"FREADINT", hosted((*host).readInteger)},
	13: {"FWRITEINT", hosted((*host).writeInteger)},
	14: {"XREADREAL", nil},
	15: {"XWRITEREAL", nil},
	16: {"FREADCHAR", hosted((*host).readCharacter)},
	17: {"FWRITECHAR", hosted((*host).writeCharacter)},
	18: {"FREADSTRING", hosted((*host).readString)},
	19: {"FWRITESTRING", hosted((*host).writeString)},
	20: {"FWRITEBYTES", hosted((*host).writeBytes)},
	21: {"FREADLN", hosted((*host).readLine)},
	22: {"FWRITELN", hosted((*host).writeLine)},
	23: {"SCONCAT", (*Machine).concatenate},
	24: {"SINSERT", (*Machine).insertString},
	25: {"SCOPY", (*Machine).copyString},
	26: {"SDELETE", (*Machine).deleteString},
	27: {"SPOS", (*Machine).findString},
	28: {"FBLOCKIO", hosted((*host).transferBlocks)},
	29: {"FGOTOXY", hosted((*host).gotoXY)},
	30: {"VOLSEARCH", nil},
	31: {"WRITEDIR", nil},
	32: {"DIRSEARCH", nil},
	33: {"SCANTITLE", nil},
	34: {"DELENTRY", nil},
	35: {"INSENTRY", nil},
	36: {"HOMECURSOR", control(25)},
	37: {"CLEARSCREEN", control(formFeed)},
	38: {"CLEARLINE", control(29)},
	39: {"PROMPT", nil},
	40: {"SPACEWAIT", nil},
	41: {"GETCHAR", nil},
	42: {"FETCHDIR", nil},
}

// systemImage is segment 0 of a hosted program.
var systemImage = &segmentImage{name: "PASCALSY", routine: serving(systemServices)}

// serving returns the routines of a segment that is nothing but services.
func serving(services []service) func(procedure int) routine {
	return func(procedure int) routine {
		if procedure >= len(services) {
			return nil
		}
		s := services[procedure]
		if s.run == nil && s.name != "" {
			unimplementedError.raisef("the operating system's procedure %s is not available to a hosted program", s.name)
		}
		return s.run
	}
}

// control returns the service that sends one control code to the console.
func control(code byte) routine {
	return hosted(func(h *host) { h.sendToConsole(code) })
}

func (h *host) sendToConsole(codes ...byte) {
	h.transfer = append(h.transfer[:0], codes...)
	h.unitDone(h.units[consoleUnit].Write(h.transfer, 0, 0))
}

func (h *host) gotoXY() {
	const position, bias = 30, 32
	y, x := min(max(h.popInt(), 0), 255-bias), min(max(h.popInt(), 0), 255-bias)
	h.sendToConsole(position, byte(x+bias), byte(y+bias))
}

func (h *host) showFiles() vm.Record {
	var rows []vm.Record
	for _, addr := range h.fileAddresses() {
		f := h.files[addr]
		rows = append(rows, vm.Record{
			vm.NumberField("fib", addr),
			vm.TextField("name", f.name),
			vm.NumberField("record_bytes", h.word(addr+fibRecordSize)),
			vm.NumberField("position", f.position),
			vm.NumberField("bytes", len(f.data)),
			vm.FlagField("eof", h.word(addr+fibEOF)&1 != 0),
			vm.FlagField("new", f.created),
		})
	}
	return vm.Record{vm.RowsField("files", rows)}
}
