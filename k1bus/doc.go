// Package k1bus runs K1-Bus bytecode, version 1.12: the device drivers that
// extension cards for the K1-Bus carry in an EEPROM.
//
// [Parse] reads and verifies an image. A [Machine] is a host computer with a bus
// of up to 16 slots, each with a [Card], which is the hardware, and the [Driver]
// from its EEPROM. Package [github.com/retrovm/retrovm/k1bus/card] has some cards.
//
// There are three ways to use a machine. Run boots it and calls the COMMAND
// named main. [Driver.Call] and [Driver.Command] call any public procedure or
// COMMAND. [Driver.Serial] and [Driver.Disk] turn a driver into an ordinary Go
// reader and writer.
//
// Time is virtual: an instruction takes one microsecond, and waiting takes no
// real time, so every run repeats exactly.
//
// docs/k1bus.md describes the machine.
package k1bus
