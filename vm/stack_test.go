package vm_test

import (
	"fmt"
	"testing"

	"golang.org/x/exp/constraints"

	"github.com/retrovm/retrovm/vm"
)

func TestStackLimits(t *testing.T) {
	t.Run("int8", func(t *testing.T) { testStackLimits[int8](t, 1) })
	t.Run("int16", func(t *testing.T) { testStackLimits[int16](t, 2) })
	t.Run("int32", func(t *testing.T) { testStackLimits[int32](t, 4) })
}

// testStackLimits fills and empties a stack of three words in each arrangement.
func testStackLimits[W constraints.Signed](t *testing.T, size int) {
	for _, down := range []bool{false, true} {
		for _, memory := range []*vm.MemoryConfig{nil, {Size: 64}, {Size: 64, BigEndian: true}, {Size: 64, Cell: size}} {
			t.Run(fmt.Sprint(down, memory), func(t *testing.T) {
				cpu, config := bareCPU(t), vm.StackConfig{Limit: 3 * size, Down: down}
				if memory != nil {
					config.Memory = cpu.NewMemory(*memory)
					config.Base, config.Limit = 8, 8+3*size/config.Memory.Cell()
				}
				s := vm.NewStack[W](cpu, config)
				for _, v := range []W{1, -2, 3} {
					s.Push(v)
				}
				is(t, "Push", vm.Try(func() { s.Push(4) }), vm.StackOverflow)
				is(t, "Peek", vm.Try(func() { s.Peek(3) }), vm.StackUnderflow)
				is(t, "Drop", vm.Try(func() { s.Drop(4) }), vm.StackUnderflow)
				equal(t, "stack", cpu.Stack(), []int{1, -2, 3})
				equal(t, "words", []W{s.Peek(2), s.Pop(), s.Pop(), s.Pop()}, []W{1, 3, -2, 1})
				is(t, "Pop", vm.Try(func() { s.Pop() }), vm.StackUnderflow)

				s.Drop(-2)
				uncovered := []int{1, -2}
				if memory == nil {
					uncovered = []int{0, 0}
				}
				equal(t, "uncovered words", cpu.Stack(), uncovered)
			})
		}
	}
}

func TestStackOfLongValues(t *testing.T) {
	for _, tt := range []struct {
		down, bigEndian bool
		want            []int
	}{
		{false, false, []int{0x0304, 0x0102}},
		{false, true, []int{0x0102, 0x0304}},
		{true, false, []int{0x0102, 0x0304}},
		{true, true, []int{0x0304, 0x0102}},
	} {
		cpu := bareCPU(t)
		memory := cpu.NewMemory(vm.MemoryConfig{Size: 8, BigEndian: tt.bigEndian})
		s := vm.NewStack[uint16](cpu, vm.StackConfig{Memory: memory, Limit: 8, Down: tt.down})
		s.PushValue(4, 0x01020304)
		equal(t, "words", cpu.Stack(), tt.want)
		s.PushBytes([]byte("abcd"))
		is(t, "PushBytes", vm.Try(func() { s.PushBytes([]byte("ef")) }), vm.StackOverflow)
		equal(t, "bytes", string(s.PopBytes(4)), "abcd")
		is(t, "PopBytes(6)", vm.Try(func() { s.PopBytes(6) }), vm.StackUnderflow)
		is(t, "PopBytes(-2)", vm.Try(func() { s.PopBytes(-2) }), vm.StackUnderflow)
		equal(t, "value", s.PopValue(4), 0x01020304)
	}
}
