package cornerstone

// A systemVariable is a module global from C0 up, which all modules share.
// Those not named here are plain words.
type systemVariable int

const (
	firstSystemVariable = 0xC0
	systemVariables     = 0x100 - firstSystemVariable
)

const (
	sysKeysOff      systemVariable = 0xC0
	sysScrollBottom systemVariable = 0xC4
	sysScrollTop    systemVariable = 0xC5
	sysLastColumn   systemVariable = 0xC7
	sysLastRow      systemVariable = 0xC8
	sysColumn       systemVariable = 0xC9
	sysRow          systemVariable = 0xCA
	sysRecordSize   systemVariable = 0xCC
	sysMonth        systemVariable = 0xCD // then the day, year, hour and minute
	sysSecond       systemVariable = 0xD2
	sysWindow       systemVariable = 0xD3
	sysBreak        systemVariable = 0xD4
	sysAttributes   systemVariable = 0xD5
	sysExtension    systemVariable = 0xD7
	sysLookupRoot   systemVariable = 0xD8
	sysObjectFile   systemVariable = 0xDA
)

// packedDBF is the extension of database files, as sysExtension holds it.
const packedDBF = ('D'-'A')<<11 + ('B'-'A')*45 + ('F' - 'A')

func (v systemVariable) address() int { return 2 * int(v-firstSystemVariable) }

// isClock reports whether reading v takes more than a load.
func (v systemVariable) isClock() bool { return v >= sysMonth && v <= sysSecond }

// steersDisplay reports whether writing v takes more than a store.
func (v systemVariable) steersDisplay() bool { return v == sysColumn || v == sysScrollBottom }

func (m *Machine) system(v systemVariable) word { return m.globals.Word(v.address()) }

func (m *Machine) setSystem(v systemVariable, value word) { m.globals.SetWord(v.address(), value) }

func (m *Machine) initSystem() {
	const channelBits = 5
	m.setSystem(sysLastColumn, screenWidth-1)
	m.setSystem(sysLastRow, screenHeight-1)
	m.setSystem(sysBreak, falseWord)
	m.setSystem(sysExtension, packedDBF)
	m.setSystem(sysObjectFile, word(m.prog.codeSize/sectorSize-1)<<channelBits|objectChannel)
}

func (m *Machine) readClock(v systemVariable) word {
	m.paceAnimation()
	m.idle.readClock = true
	now := m.cpu.Env().Clock()
	year, month, day := now.Date()
	hour, minute, second := now.Clock()
	return word([...]int{int(month), day, year, hour, minute, second}[v-sysMonth])
}
