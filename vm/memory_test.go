package vm_test

import (
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/retrovm/retrovm/vm"
)

func TestMemoryByteOrder(t *testing.T) {
	for _, tt := range []struct {
		bigEndian bool
		want      string
	}{
		{false, "\x02\x01\x05\x04\x03\x09\x08\x07\x06"},
		{true, "\x01\x02\x03\x04\x05\x06\x07\x08\x09"},
	} {
		m := bareCPU(t).NewMemory(vm.MemoryConfig{Size: 9, BigEndian: tt.bigEndian})
		m.SetWord(0, 0x0102)
		m.Store(2, 3, 0xff030405)
		m.Store(5, 4, 0x06070809)
		equal(t, "bytes", string(m.Bytes(0, 9)), tt.want)
		equal(t, "values", []uint64{uint64(m.Word(0)), m.Load(0, 2), m.Load(2, 3), m.Load(5, 4)}, []uint64{0x0102, 0x0102, 0x030405, 0x06070809})
	}
}

func TestMemoryBounds(t *testing.T) {
	accesses := map[string]func(m *vm.Memory, addr int){
		"Word":      func(m *vm.Memory, addr int) { m.Word(addr) },
		"SetWord":   func(m *vm.Memory, addr int) { m.SetWord(addr, 1) },
		"Load":      func(m *vm.Memory, addr int) { m.Load(addr, 2) },
		"Store":     func(m *vm.Memory, addr int) { m.Store(addr, 2, 1) },
		"Bytes":     func(m *vm.Memory, addr int) { m.Bytes(addr, 2) },
		"Fill":      func(m *vm.Memory, addr int) { m.Fill(addr, 2, 1) },
		"Move from": func(m *vm.Memory, addr int) { m.Move(0, addr, 2) },
		"Move to":   func(m *vm.Memory, addr int) { m.Move(addr, 0, 2) },
	}
	for cell, last := range map[int]int{1: 8, 2: 9, 8: 9} {
		for name, access := range accesses {
			m := bareCPU(t).NewMemory(vm.MemoryConfig{Size: 10, Cell: cell})
			for _, addr := range []int{-1, last + 1, math.MaxInt, math.MinInt, math.MaxInt/2 + 1} {
				is(t, name, vm.Try(func() { access(m, addr) }), vm.BadAddress)
			}
			equal(t, name+": bytes after the faults", m.Bytes(0, 10*cell), make([]byte, 10*cell))
			is(t, name+" at the last address", vm.Try(func() { access(m, last) }), nil)
		}
	}
}

func TestMemoryRefusesImpossibleSizes(t *testing.T) {
	for _, wrap := range []bool{false, true} {
		m := bareCPU(t).NewMemory(vm.MemoryConfig{Size: 16, Wrap: wrap})
		for _, n := range []int{-1, 17, math.MaxInt} {
			is(t, "Fill", vm.Try(func() { m.Fill(0, n, 0) }), vm.BadAddress)
			is(t, "Move", vm.Try(func() { m.Move(0, 1, n) }), vm.BadAddress)
		}
	}
}

func TestWrappingMemoryMatchesModel(t *testing.T) {
	const size = 32
	random := rand.New(rand.NewPCG(1, 1))
	m, model := bareCPU(t).NewMemory(vm.MemoryConfig{Size: size, Wrap: true}), make([]byte, size)
	for range 3000 {
		dst, src, n, v := random.IntN(4*size)-size, random.IntN(4*size)-size, random.IntN(size+1), uint16(random.Uint32())
		var stored []byte
		switch random.IntN(4) {
		case 0:
			m.SetByte(dst, byte(v))
			stored = []byte{byte(v)}
		case 1:
			m.SetWord(dst, v)
			stored = []byte{byte(v), byte(v >> 8)}
			equal(t, "word", m.Word(dst), v)
		case 2:
			m.Fill(dst, n, byte(v&3))
			stored = slices.Repeat([]byte{byte(v & 3)}, n)
		case 3:
			m.Move(dst, src, n)
			for i := range n {
				stored = append(stored, model[(src+i)&(size-1)])
			}
		}
		for i, b := range stored {
			model[(dst+i)&(size-1)] = b
		}
		if !slices.Equal(m.Bytes(0, size), model) || m.Byte(src) != model[src&(size-1)] {
			t.Fatalf("after storing %x at %d: got %x, want %x", stored, dst, m.Bytes(0, size), model)
		}
	}
}

func TestReadOnlyMemory(t *testing.T) {
	data := []byte("abcd")
	m := bareCPU(t).NewMemory(vm.MemoryConfig{Data: data, ReadOnly: true})
	for _, store := range []func(){
		func() { m.SetByte(0, 1) }, func() { m.SetWord(0, 1) }, func() { m.Store(0, 4, 1) }, func() { m.Fill(0, 1, 0) },
	} {
		is(t, "store", vm.Try(store), vm.BadAddress)
	}
	equal(t, "WriteAt fails", second(m.WriteAt([]byte{1}, 0)) != nil, true)
	equal(t, "shared data", string(data), "abcd")
}

func TestMemoryForHosts(t *testing.T) {
	cpu, data := bareCPU(t), []byte("abcd")
	m := cpu.NewMemory(vm.MemoryConfig{Name: "main", Cell: 2, Data: data})
	cpu.NewMemory(vm.MemoryConfig{Size: 1})
	equal(t, "named memories", len(cpu.Memories()), 1)
	for offset, fits := range map[int64]bool{-1: false, 2: true, 3: false, math.MaxInt64: false} {
		equal(t, "WriteAt fits", second(m.WriteAt([]byte("XY"), offset)) == nil, fits)
	}
	equal(t, "the caller's data", string(data), "abcd")
	m.Grow(3)
	got, err := io.ReadAll(io.NewSectionReader(m, 1, 100))
	must(t, err)
	equal(t, "content", string(got), "bXY\x00\x00")
	equal(t, "ReadAt(-1) fails", second(m.ReadAt(got, -1)) != nil, true)
	equal(t, "swapped out", string(m.Swap([]byte("123456"))), "abXY\x00\x00")
	equal(t, "swapped in", m.Byte(2), '5')
}
