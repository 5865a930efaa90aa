package vmtest

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
)

// resultProblems says how the end, the output and the files differ from w.
func (w Want) resultProblems(t *trial) []string {
	problems := w.endProblems(t.err)
	shown := string(t.output.data)
	if w.Output != "" || !w.AnyOutput && w.Screen == "" && len(w.Contains) == 0 {
		if w.resaved == "" {
			problems = appendTextDiff(problems, "output", w.Output, shown)
		} else if shown != w.Output {
			problems = appendTextDiff(problems, "output", w.resaved, shown)
		}
	}
	if t.screen != nil {
		shown = t.screen.String()
		problems = appendTextDiff(problems, "screen", trimScreen(w.Screen), shown)
	}
	for _, piece := range w.Contains {
		_, rest, found := strings.Cut(shown, piece)
		if !found {
			problems = append(problems, fmt.Sprintf("want %q in what is left of the text: %.2000q", piece, shown))
			break
		}
		shown = rest
	}
	for _, name := range slices.Sorted(maps.Keys(w.Files)) {
		if data, err := t.files.ReadFile(name); err != nil {
			problems = append(problems, err.Error())
		} else {
			problems = appendTextDiff(problems, "file "+name, w.Files[name], string(data))
		}
	}
	if t.machine == nil && (w.Stack != nil || w.Memory != nil || w.Steps != 0 || w.Check != nil) {
		problems = append(problems, "the program did not load, so there is no state to look at")
	}
	return problems
}

// endProblems says how the error that ended a run differs from w.
func (w Want) endProblems(err error) (problems []string) {
	status, ending := vm.ExitStatus(err), "a normal end"
	if fault, ok := errors.AsType[*vm.Fault](err); ok {
		ending = "the fault: " + fault.Report()
	} else if err != nil {
		ending = "the error: " + err.Error()
	}
	if w.Err != nil && !errors.Is(err, w.Err) {
		problems = append(problems, fmt.Sprintf("want the error %q, got %s", w.Err, ending))
	}
	for words := range strings.Lines(w.Fault) {
		if err == nil || !strings.Contains(fold(err.Error()), fold(words)) {
			problems = append(problems, fmt.Sprintf("want a fault that says %q, got %s", strings.TrimSpace(words), ending))
		}
	}
	want := w.Status
	switch {
	case want != 0:
	case w.Err != nil:
		want = status
	case w.Fault != "":
		want = 1
	}
	// A fault exits with 1, but is not the same as a program that does.
	_, faulted := errors.AsType[*vm.Fault](err)
	if len(problems) == 0 && (status != want || faulted && w.Fault == "" && w.Err == nil) {
		problems = append(problems, fmt.Sprintf("want exit status %d, got %d with %s", want, status, ending))
	}
	return problems
}

// stateProblems says how a stopped machine differs from w.
func (w Want) stateProblems(m vm.Machine) (problems []string) {
	if got := m.Stack(); w.Stack != nil && !slices.Equal(w.Stack, got) {
		problems = append(problems, difference("stack", w.Stack, got))
	}
	for _, part := range w.Memory {
		if err := part.check(m.Memories()); err != nil {
			problems = append(problems, err.Error())
		}
	}
	if w.Steps != 0 && m.Steps() != w.Steps {
		problems = append(problems, fmt.Sprintf("want %d steps, got %d", w.Steps, m.Steps()))
	}
	if w.Check != nil {
		if err := w.Check(m); err != nil {
			problems = append(problems, err.Error())
		}
	}
	return problems
}

func (b Bytes) check(memories []*vm.Memory) error {
	i := slices.IndexFunc(memories, func(m *vm.Memory) bool { return b.Memory == "" || m.Name() == b.Memory })
	if i < 0 {
		return fmt.Errorf("the machine has no memory %q", b.Memory)
	}
	memory, got := memories[i], make([]byte, len(b.Data))
	what := fmt.Sprintf("memory %q at %d", memory.Name(), b.Addr)
	if _, err := memory.ReadAt(got, int64(b.Addr)*int64(memory.Cell())); err != nil {
		return fmt.Errorf("%s: %w", what, err)
	}
	if !slices.Equal(b.Data, got) {
		return errors.New(difference(what, b.Data, got))
	}
	return nil
}

func difference[T any](what string, want, got T) string {
	return fmt.Sprintf("%s (-want +got):\n%s", what, cmp.Diff(want, got))
}

// appendTextDiff adds the difference of two texts, if they have one. Of long
// texts it shows only the part around the first.
func appendTextDiff(problems []string, what, want, got string) []string {
	const window = 4 << 10
	if want == got {
		return problems
	}
	if len(want) > window || len(got) > window {
		at := mismatch([]byte(want), []byte(got))
		from := max(at-window/4, 0)
		want, got = want[from:min(from+window, len(want))], got[from:min(from+window, len(got))]
		what += fmt.Sprintf(", around the first difference at byte %d", at)
	}
	// Package cmp prints some texts as they are, and these come from a guest.
	lines := strings.Split(difference(what, want, got), "\n")
	for i, line := range lines {
		lines[i] = text.Escape(diffBlanks.Replace(line))
	}
	return append(problems, strings.Join(lines, "\n"))
}

// diffBlanks makes plain blanks of those with which package cmp lays out a report.
var diffBlanks = strings.NewReplacer("\t", "    ", "\u00a0", " ")

// mismatch returns the length of the common prefix of a and b.
func mismatch(a, b []byte) int {
	i := 0
	for i < len(a) && i < len(b) && a[i] == b[i] {
		i++
	}
	return i
}

// fold removes differences of letter case and spacing.
func fold(s string) string { return strings.ToLower(strings.Join(strings.Fields(s), " ")) }

// trimScreen returns a screen's text in the form of [screen.Screen.String].
func trimScreen(s string) string {
	var out strings.Builder
	for line := range strings.Lines(s) {
		out.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	if all := strings.TrimRight(out.String(), "\n"); all != "" {
		return all + "\n"
	}
	return ""
}
