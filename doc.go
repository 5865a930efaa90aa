// Package retrovm is the root of a library that runs five historical bytecode
// machines on one kernel. It has no API of its own. Import a machine:
//
//   - [github.com/retrovm/retrovm/pl0]: RCOS PL/0 P-code
//   - [github.com/retrovm/retrovm/ucsd]: the UCSD and Apple Pascal P-machine
//   - [github.com/retrovm/retrovm/cornerstone]: Infocom's Cornerstone MME
//   - [github.com/retrovm/retrovm/lucidata]: LUCIDATA P-6800
//   - [github.com/retrovm/retrovm/k1bus]: K1-Bus driver bytecode
//
// Package [github.com/retrovm/retrovm/vm] has what they share, and what a
// sixth is built from. Package [github.com/retrovm/retrovm/vm/vmtest] runs
// conformance tests on any of them.
package retrovm

// With these, "go get" of the module also fetches all that its packages need.
import (
	_ "github.com/retrovm/retrovm/cornerstone"
	_ "github.com/retrovm/retrovm/k1bus"
	_ "github.com/retrovm/retrovm/lucidata"
	_ "github.com/retrovm/retrovm/pl0"
	_ "github.com/retrovm/retrovm/ucsd"
	_ "github.com/retrovm/retrovm/vm/debug/profile"
	_ "github.com/retrovm/retrovm/vm/vmtest"
)
