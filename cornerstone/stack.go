package cornerstone

import "github.com/retrovm/retrovm/vm"

func (m *Machine) pushOperand(in *vm.Inst) { m.push(word(in.Args[0])) }

func (m *Machine) duplicate(*vm.Inst) { m.push(m.stack.Peek(0)) }

func (m *Machine) drop(*vm.Inst) { m.pop() }

func (m *Machine) dropOperand(in *vm.Inst) { m.stack.Drop(in.Args[0]) }

func (m *Machine) dropCounted(*vm.Inst) { m.stack.Drop(int(m.pop())) }

func (m *Machine) dropResults(*vm.Inst) { m.stack.Drop(m.results.Get()) }

func pushConstant(v word) handler {
	return func(m *Machine, _ *vm.Inst) { m.push(v) }
}
