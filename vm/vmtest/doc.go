// Package vmtest runs conformance tests on any machine.
//
// A [Case] is a program, its input and what is wanted of it. [Run] runs a table
// of cases, and [RunDir] a tree of case folders, on every engine. A failure shows
// the difference and the last instructions executed.
//
// For the authors of machines, [Cover] fails if an opcode is never executed,
// [RoundTrip] if a listing does not assemble to the same bytes, and [Compare]
// if Run differs from a loop of Step.
//
// [ReadDir], [Check] and [Compare] work outside "go test" too.
package vmtest
