package card

import (
	"encoding/binary"
	"fmt"
	"io"
	"time"
)

const (
	sectorSize = 512
	maxSectors = 1<<28 - 1 // that LBA28 can count
	busyTime   = 100 * time.Microsecond
)

// The registers of an ATA drive.
const (
	ataData    = 0
	ataError   = 1
	ataCount   = 2
	ataLBALow  = 3
	ataLBAMid  = 4
	ataLBAHigh = 5
	ataDevice  = 6
	ataStatus  = 7  // written: the command
	ataControl = 14 // read: the status, with no side effect
)

// The values of the status register.
const (
	statusBusy    = 0x80
	statusReady   = 0x50
	statusRequest = statusReady | 0x08 // the drive has data, or wants some
	statusFailed  = statusReady | 0x01
)

// The values of the error register.
const (
	errorNone          = 0x00
	errorPassedTest    = 0x01 // after a reset
	errorAborted       = 0x04
	errorNoSuchSector  = 0x10
	errorUncorrectable = 0x40
)

const (
	deviceLBA      = 0x40
	deviceSecond   = 0x10
	deviceLBABits  = 0x0F
	controlNoIRQ   = 0x02 // nIEN
	controlReset   = 0x04
	commandRead    = 0x20
	commandWrite   = 0x30
	commandFlush   = 0xE7
	commandID      = 0xEC
	commandFeature = 0xEF
)

// Storage holds the content of a disk. What lies past its end reads as zeros.
type Storage interface {
	io.ReaderAt
	io.WriterAt
}

// An ATA is an IDE card with one drive: 16-bit PIO, LBA28 and sectors of 512
// bytes. It knows the commands read, write, identify, flush and set features, and
// is busy for 100 µs with each sector or command.
type ATA struct {
	storage Storage
	sectors int64
	err     error

	registers [ataStatus + 1]byte
	pending   bool // an interrupt, which the line shows unless it is masked
	masked    bool

	now, readyAt time.Duration
	command      byte
	failure      byte  // the error with which the command is going to end
	sector       int64 // the next to be read from or written to the storage
	left         int   // sectors that have yet to pass the data register
	buffer       [sectorSize]byte
	position     int
}

// NewATA returns a disk card with the given number of sectors, of which at most
// 2²⁸-1 can be used.
func NewATA(storage Storage, sectors int64) *ATA {
	a := &ATA{storage: storage, sectors: min(max(sectors, 0), maxSectors)}
	a.reset()
	return a
}

// Err returns the storage's latest error, which the driver saw as a failed command.
func (a *ATA) Err() error { return a.err }

func (a *ATA) reset() {
	a.registers = [...]byte{ataError: errorPassedTest, ataCount: 1, ataLBALow: 1, ataStatus: statusReady}
	a.pending = false
}

func (a *ATA) status() byte { return a.registers[ataStatus] }

// chosen reports whether the host is talking to this drive, and not the absent second.
func (a *ATA) chosen() bool { return a.registers[ataDevice]&deviceSecond == 0 }

// Read returns the value of a register.
func (a *ATA) Read(register int) (uint16, error) {
	switch {
	case register == ataData:
		return a.readData(), nil
	case register > ataData && register < ataStatus:
		return uint16(a.registers[register]), nil
	case register == ataStatus && a.chosen():
		a.pending = false
		return uint16(a.status()), nil
	case register == ataControl && a.chosen():
		return uint16(a.status()), nil
	}
	return 0, nil
}

// Write sets a register.
func (a *ATA) Write(register int, value uint16) error {
	switch {
	case register == ataData:
		a.writeData(value)
	case register >= ataCount && register <= ataDevice:
		a.registers[register] = byte(value)
	case register == ataStatus && a.chosen() && a.status() != statusBusy:
		a.start(byte(value))
	case register == ataControl:
		a.masked = value&controlNoIRQ != 0
		if value&controlReset != 0 {
			a.reset()
		}
	}
	return nil
}

