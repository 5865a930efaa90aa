package k1bus

import (
	"strings"
)

// A Class is the set of things that a card says it is.
type Class uint16

// The classes of device.
const (
	InputDevice Class = 1 << iota
	OutputDevice
	SerialDevice
	BlockDevice
	TerminalDevice
	WideDevice // its buffers hold 16-bit items
	VideoDevice
	AudioDevice
	KeyboardDevice
	PointerDevice
	TimerDevice
)

var classNames = [...]string{"input", "output", "serial", "block", "terminal", "wide", "video", "audio", "keyboard", "pointer", "timer"}

// Has reports whether c includes all of classes.
func (c Class) Has(classes Class) bool { return c&classes == classes }

// String returns a list such as "input, output, serial".
func (c Class) String() string { return strings.Join(c.names(), ", ") }

func (c Class) names() []string {
	var names []string
	for bit, name := range classNames {
		if c.Has(1 << bit) {
			names = append(names, name)
		}
	}
	return names
}
