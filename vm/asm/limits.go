package asm

// What a source may ask of the assembler. A statement, an operand or a name takes
// a hundred times the memory of its text, so the size of the source is not enough.
const (
	maxOutput       = 16 << 20  // bytes in all sections
	maxSource       = 64 << 20  // bytes of source, counting a file each time it is included
	maxLine         = 256 << 10 // bytes: a string of 64 KiB, all in escapes
	maxStatements   = 1 << 21
	maxNames        = 1 << 18
	maxScope        = 255 // bytes, which every name in the scope repeats
	maxIncludeDepth = 16
	maxNesting      = 100 // parentheses and unary operators
	maxErrors       = 20
	maxPasses       = 50
)

// checkCounts refuses the statement just assembled if it has passed a limit.
func (a *Assembler) checkCounts() {
	switch at := a.current.Pos(); {
	case a.statements > maxStatements:
		a.refuse(at, "the source has more than %d statements", maxStatements)
	case len(a.names) > maxNames:
		a.refuse(at, "the source defines more than %d names", maxNames)
	case len(a.Scope) > maxScope:
		a.refuse(at, "the name has more than %d bytes, with those of what it lies in", maxScope)
	}
}

// refuse is like stop, for a mistake that no further pass can mend.
func (a *Assembler) refuse(at Arg, format string, args ...any) {
	a.stop(at, format, args...)
	a.refused = true
}
