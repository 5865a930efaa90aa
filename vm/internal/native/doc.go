// Package native compiles the register form to x86-64 machine code.
//
// The code is trusted as far as the recorder's guards go: it checks nothing
// itself. It calls nothing and uses no stack, and it burns fuel, so it comes back
// to Go, which cannot preempt it, after a bounded time.
package native
