package card

import "io"

// A Line is what a card's port is connected to. Either end may be nil.
type Line struct {
	// In is read a byte at a time, and the machine stands still while it blocks.
	// It is asked again after [io.EOF], so a host may go on filling a buffer. It
	// may also return 0 and no error to say that there is nothing yet.
	In io.Reader
	// Out is written a byte at a time.
	Out io.Writer
}

// A port is a Line with room to look one byte ahead.
type port struct {
	Line
	ahead   [1]byte
	holding bool // ahead is the next byte
	ended   bool // the last look found the end
	sending [1]byte
}

// peek reports whether there is a byte to take.
func (p *port) peek() (bool, error) {
	if p.holding || p.In == nil {
		p.ended = !p.holding
		return p.holding, nil
	}
	n, err := p.In.Read(p.ahead[:])
	p.holding, p.ended = n > 0, err == io.EOF
	if p.holding || p.ended {
		err = nil
	}
	return p.holding, err
}

// take returns the byte that peek found.
func (p *port) take() byte {
	p.holding = false
	return p.ahead[0]
}

func (p *port) send(b byte) error {
	if p.Out == nil {
		return nil
	}
	p.sending[0] = b
	n, err := p.Out.Write(p.sending[:])
	if n == 0 && err == nil {
		err = io.ErrShortWrite
	}
	return err
}
