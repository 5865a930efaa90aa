package k1bus_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/k1bus/card"
	"github.com/retrovm/retrovm/vm"
)

func noise(n int) []byte {
	data := make([]byte, n)
	rand.NewChaCha8([32]byte{byte(n)}).Read(data)
	return data
}

func serial(t *testing.T, ctx context.Context, m *k1bus.Machine, slot int) *k1bus.Serial {
	t.Helper()
	port, err := m.Drivers()[slot].Serial(ctx, 0)
	must(t, err)
	return port
}

// A queue is the card of testdata/fifo.asm.
type queue struct {
	items []uint16
	room  int
}

func (q *queue) Write(_ int, item uint16) error { q.items = append(q.items, item); return nil }

func (q *queue) Read(register int) (item uint16, err error) {
	switch register {
	case 1:
		return uint16(len(q.items)), nil
	case 2:
		return uint16(q.room - len(q.items)), nil
	}
	item, q.items = q.items[0], q.items[1:]
	return item, nil
}

func fifoDriver(t *testing.T, wide bool) string {
	r := strings.NewReplacer("ITEM", "int8", "SUFFIX", "b", "CLASS", "0")
	if wide {
		r = strings.NewReplacer("ITEM", "int16", "SUFFIX", "w", "CLASS", "wide")
	}
	return r.Replace(string(machinetest.ReadFile(t, "testdata/fifo.asm")))
}

func TestSerialThroughDUART(t *testing.T) {
	content := noise(300)
	for name, image := range map[string][]byte{"corpus": corpusImage(t, "sio-driver"), "example": assemble(t, exampleDriver(t)).Data} {
		t.Run(name, func(t *testing.T) {
			var sent bytes.Buffer
			duart := card.NewDUART(card.Line{In: iotest.DataErrReader(bytes.NewReader(content)), Out: &sent}, card.Line{})
			m, err := k1bus.Load(image, vm.Env{MaxSteps: 100000}, k1bus.WithCard(duart))
			must(t, err)
			port := serial(t, t.Context(), m, 0)
			must(t, iotest.TestReader(io.LimitReader(port, int64(len(content))), content))
			_, err = port.Write(content)
			must(t, err)
			must(t, m.Sleep(t.Context(), time.Second))
			if diff := cmp.Diff(content, sent.Bytes()); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
			for _, o := range m.Objects() {
				if o.Lost {
					t.Errorf("leaked %v", o)
				}
			}
		})
	}
}

func TestSerialWidths(t *testing.T) {
	content := append([]byte{1, 2}, noise(10000)...)
	for wide, first := range map[bool]uint16{false: 1, true: 0x0201} {
		for _, wrap := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.HalfReader} {
			q := &queue{room: len(content)}
			port := serial(t, t.Context(), start(t, fifoDriver(t, wide), vm.Env{MaxSteps: 1000}, k1bus.WithCard(q)), 0)
			_, err := io.Copy(port, io.MultiReader(wrap(bytes.NewReader(content[:101])), bytes.NewReader(content[101:])))
			must(t, err)
			if q.items[0] != first {
				t.Errorf("wide %v: the first item is %#x, want %#x", wide, q.items[0], first)
			}
			must(t, iotest.TestReader(io.LimitReader(port, 201), content[:201]))
			rest, err := io.ReadAll(io.LimitReader(port, int64(len(content)-201)))
			if err != nil || !bytes.Equal(rest, content[201:]) {
				t.Errorf("wide %v: the rest differs: %v", wide, err)
			}
		}
	}
}

func TestSerialInBothDirectionsAtOnce(t *testing.T) {
	content := noise(2000)
	port := serial(t, t.Context(), start(t, fifoDriver(t, true), vm.Env{}, k1bus.WithCard(&queue{room: 700})), 0)
	written := make(chan error)
	go func() {
		_, err := port.Write(content)
		written <- err
	}()
	got := make([]byte, len(content))
	_, err := io.ReadFull(port, got)
	must(t, errors.Join(err, <-written))
	if !bytes.Equal(got, content) {
		t.Error("what was read differs from what was written")
	}
}

func TestTwoCardsOnANullModem(t *testing.T) {
	var wire bytes.Buffer
	program := parse(t, exampleDriver(t))
	m, err := k1bus.New(program, vm.Env{MaxSteps: 100000},
		k1bus.WithCard(card.NewDUART(card.Line{Out: &wire}, card.Line{})),
		k1bus.WithDriver(program, card.NewDUART(card.Line{In: &wire}, card.Line{})))
	must(t, err)
	for _, d := range m.Drivers() {
		_, err := d.Call(t.Context(), k1bus.SetCtl, k1bus.Subdevice(0), k1bus.Number(1), k1bus.Number(12))
		must(t, err)
	}
	content := noise(120)
	_, err = serial(t, t.Context(), m, 0).Write(content)
	must(t, err)
	must(t, iotest.TestReader(io.LimitReader(serial(t, t.Context(), m, 1), 120), content))
	if now := m.Now(); now < time.Second || now > 1050*time.Millisecond {
		t.Errorf("120 bytes at 1200 baud took %v", now)
	}
}

