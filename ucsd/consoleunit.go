package ucsd

import "github.com/retrovm/retrovm/ucsd/internal/console"

// maxReadsPastEnd is how often a hosted program is told that input has ended
// before it is stopped.
const maxReadsPastEnd = 1000

// A consoleDevice is unit 1, which echoes what it reads, or unit 2.
type consoleDevice struct {
	m       *Machine
	console *console.Console
	role    console.Role
	echo    bool
}

// attachConsole makes units 1 and 2, unless the embedder has supplied them.
func (m *Machine) attachConsole(role console.Role) *console.Console {
	c := console.New(m.cpu, role, console.Defaults(m.options.dialect == Apple))
	for _, number := range []int{consoleUnit, keyboardUnit} {
		if m.units[number] == nil {
			m.units[number] = &consoleDevice{m: m, console: c, role: role, echo: number == consoleUnit}
		}
	}
	return c
}

func (d *consoleDevice) Read(p []byte, _, mode int) error {
	cpu := d.m.cpu
	// An operating system asks for a command whatever it is told.
	if !d.console.Read(p, d.echo, mode) && (d.role == console.System || cpu.In.PastEnd() > maxReadsPastEnd) {
		cpu.In.Stop()
	}
	if d.console.Interrupted() {
		cpu.SetAlarm(0)
	}
	return nil
}

func (d *consoleDevice) Write(p []byte, _, mode int) error {
	d.console.Write(p, mode)
	return nil
}

// Clear is also how a system announces that it has read SYSTEM.MISCINFO.
func (d *consoleDevice) Clear() error {
	d.console.Clear()
	if d.role == console.System {
		d.m.configureConsole(d.console)
	}
	return nil
}

// status tells whether keys wait. The control word should ask about input, but
// Apple's own KEYPRESS passes 0.
func (d *consoleDevice) status(int) []uint16 {
	return []uint16{uint16(boolWord(d.console.KeyPressed()))}
}

// Byte offsets of the fields of SYSCOM that describe the terminal.
const (
	syscomMiscInfo = 2 * 29
	syscomHeight   = 2 * 37
	syscomWidth    = 2 * 38
	syscomKeys     = 2 * 39

	noBreakBit = 1 << 6
)

// configureConsole gives the console the keys and the size in SYSCOM, if the
// system has put any there.
func (m *Machine) configureConsole(c *console.Console) {
	width, keys := m.word(m.syscom+syscomWidth), m.memory.Bytes(m.syscom+syscomKeys, 9)
	if width == 0 {
		return
	}
	c.Configure(console.Settings{
		Width: width, Height: m.word(m.syscom + syscomHeight),
		Up: keys[0], Down: keys[1], Left: keys[2], Right: keys[3],
		EndOfFile: keys[4], Flush: keys[5], Break: keys[6], Stop: keys[7], Erase: keys[8],
		NoBreak: m.word(m.syscom+syscomMiscInfo)&noBreakBit != 0,
	})
}
