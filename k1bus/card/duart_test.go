package card_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/k1bus/card"
)

// play runs a script on a card as a machine would, and returns what it saw. A
// script is words, with registers and values in hexadecimal:
//
//	R=V   writes a register
//	R     reads one, and notes the value
//	@T    moves on to T microseconds, in decimal
//	irq   notes the interrupt line
//	next  notes the time of the next event
func play(t *testing.T, c k1bus.ClockedCard, script string) string {
	t.Helper()
	var seen []string
	var now time.Duration
	for word := range strings.FieldsSeq(script) {
		irq, next, err := c.Advance(now)
		if err != nil {
			t.Fatal(err)
		}
		var register int
		var value uint16
		switch n, _ := fmt.Sscanf(word, "%x=%x", &register, &value); {
		case word == "irq":
			seen = append(seen, fmt.Sprint(irq))
		case word == "next":
			seen = append(seen, fmt.Sprint("@", next.Microseconds()))
		case word[0] == '@':
			now, err = time.ParseDuration(word[1:] + "us")
		case n == 2:
			err = c.Write(register, value)
		default:
			value, err = c.Read(register)
			seen = append(seen, fmt.Sprintf("%X", value))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return strings.Join(seen, " ")
}

func TestDUART(t *testing.T) {
	const loopback = "1=99 0=13 0=87 "
	for _, tt := range []struct{ name, input, script, want, output string }{
		{"power-up", "x", "1 9 5 3 2 4 10 3F irq next", "0 0 0 0 0 0 0 0 false @0", ""},
		{"mode pointer", "", "0=11 0=22 0=33 2=B0 0=44 2=B0 0 0 0 0 2=10 0 8", "44 11 33 33 11 0", ""},
		{"high byte", "", "0=1234 2=10 0", "34", ""},
		{"idle transmitter", "", "2=4 1 5 irq 5=1 irq 2=8 1 irq", "C 1 false true 0 false", ""},
		{"send", "", "1=99 2=4 3=41 3=42 1 next @1041 next @1042 next 5 @2084 1 5", "4 @1042 @1042 @2084 0 C 1", "AB"},
		{"send while off", "", "3=41 2=4 next", "@0", ""},
		{"full transmitter", "", "1=99 2=4 " + strings.Repeat("3=41 ", 16) + "3=42 1 @1042 1 @99999 1", "0 4 C", strings.Repeat("A", 16)},
		{"interrupt while there is room", "", "2=B0 0=30 2=4 3=41 5", "1", ""},
		{"reset transmitter", "", "2=4 3=41 2=30 1 next", "0 @0", ""},
		{"rate at the start counts", "", "1=99 2=4 3=41 3=42 1=BB next @1042 next", "@1042 @1563", "A"},
		{"receive", "hi", "1=90 5=2 @100 2=1 next irq @1142 irq 1 3 irq @2184 3 3 next", "@1142 false true 1 68 false 69 0 @0", ""},
		{"input waits for room", strings.Repeat("a", 16) + "b", "1=90 2=1 @50000 1 next 3 next", "3 @0 61 @51042", ""},
		{"input starts afresh", "a", "1=90 2=1 @1000 2=2 @5000 1 2=1 next @6042 3", "0 @6042 61", ""},
		{"reset receiver", "ab", "1=90 2=1 @1500 2=21 1 next @2542 3", "0 @2542 62", ""},
		{"loopback", "x", loopback + "2=5 3=41 @1042 3 @9999 1", "41 C", ""},
		{"loopback with the receiver off", "", loopback + "2=4 3=41 @1042 1", "C", ""},
		{"overrun", "", loopback + "2=5 " + strings.Repeat("3=41 ", 16) + "@20000 3=42 @30000 1 2=40 1 3", "1F F 41", ""},
		{"channel B", "", "9=99 8=13 8=87 A=5 B=41 5=20 irq @1042 irq 5 9 1 B", "false true 30 D 0 41", ""},
		{"handshake pins", "", "E=FF F=FF D 5 next", "0 0 @0", ""},
		{"timer", "", "4=70 6=9 7=0 5=8 @5 E next @10005 irq 5 F irq next", "0 @10005 true 8 0 false @20005", ""},
		{"ticks do not drift", "", "4=60 7=64 E next @28 F next @3600000000 F next", "0 @28 0 @55 0 @3600000028", ""},
		{"preset 0", "", "4=60 E next", "0 @17778", ""},
		{"counter mode never ticks", "", "4=70 7=1 E 4=30 E next", "0 0 @0", ""},
	} {
		t.Run(tt.name, func(t *testing.T) {
			var out strings.Builder
			got := play(t, card.NewDUART(card.Line{In: strings.NewReader(tt.input), Out: &out}, card.Line{}), tt.script)
			if diff := cmp.Diff([]string{tt.want, tt.output}, []string{got, out.String()}); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestRates(t *testing.T) {
	for setUp, bauds := range map[string][16]int{
		"":              {100, 220, 269, 400, 600, 1200, 2400, 2100, 4800, 9600, 14400, 19200, 76800, 19200, 19200, 19200},
		"4=80":          {150, 220, 269, 300, 600, 1200, 2400, 4000, 4800, 9600, 3600, 19200, 38400, 19200, 19200, 19200},
		"2=B0 0=1":      {600, 220, 269, 2400, 3600, 7200, 14400, 2100, 28800, 57600, 14400, 115200, 460800, 115200, 115200, 115200},
		"4=80 2=B0 0=1": {900, 220, 269, 1800, 3600, 7200, 14400, 4000, 28800, 57600, 3600, 115200, 230400, 115200, 115200, 115200},
	} {
		for code, baud := range bauds {
			got := play(t, card.NewDUART(card.Line{}, card.Line{}), fmt.Sprintf("%s 9=%X A=4 B=0 next", setUp, code))
			if want := fmt.Sprint("@", (10_000_000+baud-1)/baud); got != want {
				t.Errorf("%q, code %d: a byte is done %s, want %s", setUp, code, got, want)
			}
		}
	}
}

func TestFlush(t *testing.T) {
	var a, b strings.Builder
	duart := card.NewDUART(card.Line{Out: &a}, card.Line{Out: &b})
	play(t, duart, "2=4 3=41 3=42 A=4 B=43")
	if err := errors.Join(duart.Flush(), duart.Flush()); err != nil || a.String() != "AB" || b.String() != "C" {
		t.Errorf("got %q and %q, %v", &a, &b, err)
	}
}

// A hesitant has nothing yet, where its buffer would report the end.
type hesitant struct{ *bytes.Buffer }

func (h hesitant) Read(p []byte) (int, error) {
	n, _ := h.Buffer.Read(p)
	return n, nil
}

func TestInputThatComesLater(t *testing.T) {
	var wire bytes.Buffer
	for in, want := range map[io.Reader]string{&wire: "@0", hesitant{&wire}: "@1000"} {
		duart := card.NewDUART(card.Line{In: in}, card.Line{})
		got := play(t, duart, "1=90 2=1 next")
		wire.WriteString("A")
		if got += " " + play(t, duart, "@1042 3"); got != want+" 41" {
			t.Errorf("%T: got %q, want %q", in, got, want+" 41")
		}
	}
}

type fullWriter struct{}

func (fullWriter) Write([]byte) (int, error) { return 0, nil }

func TestLineErrors(t *testing.T) {
	line := card.Line{In: iotest.ErrReader(io.ErrClosedPipe), Out: fullWriter{}}
	for script, want := range map[string]error{"2=1": io.ErrClosedPipe, "2=4 3=41": io.ErrShortWrite} {
		duart := card.NewDUART(line, card.Line{})
		play(t, duart, script)
		if _, _, err := duart.Advance(time.Second); err != want {
			t.Errorf("%s: got %v, want %v", script, err, want)
		}
	}
	console := card.NewConsole(line.In, line.Out)
	if _, err := console.Read(0); err != io.ErrClosedPipe {
		t.Errorf("reading the console: got %v", err)
	}
	if err := console.Write(0, 'A'); err != io.ErrShortWrite {
		t.Errorf("writing the console: got %v", err)
	}
}
