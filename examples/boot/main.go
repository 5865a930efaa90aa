// Boot starts a real UCSD or Apple Pascal system, has its compiler translate a
// program, runs that, and reads back the file that it writes. The disk images
// are not changed.
//
//	go run ./examples/boot system.vol
//	go run ./examples/boot APPLE1.dsk APPLE2.dsk
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"strings"
	"time"

	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/ucsd/volume"
	"github.com/retrovm/retrovm/vm"
)

const source = `program factorial;
var f: text; n: integer[36]; i: integer;
begin
  n := 1;
  for i := 2 to 25 do n := n * i;
  rewrite(f, 'work:answer.text');
  writeln(f, '25! = ', n);
  close(f, lock)
end.
`

// keys is what a user would type. The empty line declines Apple's listing, and
// II.0 ignores it.
const keys = "cwork:prog\nwork:prog\n\nxwork:prog\n"

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: boot SYSTEM-VOLUME [VOLUME...]")
	}
	if err := run(os.Stdout, os.Args[1:]); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer, paths []string) error {
	var volumes []*volume.Volume
	for _, path := range paths {
		image, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		v, err := volume.Parse(image)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		volumes = append(volumes, v)
	}
	work, err := workVolume()
	if err != nil {
		return err
	}

	m, err := ucsd.Boot(append(volumes, work), vm.Env{Input: strings.NewReader(keys), Output: out, MaxSteps: 100_000_000})
	if err != nil {
		return err
	}
	defer m.Close()
	// A system never ends by itself: it asks for another command.
	if err := m.Run(context.Background()); err != nil && !errors.Is(err, vm.ErrInputEnded) {
		return err
	}

	answer, err := fs.ReadFile(work, "ANSWER.TEXT")
	if err != nil {
		return err
	}
	if answer, err = volume.DecodeText(answer); err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "\nANSWER.TEXT holds: %s", answer)
	return err
}

// workVolume returns a disk in memory that holds the source.
func workVolume() (*volume.Volume, error) {
	work, err := volume.New("WORK", 280, volume.Layout{})
	if err != nil {
		return nil, err
	}
	paged, err := volume.EncodeText([]byte(source))
	if err != nil {
		return nil, err
	}
	return work, work.WriteFile("PROG.TEXT", paged, time.Now())
}
