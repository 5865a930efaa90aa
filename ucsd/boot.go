package ucsd

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/retrovm/retrovm/ucsd/internal/console"
	"github.com/retrovm/retrovm/ucsd/internal/hostdisk"
	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
)

const (
	systemFile   = "SYSTEM.PASCAL"
	compilerName = "PASCALCO" // of its main segment
	systemUnit   = 4
	hostUnit     = 12
)

// volumeUnits are the disk drives, in the order in which they are filled.
var volumeUnits = [...]int{systemUnit, 5, 9, 10, 11}

// Byte offsets of the fields of SYSCOM that only an operating system has a use for.
const (
	syscomError        = 2 * 1 // XEQERR
	syscomSystemUnit   = 2 * 2
	syscomErrorFrame   = 2 * 5 // BOMBP
	syscomMemoryTop    = 2 * 10
	syscomErrorAddress = 2 * 11 // BOMBIPC
	syscomSegments     = 2 * 48
)

// What lies below the heap. Programs reach the first bytes through NIL.
const (
	stopAddress   = 0x0FA // an XIT, for a system whose body returns
	resumeAddress = 0x0FC // see resumeReading
	numberBuffer  = 0x100 // a number on its way to the system's FWRITESTRING
	bootHeapStart = 0x200
)

// A booted system is an operating system that runs on the machine, from disks.
type booted struct {
	m       *Machine
	console *console.Console
	volumes []*volume.Volume
	host    *hostdisk.Disk // nil if there is none
	loaded  [tableSegments]loadedSegment
	library [3]segmentImage // II.0's segments from transcendSegment on
	reading numberReading

	version int // of the system's code
	// stuckSince is the step at which Apple's error handler was seen running, or 0.
	stuckSince int64
	// highRoom is the number of bytes for a main program at appleHighMemory.
	highRoom int
}

// Boot starts the operating system on the first of up to five volumes, which
// become units 4, 5, 9, 10 and 11. The system changes them in place, and
// [volume.Volume.Image] gives the result.
//
// If env has Files on the host, or any at all, they are the volume HOST: on unit
// 12. The run ends with [vm.ErrInputEnded] when the system reads past the end of
// the console's input.
func Boot(volumes []*volume.Volume, env vm.Env, opts ...Option) (*Machine, error) {
	if len(volumes) < 1 || len(volumes) > len(volumeUnits) {
		return nil, fmt.Errorf("a system has 1 to %d volumes, not %d", len(volumeUnits), len(volumes))
	}
	if i := slices.Index(volumes, nil); i >= 0 {
		return nil, fmt.Errorf("the volume for unit %d is nil", volumeUnits[i])
	}
	system, entry, err := readSystem(volumes[0])
	if err != nil {
		return nil, err
	}
	dialect := system.Dialect
	if slices.ContainsFunc(system.Segments, func(s Segment) bool { return s.isContinuation() }) {
		dialect = Apple
	}
	o, err := newOptions(dialect, opts)
	if err != nil {
		return nil, err
	}
	m, err := newMachine(env, o)
	if err != nil {
		return nil, err
	}
	b := &booted{m: m, console: m.attachConsole(console.System), volumes: slices.Clone(volumes)}
	m.system, m.alarm = b, b.watch
	if err := b.mount(); err != nil {
		return nil, err
	}
	if err := vm.Try(func() { b.start(system, entry.Block) }); err != nil {
		return nil, fmt.Errorf("starting %s: %w", systemFile, err)
	}
	return m, nil
}

// Volumes returns the volumes of a booted system, in the order given to [Boot].
// A program that runs by itself has none.
func (m *Machine) Volumes() []*volume.Volume {
	if b, ok := m.system.(*booted); ok {
		return slices.Clone(b.volumes)
	}
	return nil
}

func readSystem(v *volume.Volume) (*Program, volume.Entry, error) {
	dir, err := v.Directory()
	if err != nil {
		return nil, volume.Entry{}, err
	}
	i := slices.IndexFunc(dir.Files, func(e volume.Entry) bool { return e.Name == systemFile })
	if i < 0 {
		return nil, volume.Entry{}, fmt.Errorf("volume %s: has no %s, so it cannot be booted: name a system volume first", dir.Name, systemFile)
	}
	image, err := fs.ReadFile(v, systemFile)
	if err != nil {
		return nil, volume.Entry{}, err
	}
	system, err := Parse(image)
	if err == nil && (system.segment(systemSegment) == nil || len(system.segment(systemSegment).Code) == 0) {
		err = errors.New("it has no segment 0, so it is no operating system")
	}
	if err != nil {
		return nil, volume.Entry{}, fmt.Errorf("%s:%s: %w", dir.Name, systemFile, err)
	}
	return system, dir.Files[i], nil
}

// mount fills the disk units that the embedder has left free.
func (b *booted) mount() (err error) {
	m, env := b.m, b.m.cpu.Env()
	for i, v := range b.volumes {
		if unit := volumeUnits[i]; m.units[unit] == nil {
			m.units[unit] = &diskUnit{disk: v}
		}
	}
	if u, ok := m.units[systemUnit].(*diskUnit); ok {
		u.showDate(env.Clock())
	}
	if m.units[hostUnit] != nil {
		return nil
	}
	if !env.Files.OnHost() {
		if files, err := env.Files.List(); len(files) == 0 {
			return err
		}
	}
	if b.host, err = hostdisk.New(env.Files, env.Warn); err != nil {
		return fmt.Errorf("mounting HOST: %w", err)
	}
	m.units[hostUnit] = &diskUnit{disk: b.host}
	return nil
}

// start does what a bootstrap does, given the system and its first block.
func (b *booted) start(system *Program, block int) {
	m, resident := b.m, system.segment(systemSegment)
	image := &segmentImage{name: resident.Name, code: joinPieces(system, resident)}
	b.version = system.version
	m.syscom = memorySize - syscomSegments - tableSegments*tableEntrySize
	m.heap.Set(bootHeapStart)
	m.programStack.Set(m.syscom)
	m.loadSegment(systemSegment, image)
	if m.options.dialect == Apple {
		b.arrangeAppleMemory(system)
	}
	m.setWord(m.syscom+syscomSystemUnit, systemUnit)
	m.setWord(m.syscom+syscomMemoryTop, m.syscom-2)
	for _, s := range system.Segments {
		if s.Number < tableSegments && !s.isContinuation() {
			b.setTableEntry(s.Number, extent{systemUnit, block + s.offset/blockSize, len(s.Code)})
		}
	}
	m.memory.SetByte(stopAddress, opXIT)
	m.cpu.Jump(stopAddress)
	m.start(systemSegment, 1)
	m.setWord(m.frames.Pointer.Get()+variableOffset(1), m.syscom)
	m.reserve.Set(handlerReserve)
	if m.cpu.Env().Interactive {
		m.cpu.SetAlarm(watchInterval)
	}
}

func (b *booted) close() error {
	b.console.Close()
	if b.host == nil {
		return nil
	}
	return b.host.Close()
}
