package main

import (
	"context"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/gdamore/tcell/v2"

	"github.com/retrovm/retrovm/vm/screen"
)

// frameTime is the least time between two drawings, so that a guest which
// changes its screen all the time is not slowed by the terminal.
const frameTime = time.Second / 60

// A fullScreen shows a guest's screen on the terminal, and sends it the keys.
type fullScreen struct {
	terminal tcell.Screen
	guest    *screen.Screen
	resized  chan struct{}
	done     chan struct{}
}

// showScreen takes the terminal over until release is called. It calls stop when
// the user presses the leave key or the terminal goes away.
func showScreen(guest *screen.Screen, keys io.Writer, stop context.CancelCauseFunc) (release func(), err error) {
	tcell.SetEncodingFallback(tcell.EncodingFallbackASCII)
	terminal, err := newScreen()
	if err != nil {
		return nil, err
	}
	if err := terminal.Init(); err != nil {
		return nil, err
	}
	f := &fullScreen{terminal, guest, make(chan struct{}, 1), make(chan struct{})}
	var drawing, listening sync.WaitGroup
	drawing.Go(f.keepDrawn)
	listening.Go(func() { f.listen(keys, stop) })
	return func() {
		close(f.done)
		drawing.Wait()
		terminal.Fini()
		listening.Wait()
	}, nil
}

// listen handles the terminal's events until it is given back.
func (f *fullScreen) listen(keys io.Writer, stop context.CancelCauseFunc) {
	for {
		switch event := f.terminal.PollEvent().(type) {
		case nil:
			return
		case *tcell.EventError:
			stop(fmt.Errorf("reading the terminal: %w", event))
		case *tcell.EventResize:
			select {
			case f.resized <- struct{}{}:
			default:
			}
		case *tcell.EventKey:
			if key, held, ok := translateKey(event); key == leaveKey {
				stop(errLeft)
			} else if ok {
				keys.Write(f.guest.Encode(key, held)) // fails only after the end of input
			}
		}
	}
}

// keepDrawn draws the screen whenever it has changed, and otherwise sleeps.
func (f *fullScreen) keepDrawn() {
	bells := f.guest.Picture().Bells
	for {
		changed := f.guest.Changed()
		picture := f.guest.Picture()
		draw(f.terminal, picture)
		if picture.Bells != bells {
			bells = picture.Bells
			f.terminal.Beep()
		}
		select {
		case <-time.After(frameTime):
		case <-f.done:
			return
		}
		select {
		case <-changed:
		case <-f.resized:
			f.terminal.Sync()
		case <-f.done:
			return
		}
	}
}

// draw shows a picture. A terminal that is too small shows the part with the cursor.
func draw(terminal tcell.Screen, picture screen.Picture) {
	width, height := terminal.Size()
	left, top := max(picture.X-width+1, 0), max(picture.Y-height+1, 0)
	for y := range height {
		for x := range width {
			cell := screen.Cell{Rune: ' '}
			if top+y < len(picture.Rows) && left+x < len(picture.Rows[top+y]) {
				cell = picture.Rows[top+y][left+x]
			}
			terminal.SetContent(x, y, cell.Rune, nil, tcell.StyleDefault.
				Reverse(cell.Attr&screen.Reverse != 0).
				Bold(cell.Attr&screen.Bright != 0).
				Blink(cell.Attr&screen.Blink != 0))
		}
	}
	terminal.ShowCursor(picture.X-left, picture.Y-top)
	terminal.Show()
}
