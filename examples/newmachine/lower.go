package main

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// A Lower function is optional. It says what its handler does in the usual case,
// so that Run can translate hot code. Whatever would fault, a zero divisor
// included, goes back to the handler.

func lowerPush(m *machine, b *ir.Builder, in *vm.Inst) { b.Push(m.stack, b.Const(in.Args[0])) }

func lowerLoad(m *machine, b *ir.Builder, in *vm.Inst) {
	b.Push(m.stack, b.Load(m.memory, b.Const(in.Args[0]), 2))
}

func lowerStore(m *machine, b *ir.Builder, in *vm.Inst) {
	b.Store(m.memory, b.Const(in.Args[0]), 2, b.Pop(m.stack))
}

func lowerSubtract(m *machine, b *ir.Builder, _ *vm.Inst) {
	y, x := b.Pop(m.stack), b.Pop(m.stack)
	b.Push(m.stack, b.Sub(x, y))
}

func lowerModulo(m *machine, b *ir.Builder, _ *vm.Inst) {
	y, x := b.Pop(m.stack), b.Pop(m.stack)
	b.Push(m.stack, b.Rem(x, y))
}

func lowerJumpIfNotZero(m *machine, b *ir.Builder, in *vm.Inst) { b.JumpIf(b.Pop(m.stack), in.Args[0]) }
