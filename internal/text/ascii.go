package text

import "bytes"

// ControlZ ends a text on CP/M and DOS, and fills the rest of a file's last record.
const ControlZ = 0x1A

// TrimPadding returns data without the zeros and Ctrl-Z bytes at its end.
func TrimPadding(data []byte) []byte { return bytes.TrimRight(data, "\x00\x1a") }

// IsPadding reports whether data is nothing but zeros and Ctrl-Z bytes.
func IsPadding(data []byte) bool { return len(TrimPadding(data)) == 0 }

// Upper returns an ASCII letter in upper case, and any other byte as it is.
func Upper(c byte) byte {
	if 'a' <= c && c <= 'z' {
		return c - 'a' + 'A'
	}
	return c
}
