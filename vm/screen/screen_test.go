package screen_test

import (
	"fmt"
	"math"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/vm/screen"
)

func put(s *screen.Screen, text string) {
	for _, r := range text {
		s.Put(screen.Cell{Rune: r})
	}
}

// filled returns a screen of four rows of three letters, with the cursor on the e.
func filled() *screen.Screen {
	s := new(screen.Screen)
	s.Resize(3, 4)
	for y, row := range []string{"abc", "def", "ghi", "jkl"} {
		s.Move(0, y)
		put(s, row)
	}
	s.Move(1, 1)
	return s
}

func TestDrawing(t *testing.T) {
	type result struct {
		Rows string
		X, Y int
	}
	for _, tt := range []struct {
		name string
		draw func(*screen.Screen)
		want result
	}{
		{"put", func(s *screen.Screen) { put(s, "─") }, result{"abc|d─f|ghi|jkl|", 2, 1}},
		{"put stays in the last column", func(s *screen.Screen) { put(s, "123") }, result{"abc|d13|ghi|jkl|", 2, 1}},
		{"put control characters", func(s *screen.Screen) { put(s, "\x1b\u009b") }, result{"abc|d\uFFFD\uFFFD|ghi|jkl|", 2, 1}},
		{"move before the start", func(s *screen.Screen) { s.Move(-1, math.MinInt) }, result{"abc|def|ghi|jkl|", 0, 0}},
		{"move past the end", func(s *screen.Screen) { s.Move(3, math.MaxInt) }, result{"abc|def|ghi|jkl|", 2, 3}},
		{"erase line", (*screen.Screen).EraseLine, result{"abc|d|ghi|jkl|", 1, 1}},
		{"erase below", (*screen.Screen).EraseBelow, result{"abc|d|", 1, 1}},
		{"scroll up", func(s *screen.Screen) { s.Scroll(0, 3, 1) }, result{"def|ghi|jkl|", 1, 1}},
		{"scroll down", func(s *screen.Screen) { s.Scroll(0, 3, -2) }, result{"||abc|def|", 1, 1}},
		{"scroll a region", func(s *screen.Screen) { s.Scroll(1, 2, 1) }, result{"abc|ghi||jkl|", 1, 1}},
		{"scroll by nothing", func(s *screen.Screen) { s.Scroll(0, 3, 0) }, result{"abc|def|ghi|jkl|", 1, 1}},
		{"scroll far", func(s *screen.Screen) { s.Scroll(1, 2, math.MinInt) }, result{"abc|||jkl|", 1, 1}},
		{"scroll past the edges", func(s *screen.Screen) { s.Scroll(-9, 9, 3) }, result{"jkl|", 1, 1}},
		{"scroll no rows", func(s *screen.Screen) { s.Scroll(2, 1, 1) }, result{"abc|def|ghi|jkl|", 1, 1}},
		{"resize", func(s *screen.Screen) { s.Resize(2, 2) }, result{"", 0, 0}},
		{"resize to nothing", func(s *screen.Screen) { s.Resize(0, -1); put(s, "xy") }, result{"y|", 0, 0}},
	} {
		t.Run(tt.name, func(t *testing.T) {
			s := filled()
			changed := s.Changed()
			tt.draw(s)
			got := result{Rows: strings.ReplaceAll(s.String(), "\n", "|")}
			got.X, got.Y = s.Cursor()
			if diff := cmp.Diff(tt.want, got); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
			if !closed(changed) {
				t.Error("the change was not announced")
			}
		})
	}
}

func closed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

func TestZeroScreenIgnoresDrawing(t *testing.T) {
	var s screen.Screen
	s.Move(5, 5)
	put(&s, "a")
	s.EraseLine()
	s.EraseBelow()
	s.Scroll(0, 5, 1)
	if diff := cmp.Diff(screen.Picture{}, s.Picture()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestPictureIsACopy(t *testing.T) {
	var s screen.Screen
	s.Resize(2, 1)
	s.Put(screen.Cell{Rune: 'a', Attr: screen.Reverse | screen.Blink})
	s.Bell()
	changed := s.Changed()
	got := s.Picture()
	if closed(changed) {
		t.Error("taking a picture counts as a change")
	}
	put(&s, "b")
	want := screen.Picture{Rows: [][]screen.Cell{{{Rune: 'a', Attr: screen.Reverse | screen.Blink}, {Rune: ' '}}}, X: 1, Bells: 1}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestOpen(t *testing.T) {
	var s screen.Screen
	var log []string
	note := func() { log = append(log, fmt.Sprintf("%v %q", s.IsOpen(), s.Encode(screen.KeyEnter, 0))) }
	sends := func(text string) screen.Keymap {
		return func(screen.Key, screen.Modifier) []byte { return []byte(text) }
	}
	s.OnOpen = note
	note()
	s.Open(sends("first"))
	s.Open(sends("second"))
	note()
	if diff := cmp.Diff([]string{`false "\r"`, `true "first"`, `true "second"`}, log); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestASCII(t *testing.T) {
	for _, tt := range []struct {
		key  screen.Key
		held screen.Modifier
		want string
	}{
		{'a', 0, "a"},
		{3, 0, "\x03"},
		{screen.KeyEnter, screen.Shift, "\r"},
		{screen.KeyEscape, 0, "\x1b"},
		{screen.KeyTab, 0, "\t"},
		{screen.KeyBackspace, 0, "\b"},
		{screen.KeyDelete, 0, "\x7f"},
		{'q', screen.Alt, "\x1bq"},
		{screen.KeyF1, screen.Alt, ""},
		{'é', 0, ""},
	} {
		if got := string(screen.ASCII(tt.key, tt.held)); got != tt.want {
			t.Errorf("ASCII(%d, %d) = %q, want %q", tt.key, tt.held, got, tt.want)
		}
	}
}

// A host that takes Changed before each Picture never misses the last change.
func TestHostFollowsDrawing(t *testing.T) {
	var s screen.Screen
	s.Resize(4, 1)
	var drawing sync.WaitGroup
	defer drawing.Wait()
	drawing.Go(func() {
		for i := range 1001 {
			s.Move(0, 0)
			put(&s, fmt.Sprint(i))
		}
	})
	for changed := s.Changed(); s.String() != "1000\n"; changed = s.Changed() {
		<-changed
	}
}
