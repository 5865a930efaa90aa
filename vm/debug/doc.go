// Package debug looks inside any [vm.Machine]: a [Debugger] stops and steps it,
// and a [Coverage] tells which opcodes it has executed. Package profile counts
// its instructions by procedure.
//
// Memory, the operand stack and a machine's own views need no debugger: see
// [vm.Memory.ReadAt], [vm.Memory.WriteAt], [vm.Core.SetStack] and [vm.Core.Views].
package debug
