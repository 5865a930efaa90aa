package main

import (
	"io"
	"testing"
)

func TestReplayLimit(t *testing.T) {
	t.Parallel()
	r := newReplay(&endlessLine{cancel: func() {}})
	for _, tt := range []struct {
		more      int64
		truncated bool
	}{{64 << 20, false}, {1, true}} {
		if _, err := io.CopyN(io.Discard, r, tt.more); err != nil || r.truncated != tt.truncated {
			t.Errorf("after %d bytes more: truncated is %t, with error %v", tt.more, r.truncated, err)
		}
	}
}
