// Package lucidata runs the P-code of LUCIDATA Pascal, the P-6800 system of 1979
// and 1980 for the Motorola 6800 under FLEX. It has versions 1.2 and 2.2, and
// runs the original compiler, which is itself P-code.
//
// [Load] makes a [Machine] from an image. [WithFileNames] names the program's files,
// and [WithUser], [WithPeek], [WithPoke] and [WithDevice] put Go code where the
// original took 6800 code or hardware. Package flex reads the original disks.
//
// docs/lucidata.md describes the machine, its assembly language and its limits.
package lucidata
