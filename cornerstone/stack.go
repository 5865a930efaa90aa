package cornerstone

import (
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

func (m *Machine) pushOperand(in *vm.Inst) { m.push(word(in.Args[0])) }

func (m *Machine) duplicate(*vm.Inst) { m.push(m.stack.Peek(0)) }

func (m *Machine) drop(*vm.Inst) { m.pop() }

func (m *Machine) dropOperand(in *vm.Inst) { m.stack.Drop(in.Args[0]) }

func (m *Machine) dropCounted(*vm.Inst) { m.stack.Drop(int(m.pop())) }

func (m *Machine) dropResults(*vm.Inst) { m.stack.Drop(m.results.Get()) }

func pushConstant(v word) handler {
	return func(m *Machine, _ *vm.Inst) { m.push(v) }
}

func lowerPushConstant(v word) lowering {
	return func(m *Machine, b *ir.Builder, _ *vm.Inst) { b.Push(m.stack, b.Const(int(v))) }
}

func (m *Machine) lowerPushOperand(b *ir.Builder, in *vm.Inst) { b.Push(m.stack, b.Const(in.Args[0])) }

func (m *Machine) lowerDuplicate(b *ir.Builder, _ *vm.Inst) { b.Push(m.stack, b.Peek(m.stack, 0)) }

func (m *Machine) lowerDrop(b *ir.Builder, _ *vm.Inst) { b.Drop(m.stack, 1) }

func (m *Machine) lowerDropOperand(b *ir.Builder, in *vm.Inst) { b.Drop(m.stack, in.Args[0]) }

func (m *Machine) lowerDropCounted(b *ir.Builder, _ *vm.Inst) {
	b.Drop(m.stack, b.Known(b.Pop(m.stack)))
}

func (m *Machine) lowerDropResults(b *ir.Builder, _ *vm.Inst) {
	b.Drop(m.stack, b.Known(b.Get(m.results)))
}

// lowerPops pops n words, and returns them in the order in which they were pushed.
// It leaves long lists to the handler.
func (m *Machine) lowerPops(b *ir.Builder, n int) []ir.Value {
	if n > maxLoweredWords {
		b.Decline()
	}
	values := make([]ir.Value, n)
	for i := range values {
		values[n-1-i] = b.Pop(m.stack)
	}
	return values
}

// maxLoweredWords bounds the words that one lowered instruction moves one by one.
const maxLoweredWords = 32
