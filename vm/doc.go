// Package vm is the kernel on which retrovm's machines are built. It knows
// none of them.
//
// # Running a machine
//
// A host gives a machine an [Env], which is its whole outside world, and drives
// it through the [Machine] interface. [Detect] finds the [Format] of a file, and
// a Format loads it. Errors work with [errors.Is] and [errors.As]: see [Fault],
// [FormatError], [ExitError] and [ErrHalted] with its companions.
//
// # Building a machine
//
// A machine is a [Table] of opcodes and a struct that holds a [CPU] and embeds
// the CPU's [Core]. What its instructions compute on lives in the CPU's
// [Register], [Memory], [Stack] and [Frames] values, so that one translator and
// one debugger serve every machine. examples/newmachine is a complete one.
//
// Handlers return no errors. A bad access, or a call to [Raise], abandons the
// instruction, and Step or Run returns a [Fault]. Waiting for input abandons it
// too, and it is started again later: the kernel puts back the program counter,
// the operand stack's pointer and the input, so a handler must do its reading
// before it changes anything else.
package vm
