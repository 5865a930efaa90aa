package pl0

import (
	"math"
	"slices"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// A semaphore's state is the queue of processes that wait on it.
type semaphore = object[[]*process]

type semaphores struct{ registry[[]*process] }

// The fields of a semaphore's record.
const (
	semaphoreCount = iota // wider than a word, so that signals are not lost to wrapping
	semaphoreIdle         // 1 if it exists and nobody waits on it
	semaphoreFields
)

func (s *semaphores) init(cpu *vm.CPU) { s.registry.init(cpu, semaphoreFields) }

func (m *Machine) createSemaphore(*vm.Inst) {
	count := m.stack.Pop()
	s := m.semaphores.create(m.popString(), m.running)
	if s == nil {
		m.stack.Push(failed)
		return
	}
	m.semaphores.set(s, semaphoreCount, int(count))
	m.semaphores.set(s, semaphoreIdle, 1)
	m.stack.Push(s.id)
}

func (m *Machine) openSemaphore(*vm.Inst) { m.stack.Push(m.semaphores.open(m.popString(), m.running)) }

func (m *Machine) closeSemaphore(*vm.Inst) {
	s := m.semaphores.find(m.stack.Pop())
	if s == nil {
		m.stack.Push(failed)
		return
	}
	m.semaphores.release(s, m.running)
	m.stack.Push(s.id)
}

var wait = action{
	exec: func(m *Machine, _ *vm.Inst) {
		s := m.semaphores.find(m.stack.Pop())
		if s == nil {
			m.stack.Push(failed)
			return
		}
		if count := m.semaphores.get(s, semaphoreCount); count > 0 {
			m.semaphores.set(s, semaphoreCount, count-1)
			m.stack.Push(word(count - 1))
			return
		}
		if len(m.ready) == 0 {
			m.deadlock(s)
		}
		m.stack.Push(-1) // what it finds on waking
		m.running.waitsOn, s.state = s, append(s.state, m.running)
		m.semaphores.set(s, semaphoreIdle, 0)
		m.yield()
	},
	lower: func(m *Machine, b *ir.Builder, _ *vm.Inst) {
		id := b.Pop(m.stack)
		count := m.semaphores.lowerGet(b, id, semaphoreCount)
		b.RequireRange(count, 1, math.MaxInt32)
		m.semaphores.lowerSet(b, id, semaphoreCount, b.Offset(count, -1))
		b.Push(m.stack, b.Offset(count, -1))
	},
}

var signal = action{
	exec: func(m *Machine, _ *vm.Inst) {
		s := m.semaphores.find(m.stack.Pop())
		switch {
		case s == nil:
			m.stack.Push(failed)
		case len(s.state) == 0:
			count := m.semaphores.get(s, semaphoreCount)
			m.semaphores.set(s, semaphoreCount, min(count, math.MaxInt32-1)+1)
			m.stack.Push(-1) // nobody was woken
		default:
			woken := s.state[0]
			woken.waitsOn, s.state = nil, slices.Delete(s.state, 0, 1)
			m.semaphores.set(s, semaphoreIdle, int(truth(len(s.state) == 0)))
			m.makeReady(woken)
			m.stack.Push(woken.id)
		}
	},
	lower: func(m *Machine, b *ir.Builder, _ *vm.Inst) {
		id := b.Pop(m.stack)
		b.Require(m.semaphores.lowerGet(b, id, semaphoreIdle))
		count := m.semaphores.lowerGet(b, id, semaphoreCount)
		b.RequireRange(count, math.MinInt32, math.MaxInt32-1)
		m.semaphores.lowerSet(b, id, semaphoreCount, b.Offset(count, 1))
		b.Push(m.stack, b.Const(-1))
	},
}
