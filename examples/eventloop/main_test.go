package main

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/vm/screen"
)

func TestPlay(t *testing.T) {
	const help = "w a s d draw, q ends\n"
	for _, tt := range []struct {
		name, keys string
		want       []string
	}{
		{"quit", "dsqd", []string{help + "\n    *\n", help + "\n    **\n", help + "\n    **\n     *\n"}},
		{"the keys end", "a?w", []string{help + "\n    *\n", help + "\n   **\n", help + "   *\n   **\n"}},
	} {
		synctest.Test(t, func(t *testing.T) {
			keys, typed := make(chan screen.Key, len(tt.keys)), make(chan struct{})
			go func() {
				for _, r := range tt.keys {
					time.Sleep(time.Second)
					keys <- screen.Key(r)
				}
				close(keys)
				close(typed)
			}()
			var frames []string
			if err := play(keys, func(text string) { frames = append(frames, text) }); err != nil {
				t.Error(err)
			}
			<-typed
			if diff := cmp.Diff(tt.want, frames); diff != "" {
				t.Errorf("%s: frames (-want +got):\n%s", tt.name, diff)
			}
		})
	}
}
