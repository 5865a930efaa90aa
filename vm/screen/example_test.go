package screen_test

import (
	"fmt"

	"github.com/retrovm/retrovm/vm/screen"
)

func Example() {
	var s screen.Screen
	s.Resize(20, 3)
	s.Move(4, 1)
	for _, r := range "READY." {
		s.Put(screen.Cell{Rune: r, Attr: screen.Bright})
	}
	fmt.Printf("%q\n", s.String())
	// Output: "\n    READY.\n"
}
