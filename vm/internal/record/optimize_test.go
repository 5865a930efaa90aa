package record

import (
	"testing"

	"github.com/retrovm/retrovm/vm/internal/form"
)

// The bounds check on an anchored value is made on its base. If that changes in a
// loop, the check stays in the body, and so must the load that it protects.
func TestLoadIsNotHoistedPastItsCheck(t *testing.T) {
	data, state := make([]byte, 256), new(form.State)
	state.Values[form.FirstRegister], state.Values[form.FirstRegister+1] = 10, 20
	m, r := &Memory{Data: &data}, New(state)
	r.Start(false)
	_, _, ok := r.Instruction(0, 0, func() {
		moving, still := r.Get(0), r.Get(1)
		r.Near(moving, still)
		r.RequireRange(still, 0, 30_000)
		doubled := r.Binary(form.Shl, still, form.Const(1))
		r.Load(m, moving, 1)
		r.Load(m, still, 1)
		r.Set(2, r.Load(m, doubled, 1))
		r.Set(0, r.Offset(moving, 1))
	})
	if !ok {
		t.Fatal("the instruction was declined")
	}
	trace := r.Finish(0, 0)
	for _, op := range trace.Ops[:trace.Body] {
		if op.Code == form.Load {
			t.Errorf("a load from %+v stands before the loop", op.A)
		}
	}
}