// Advance ends a busy spell that is over by now. It returns the interrupt line,
// and the time at which the drive will be ready or 0.
func (a *ATA) Advance(now time.Duration) (interrupt bool, next time.Duration, err error) {
	a.now = now
	if a.status() == statusBusy && a.readyAt <= now {
		a.becomeReady()
	}
	if a.status() == statusBusy {
		next = a.readyAt
	}
	return a.pending && !a.masked && a.chosen(), next, nil
}

func (a *ATA) start(command byte) {
	r := &a.registers
	a.command, a.failure, a.left, a.position = command, errorNone, 0, 0
	a.pending, r[ataError] = false, errorNone
	switch command {
	case commandRead, commandWrite:
		a.sector = int64(r[ataDevice]&deviceLBABits)<<24 | int64(r[ataLBAHigh])<<16 | int64(r[ataLBAMid])<<8 | int64(r[ataLBALow])
		a.left = int(r[ataCount]-1) + 1 // 0 stands for 256
		if r[ataDevice]&deviceLBA == 0 {
			a.failure = errorAborted
		} else if a.sector+int64(a.left) > a.sectors {
			a.failure = errorNoSuchSector
		}
	case commandID:
		a.left = 1
	case commandFlush, commandFeature:
	default:
		a.failure = errorAborted
	}
	if command == commandWrite && a.failure == errorNone {
		r[ataStatus] = statusRequest
	} else {
		a.becomeBusy()
	}
}

func (a *ATA) becomeBusy() { a.registers[ataStatus], a.readyAt = statusBusy, a.now+busyTime }

func (a *ATA) becomeReady() {
	if a.command == commandID {
		a.identify()
	} else if a.command == commandRead && a.failure == errorNone {
		a.loadSector()
	}
	status := byte(statusReady)
	if a.failure != errorNone {
		status = statusFailed
	} else if a.left > 0 {
		status = statusRequest
	}
	a.registers[ataStatus], a.registers[ataError] = status, a.failure
	a.pending, a.position = true, 0
}

func (a *ATA) readData() uint16 {
	if a.status() != statusRequest || a.command == commandWrite {
		return 0
	}
	word := binary.LittleEndian.Uint16(a.buffer[a.position:])
	if a.position += 2; a.position == sectorSize {
		a.registers[ataStatus] = statusReady
		if a.left--; a.left > 0 {
			a.becomeBusy()
		}
	}
	return word
}

func (a *ATA) writeData(word uint16) {
	if a.status() != statusRequest || a.command != commandWrite {
		return
	}
	binary.LittleEndian.PutUint16(a.buffer[a.position:], word)
	if a.position += 2; a.position == sectorSize {
		a.storeSector()
		a.left--
		a.becomeBusy()
	}
}

func (a *ATA) loadSector() {
	n, err := a.storage.ReadAt(a.buffer[:], a.sector*sectorSize)
	clear(a.buffer[n:])
	if n < sectorSize && err != io.EOF {
		a.failure, a.err = errorUncorrectable, fmt.Errorf("reading sector %d: %w", a.sector, err)
	}
	a.sector++
}

func (a *ATA) storeSector() {
	n, err := a.storage.WriteAt(a.buffer[:], a.sector*sectorSize)
	if n < sectorSize && err == nil {
		err = io.ErrShortWrite
	}
	if err != nil {
		a.failure, a.err = errorAborted, fmt.Errorf("writing sector %d: %w", a.sector, err)
	}
	a.sector++
}

// identify fills the buffer with the drive's description.
func (a *ATA) identify() {
	const (
		// Offsets in bytes, twice the standard's numbers of words.
		configuration, model, capabilities, capacity = 2 * 0, 2 * 27, 2 * 49, 2 * 60

		fixedDrive  = 0x0040
		supportsLBA = 0x0200
	)
	clear(a.buffer[:])
	binary.LittleEndian.PutUint16(a.buffer[configuration:], fixedDrive)
	binary.LittleEndian.PutUint16(a.buffer[capabilities:], supportsLBA)
	binary.LittleEndian.PutUint32(a.buffer[capacity:], uint32(a.sectors))
	for i, c := range fmt.Appendf(nil, "%-40s", "RETROVM DISK") {
		a.buffer[model+(i^1)] = c // the first of two characters is the high byte
	}
}