func TestSerialThatNeverAnswers(t *testing.T) {
	q := &queue{room: 3}
	port := serial(t, t.Context(), start(t, fifoDriver(t, false), vm.Env{MaxSteps: 1000}, k1bus.WithCard(q)), 0)
	if n, err := port.Read(make([]byte, 1)); n != 0 || !errors.Is(err, vm.ErrStepLimit) {
		t.Errorf("Read: got %d, %v", n, err)
	}
	if n, err := port.Write([]byte("hello")); n != 3 || !errors.Is(err, vm.ErrStepLimit) {
		t.Errorf("Write: got %d, %v", n, err)
	}
	must(t, iotest.TestReader(io.LimitReader(port, 3), []byte("hel")))

	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	port = serial(t, ctx, start(t, fifoDriver(t, false), vm.Env{}, k1bus.WithCard(q)), 0)
	if _, err := port.Read(make([]byte, 1)); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v, want the context's error", err)
	}
}

func TestSerialKeepsWhatACutOffCallTook(t *testing.T) {
	for budget := range int64(25) {
		q := &queue{items: []uint16{'a', 'b'}}
		m := start(t, fifoDriver(t, false), vm.Env{MaxSteps: budget + 1}, k1bus.WithCard(q))
		port, p := serial(t, t.Context(), m, 0), make([]byte, 5)
		n, err := port.Read(p)
		if errors.Is(err, vm.ErrStepLimit) {
			m.SetMaxSteps(1000)
			n, err = port.Read(p)
		}
		if string(p[:n]) != "ab" || err != nil {
			t.Errorf("budget %d: got %q, %v", budget+1, p[:n], err)
		}
	}
}

func TestSerialErrors(t *testing.T) {
	_, err := start(t, driver{}.source(), vm.Env{}).Drivers()[0].Serial(t.Context(), 0)
	wantError(t, err, "is no serial device")
	source := fifoDriver(t, false)
	_, err = start(t, source, vm.Env{}).Drivers()[0].Serial(t.Context(), 1)
	wantError(t, err, "there is no subdevice 1")

	for _, tt := range []struct{ old, new, want string }{
		{"input, output, ", "", "unsupported operation"},
		{"lget.w end\n        ret", "ival.b 9\nret", "claims to have moved 9 of 2 items"},
		{"di\n", "\n", "device not selected"},
	} {
		port := serial(t, t.Context(), start(t, strings.ReplaceAll(source, tt.old, tt.new), vm.Env{}, k1bus.WithCard(&queue{})), 0)
		_, err = port.Read(make([]byte, 2))
		wantError(t, err, tt.want)
		_, err = port.Write(make([]byte, 2))
		wantError(t, err, tt.want)
	}
}

func TestHostCallsSerialProcedures(t *testing.T) {
	var sent strings.Builder
	m, err := k1bus.Load(corpusImage(t, "sio-driver"), vm.Env{Input: strings.NewReader("abc"), Output: &sent})
	must(t, err)
	type n = k1bus.Number
	received := make(k1bus.Bytes, 4)
	for _, tt := range []struct {
		id   int
		args []k1bus.Arg
		want uint16
	}{
		{k1bus.SetCtl, []k1bus.Arg{n(2), n(1)}, 0}, // hardware handshake
		{k1bus.GetCtl, []k1bus.Arg{n(2)}, 1},
		{k1bus.GetC, nil, 'a'},
		{k1bus.GetCtl, []k1bus.Arg{n(4)}, 2},
		{k1bus.GetS, []k1bus.Arg{received, n(1), n(4)}, 2},
		{k1bus.PutC, []k1bus.Arg{n('>')}, 0},
		{k1bus.PutS, []k1bus.Arg{received, n(1), n(3)}, 2},
	} {
		got, err := m.Drivers()[0].Call(t.Context(), tt.id, append([]k1bus.Arg{k1bus.Subdevice(0)}, tt.args...)...)
		if got != tt.want || err != nil {
			t.Errorf("procedure %d%v: got %d, %v; want %d", tt.id, tt.args, got, err, tt.want)
		}
		if tt.id == k1bus.GetC {
			must(t, m.Sleep(t.Context(), 10*time.Millisecond))
		}
	}
	if sent.Len() > 0 {
		t.Errorf("%q was sent before its time", &sent)
	}
	must(t, m.Close())
	if got := sent.String(); got != ">bc" {
		t.Errorf("got %q after Close, want what the chip still held", got)
	}
}
