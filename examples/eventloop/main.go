// Eventloop embeds a machine in a host that has its own event loop, as a GUI or a
// browser does. The machine never blocks and has no goroutine: at each frame it
// runs a slice of steps, and keys reach it through a queue.
package main

import (
	"bufio"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"log"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/retrovm/retrovm/cornerstone"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
	"github.com/retrovm/retrovm/vm/screen"
)

const (
	framesPerSecond = 30
	stepsPerFrame   = 20_000
)

//go:embed sketch.cas
var sketch []byte

// play runs the program until it halts or has used all the keys, and draws each frame
// in which the screen has changed.
func play(keys <-chan screen.Key, draw func(text string)) error {
	image, err := asm.Assemble(cornerstone.Format, vm.Source{Name: "sketch.cas", Text: sketch})
	if err != nil {
		return err
	}
	var keyboard vm.Queue
	var display screen.Screen
	m, err := cornerstone.Load(image.Data, image.Companion, vm.Env{
		Input:       &keyboard,
		Screen:      &display,
		Interactive: true,          // a poll is told at once that there is no key
		NoWait:      true,          // Run returns where it would have waited
		MaxSteps:    stepsPerFrame, // for each call of Run
	})
	if err != nil {
		return err
	}
	defer m.Close()

	frames := time.NewTicker(time.Second / framesPerSecond)
	defer frames.Stop()
	changed := display.Changed()
	for {
		select {
		case key, open := <-keys:
			if !open {
				keys = nil
				keyboard.Close() // the program is stopped once it has used what is left
				break
			}
			keyboard.Write(display.Encode(key, 0))
		case <-frames.C:
			err := m.Run(context.Background())
			select {
			case <-changed:
				changed = display.Changed()
				draw(display.String())
			default:
			}
			switch {
			case errors.Is(err, vm.ErrInputEnded):
				return nil
			case !errors.Is(err, vm.ErrStepLimit) && !errors.Is(err, vm.ErrWaiting):
				return err
			}
		}
	}
}

// readKeys stands in for a window system's events.
func readKeys(keys chan<- screen.Key) {
	const controlC = 3
	defer close(keys)
	in := bufio.NewReader(os.Stdin)
	for {
		r, _, err := in.ReadRune()
		if err != nil || r == controlC {
			return
		}
		keys <- screen.Key(r)
	}
}

func run() error {
	const clearTerminal = "\x1b[H\x1b[J"
	draw := func(text string) { fmt.Print(text) }
	if modes, err := term.MakeRaw(int(os.Stdin.Fd())); err == nil {
		defer term.Restore(int(os.Stdin.Fd()), modes)
		draw = func(text string) { fmt.Print(clearTerminal, strings.ReplaceAll(text, "\n", "\r\n")) }
	}
	keys := make(chan screen.Key)
	go readKeys(keys)
	return play(keys, draw)
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}
