package ucsd

import (
	"errors"

	"github.com/retrovm/retrovm/vm"
)

const (
	// errorProcedure is EXECERROR, in segment 0.
	errorProcedure = 2
	// handlerReserve is the number of bytes that a stack overflow leaves for it.
	handlerReserve = 256
	// watchInterval is the number of steps between looks for the BREAK key.
	watchInterval = 50_000
)

// fault calls the system's handler, which is to print the error and abandon the
// program. If it returns instead, the instruction is tried again.
func (b *booted) fault(f *vm.Fault) (handled bool) {
	m := b.m
	_, isResult := errors.AsType[IOResult](f.Err)
	switch {
	case f.Number == 0, f.Err != nil && !isResult: // the host's trouble, or none that the system knows
		return false
	case f.Number != int(interruptedError) && b.inHandler(): // it would only fail again
		return false
	case f.Number == int(stackOverflowError) && m.reserve.Get() == 0: // on the way out of the last one
		return false
	case f.Number == int(stackOverflowError):
		m.stack.SetPointer(m.word(m.frames.Pointer.Get()+savedSP) &^ 1)
	}
	if m.PC() == resumeAddress {
		m.cpu.Jump(b.reading.caller)
	}
	m.reserve.Set(0)
	m.setWord(m.syscom+syscomError, f.Number)
	m.setWord(m.syscom+syscomErrorAddress, m.PC())
	if b.version >= versionApple12 {
		b.enterAppleHandler(executionError(f.Number))
	} else {
		b.enterHandler()
	}
	if f.Kind == vm.Unsupported { // the system's own words would not say what is missing
		m.cpu.Env().Warn(f.Error())
	}
	return true
}

func (b *booted) enterHandler() {
	m := b.m
	m.call(systemSegment, errorProcedure)
	m.setWord(m.syscom+syscomErrorFrame, m.frames.Pointer.Get())
	m.copyRegisters()
}

func (b *booted) inHandler() bool {
	return vm.Try(func() { b.m.activationDepth(systemSegment, errorProcedure) }) == nil
}

// restoreReserve keeps room for the handler again, once it has made some.
func (b *booted) restoreReserve() {
	if m := b.m; m.programStack.Get()-m.heap.Get() > 2*handlerReserve {
		m.reserve.Set(handlerReserve)
	}
}

// watch is the machine's alarm. It raises BREAK in a call of its own, since
// raising puts back whatever the same call has read.
func (b *booted) watch() {
	cpu := b.m.cpu
	live, next := cpu.Env().Interactive, int64(-1)
	if live || b.inHandler() {
		next = cpu.Steps() + watchInterval
	}
	switch {
	case b.console.Interrupted():
		b.console.Acknowledge()
		cpu.SetAlarm(next)
		interruptedError.raise()
	case b.awaitsReset():
		b.reset()
	case live:
		if b.console.Watch(); b.console.Interrupted() {
			next = 0
		}
	}
	cpu.SetAlarm(next)
}
