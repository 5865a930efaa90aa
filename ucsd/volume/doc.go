// Package volume reads and writes the disk images of UCSD Pascal II.0 and Apple
// Pascal.
//
// A [Volume] is an [io/fs.FS] with one flat directory, whose names match without
// regard to case. It lives in memory: [Parse] reads an image, and [Volume.Image]
// gives it back in the layout that it came in.
//
// Files are read and written as they are stored. [DecodeText] and [EncodeText]
// convert between the system's paged .TEXT files and plain text.
package volume
