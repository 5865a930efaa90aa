package main

import (
	"bytes"

	"github.com/retrovm/retrovm/vm/debug/profile"
)

// keepProfile has the guest's instructions counted, and written when it ends,
// if --profile asks for that.
func (g *guest) keepProfile() {
	if g.flags.Profile == "" {
		return
	}
	profiler := profile.Start(g.machine)
	g.atEnd = append(g.atEnd, func() error {
		var data bytes.Buffer
		if err := profiler.Write(&data); err != nil {
			return err
		}
		return writeFiles(outputFile{g.flags.Profile, data.Bytes()})
	})
}
