// Package ucsd is the P-machine of UCSD Pascal II.0 and Apple Pascal.
//
// [Load] runs a codefile with no operating system: Go provides the files,
// strings, number formats and library units that compiled code calls, on the
// console and folder of a [vm.Env]. [WithUnit] adds a device, and [WithExternal],
// [WithProcedure] and [WithCSP] put Go functions where the original had machine code.
//
// [Boot] runs the original operating system from the disks that package
// [github.com/retrovm/retrovm/ucsd/volume] reads.
//
// docs/ucsd.md describes the machine, and docs/ucsd-system.md the booted systems.
package ucsd
