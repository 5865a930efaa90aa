package form_test

import (
	"testing"

	"github.com/retrovm/retrovm/vm/internal/form"
	"github.com/retrovm/retrovm/vm/internal/native"
	"github.com/retrovm/retrovm/vm/internal/portable"
)

func TestEnginesFillUpAndRecover(t *testing.T) {
	state := new(form.State)
	engines := map[string]form.Engine{"portable": portable.New(state)}
	if e, err := native.New(state); err == nil {
		engines["native"] = e
	}
	// The trace triples register 1 a hundred times, and goes to the last link.
	const last = form.Links - 1
	trace := &form.Trace{Table: []int32{0}}
	value, want := form.FirstRegister, int64(1)
	for id := form.FirstOp; id < form.FirstOp+100; id++ {
		trace.Ops = append(trace.Ops, form.Op{Code: form.Mul, ID: id, A: form.Ref{ID: value}, B: form.Const(3)})
		value, want = id, want*3
	}
	trace.End = &form.Exit{Steps: 100, Link: last, Sets: []form.Set{{Register: form.FirstRegister, Value: form.Ref{ID: value}}}}

	for name, e := range engines {
		t.Run(name, func(t *testing.T) {
			for range 2 {
				e.Reset()
				e.Clear(last)
				e.Clear(1)
				installed := 0
				for ; e.Install(1, trace); installed++ {
					if installed == 10_000 { // each takes 700 bytes or more
						t.Fatal("the engine never fills up")
					}
				}
				state.Values[form.FirstRegister], state.Fuel = 1, 100
				if link := e.Run(1); installed < 500 || link != last || state.Values[form.FirstRegister] != want {
					t.Fatalf("the last of %d traces went to link %d with %d; want link %d with %d",
						installed, link, state.Values[form.FirstRegister], last, want)
				}
			}
		})
	}
}
