package cornerstone

// A scriptWatch looks at piped keys for what an editor adds to a file. The program
// must get them unchanged, since any byte is a key, so the user is only told.
type scriptWatch struct {
	recent uint32 // the last four keys, the newest in the low byte
	count  int
	warned bool
}

// see returns a warning for the first key that calls for one, and otherwise "".
func (w *scriptWatch) see(key byte) (warning string) {
	const byteOrderMark, crLF = 0xEFBBBF, '\r'<<8 | '\n'
	w.recent, w.count = w.recent<<8|uint32(key), w.count+1
	switch {
	case w.warned:
	case w.count == 3 && w.recent == byteOrderMark:
		warning = "the input begins with a byte-order mark, which the program reads as three keys; save it without one"
	case uint16(w.recent) == crLF:
		warning = "the input has CR LF line ends, which the program reads as two keys each; Enter is CR alone"
	}
	w.warned = w.warned || warning != ""
	return warning
}
