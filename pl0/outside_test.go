package pl0_test

import (
	"errors"
	"fmt"
	"math/big"
	"path/filepath"
	"strings"
	"testing"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

// lines joins what line returns for each number from first to last, up or down.
func lines(first, last int, line func(int) string) string {
	if first == last {
		return line(first)
	}
	if first > last {
		return line(first) + lines(first-1, last, line)
	}
	return line(first) + lines(first+1, last, line)
}

func primesInFours() string {
	text, count := "", 0
	for n := int64(5); n <= 541; n++ {
		if big.NewInt(n).ProbablyPrime(0) {
			text += fmt.Sprintf("  %d", n)
			if count++; count%4 == 0 {
				text += "\n"
			}
		}
	}
	return text + "\n"
}

// TestRCOSjava runs the 35 images that come with RCOSjava, alone and in their groups.
func TestRCOSjava(t *testing.T) {
	dir := machinetest.Outside(t, "RCOSjava", "src", "pcode")
	contains := func(pieces ...string) want { return want{Contains: pieces} }
	arithmetic := contains("ch1 = ch1\n", "5 * 4 = 20\n", "21 MOD 5 = 1\n", "21 / 5 = 4\n")
	tests := []struct {
		images, input string
		want          want
	}{
		{"first", "", want{Output: lines(1, 35, func(n int) string { return fmt.Sprintln(n, "Hello World") })}},
		{"second", "", want{Output: "Hello World\n ch is A\n ch1 is B\n ch2 is C\nA is ch\nB\nC\n"}},
		{"third", "", want{Output: "Hello World\n5 + 4 =9\n5 - 4 = 1\n"}},
		{"fourth", "", arithmetic},
		{"andrew", "", arithmetic},
		{"fifth", "", want{Output: "Hello world in main\nHello world from a procedure\n"}},
		{"sixth", "", contains("in main\n", "procedure\n", "Number is 65\n")},
		{"seventh", "66\nx", contains("You entered 66\n", "You entered B\n")},
		{"eighth", "", want{Output: "letters = B\nch = A\n"}},
		{"ninth", "", want{Output: lines(10, 1, func(n int) string { return fmt.Sprintf("letters[ %d ] = %c\n", n, 'A'+n) })}},
		{"numbers", "", want{Output: lines(0, 10, func(n int) string { return fmt.Sprintf("--> %d\n%[1]d <--\n", n) })}},
		{"small", "3\n-4\n", want{Output: "starting ==> 3\n-4\n"}},
		{"primes", "", want{Output: primesInFours(), Steps: 23641}},
		{"test1", "", want{}},
		{"test2", "", contains("Global variable test\n", "Global is 2 and local is 1\n")},
		{"test3", "", contains("local3 is:7\n", "worlds: \n", "worlds: \n")},
		{"test4", "", contains("Element 1 in array ten: \n", "First Char:\n")},
		{"test5", "3\n4\nc", contains("(4)?", "(4)?", "Correct!", "(c)?", "Correct!")},
		{"test6", "", contains("Count1: 0\n", "Total: 11\n")},
		{"semorig", "", want{Contains: []string{"id = 1\n"}, Err: vm.Deadlock}},
		{"semorig sem2orig", "", contains("id = 1\n", "Did signal\n", "Either sem2.pcd woke me up\n")},
		{"sem", "", want{Contains: []string{"value: 1\n"}, Err: vm.Deadlock}},
		{"sem sem2", "", contains("value: 1\n", "Closing semaphore\n", "Was woken up!\nResult value was: 82\n")},
		{"smem", "", want{Output: "Created share memory with id of: 1\n" +
			lines(0, 99, func(n int) string { return fmt.Sprintf("Writing: %d, offset: %d\n", n/10, n%10) })}},
		{"smem2", "", contains("Error getting shared memory, run smem first.")},
		{"smem smem2", "3\n0\n", contains("Created", "block is 10\n", "id is 1\n", "The value is: 1\nThe offset is: 3\n")},
		{"roomphi1 roomphi2 roomphi3 roomphi4 roomphi5", "", want{Contains: []string{"5 is eating.", "3 is eating.", "1 is eating."}, Err: vm.ErrStepLimit}},
	}
	seen := make(map[string]bool)
	for _, test := range tests {
		var images []vm.Image
		for name := range strings.FieldsSeq(test.images) {
			image := vm.Image{Name: name + ".pcd", Data: machinetest.ReadFile(t, filepath.Join(dir, name+".pcd"))}
			if pl0.Format.Sniff(image.Data) != vm.Plausible {
				t.Errorf("%s is not recognised", name)
			}
			vmtest.RoundTrip(t, pl0.Format, image)
			images, seen[name] = append(images, image), true
		}
		vmtest.Run(t, pl0.Format, vmtest.Case{
			Name: test.images, Image: images[0], More: images[1:], Input: test.input, MaxSteps: 1_000_000, Want: test.want,
		})
	}
	// Whether and when these deadlock depends on their random numbers.
	var philosophers []*pl0.Program
	for n := range 5 {
		name := fmt.Sprint("phi", n+1)
		image := vm.Image{Data: machinetest.ReadFile(t, filepath.Join(dir, name+".pcd"))}
		vmtest.RoundTrip(t, pl0.Format, image)
		philosophers, seen[name] = append(philosophers, parse(t, image.Data)), true
	}
	deadlocks := 0
	for seed := range uint64(10) {
		var out strings.Builder
		m, err := pl0.New(philosophers[0], vm.Env{Output: &out, Seed: seed, MaxSteps: 1_000_000}, pl0.WithProcesses(philosophers[1:]...))
		if err != nil {
			t.Fatal(err)
		}
		err = m.Run(t.Context())
		if errors.Is(err, vm.Deadlock) && strings.Count(err.Error(), "waits on") == 5 {
			deadlocks++
		} else if err != vm.ErrStepLimit {
			t.Errorf("philosophers with seed %d: %v", seed, err)
		}
		if !strings.HasPrefix(out.String(), "1 is thinking.\n1 is eating.\n") {
			t.Errorf("philosophers with seed %d print %.60q", seed, &out)
		}
	}
	if deadlocks == 0 {
		t.Error("the philosophers never deadlock")
	}
	if len(seen) != 35 {
		t.Errorf("ran %d images, want 35", len(seen))
	}
}
