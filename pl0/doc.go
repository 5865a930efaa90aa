// Package pl0 is the P-code machine of RCOS, an operating system made for
// teaching. It is Wirth's PL/0 machine with arrays, processes, semaphores,
// shared memory and files.
//
// [Load] runs one .pcd image. To run several as processes of one system, [Parse]
// each and give the others to [WithProcesses]. They are scheduled round robin by
// instruction count, so every run repeats exactly.
//
// Package [github.com/retrovm/retrovm/pl0/compiler] makes images from PL/0
// and PLL/2 sources. docs/pl0.md describes the machine.
package pl0
