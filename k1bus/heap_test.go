package k1bus

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/retrovm/retrovm/vm"
)

func newHeap(t *testing.T) *heap {
	cpu, err := vm.NewCPU(nil, table, vm.Env{}, vm.CPUConfig{})
	if err != nil {
		t.Fatal(err)
	}
	h := new(heap)
	h.init(cpu)
	return h
}

func TestObjectsSurviveCompaction(t *testing.T) {
	h, random := newHeap(t), rand.New(rand.NewPCG(1, 2))
	var live [50]struct {
		pointer pointer
		content []byte
	}
	for round := range 5000 {
		o := &live[random.IntN(len(live))]
		if o.pointer != null {
			// As translated code finds it.
			addr := int(pointerWide.load(h.handles, int(o.pointer&entryMask)+entryAddress))
			if !bytes.Equal(h.memory.Bytes(addr, len(o.content)), o.content) {
				t.Fatalf("round %d: an object has changed", round)
			}
			h.dispose(o.pointer)
		}
		o.content = bytes.Repeat([]byte{byte(round)}, random.IntN(1000))
		var addr int
		o.pointer, addr = h.allocate(int8ArrayType, len(o.content), origin{})
		if !bytes.Equal(h.memory.Bytes(addr, len(o.content)), make([]byte, len(o.content))) {
			t.Fatalf("round %d: a new object is not zero", round)
		}
		h.memory.Write(addr, o.content)
	}
	if size := h.memory.Size(); size > 128<<10 {
		t.Errorf("the heap has grown to %d bytes for at most 50,000", size)
	}
}

func TestDisposedPointerStaysDisposed(t *testing.T) {
	h := newHeap(t)
	stale, _ := h.allocate(int8ArrayType, 1, origin{})
	h.dispose(stale)
	for i := range 1 << 17 {
		p, _ := h.allocate(int8ArrayType, 1, origin{})
		if h.lookup(stale) != nil {
			t.Fatalf("the pointer is valid again after %d allocations", i+1)
		}
		h.dispose(p)
	}
}

func TestLastHandleIsUsedAgain(t *testing.T) {
	h := newHeap(t)
	for range maxObjects - 1 {
		h.allocate(int8ArrayType, 0, origin{})
	}
	err := vm.Try(func() {
		for range 10000 { // more than it has generations
			p, _ := h.allocate(int8ArrayType, 1, origin{})
			h.dispose(p)
		}
	})
	if err != nil {
		t.Error(err)
	}
}
