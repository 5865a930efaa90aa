package pl0_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/vmtest"
)

const (
	fork     = "0|CSP 0,FORK"
	show     = "CSP 0,NUMOUT|32|CSP 0,CHOUT"
	newSem   = `"s"|0|CSP 0,SEM_CREATE`
	newBlock = `"b"|4|CSP 0,SHR_CREATE`
)

// repeat returns statements that run body n times, counting down in word 0.
func repeat(n int, body string) string {
	return fmt.Sprintf("%d|STO 0,0|again: %s|LOD 0,0|OPR 0,DEC|OPR 0,CPY|STO 0,0|JPC 0,done|JMP 0,again|done:", n, body)
}

func processCases(t testing.TB) []vmtest.Case {
	image := func(statements string) string { return string(assemble(t, code(statements)).Data) }
	inFolder := func(c vmtest.Case, name, content string) vmtest.Case {
		c.Files = map[string]string{name: content}
		return c
	}
	return []vmtest.Case{
		prints("FORK overwrites the top", "7|99|CSP 0,FORK|"+show+"|"+show, "2 7 0 7 "),
		prints("FORK copies the byte memory", "1|65|STO 255,0|"+fork+"|JPC 0,child|1|66|STO 255,0|child: 1|LOD 255,0|CSP 0,CHOUT", "BA"),
		withOptions(prints("FORK stops at 64 processes",
			"again: "+fork+"|OPR 0,CPY|JPC 0,end|OPR 0,CPY|0|OPR 0,LT|JPC 0,again|"+show+"|"+show+"|end:", "-1 64 "), pl0.WithSlice(5000)),
		inFolder(prints("EXEC starts afresh", `0|9|STO 255,0|`+newSem+`|"A:NEXT.PCD"|CSP 0,EXEC`, "0 0 1 "),
			"next.pcd", image(`INT 0,1|`+show+`|0|LOD 255,0|`+show+`|"s"|CSP 0,SEM_OPEN|`+show)),
		faults("EXEC of a missing file", `"x.pcd"|CSP 0,EXEC`, vm.IOError, `"x.pcd" not found`),
		inFolder(faults("EXEC of a bad image", `"x"|CSP 0,EXEC`, vm.BadCall, "cut short"), "x", "abc"),
		inFolder(faults("EXEC of a huge file", `"x"|CSP 0,EXEC`, vm.IOError, "too many for a program"), "x", strings.Repeat("\x00", 1<<20)),
		{
			Name: "processes run in order", Asm: code("65|CSP 0,CHOUT"),
			More: []vm.Image{{Data: []byte(image("66|CSP 0,CHOUT"))}, {Data: []byte(image("67|CSP 0,CHOUT"))}},
			Want: want{Output: "ABC", Steps: 9},
		},
		{Name: "a bad second image", Asm: code(""), More: []vm.Image{{Data: []byte{1}}}, Want: want{Fault: "process 2\ncut short"}},
	}
}

var semaphoreCases = []vmtest.Case{
	leaves("create and open", newSem+"|"+newSem+`|"S"|5|CSP 0,SEM_CREATE|"s"|CSP 0,SEM_OPEN|"t"|CSP 0,SEM_OPEN`, 1, -1, 2, 1, -1),
	leaves("count", `"s"|2|CSP 0,SEM_CREATE|CSP 0,SEM_WAIT|1|CSP 0,SEM_SIGNAL|1|CSP 0,SEM_WAIT|1|CSP 0,SEM_WAIT`, 1, -1, 1, 0),
	leaves("the count does not wrap", `"s"|32767|CSP 0,SEM_CREATE|CSP 0,SEM_SIGNAL|1|CSP 0,SEM_WAIT`, -1, 32767),
	leaves("unknown ids", "1|CSP 0,SEM_WAIT|0|CSP 0,SEM_SIGNAL|-1|CSP 0,SEM_CLOSE|30000|CSP 0,SEM_WAIT", -1, -1, -1, -1),
	leaves("closed for good", newSem+"|CSP 0,SEM_CLOSE|1|CSP 0,SEM_SIGNAL|1|CSP 0,SEM_WAIT|"+newSem, 1, -1, -1, 2),
	leaves("ids come round after 32767", `"kept"|0|CSP 0,SEM_CREATE|`+repeat(32766, newSem+"|CSP 0,SEM_CLOSE|INT 0,-1")+"|"+newSem, 1, 2),
	leaves("at most 1024", repeat(1023, "LOD 0,0|LOD 0,0|8|OPR 0,SHR|2|0|CSP 0,SEM_CREATE|INT 0,-1")+"|"+newSem+`|"t"|0|CSP 0,SEM_CREATE`, 1024, -1),
	prints("waiters wake in order", newSem+"|"+fork+"|JPC 0,waiter|"+fork+"|JPC 0,waiter|"+repeat(300, "")+
		"|1|CSP 0,SEM_SIGNAL|"+show+"|1|CSP 0,SEM_SIGNAL|"+show+"|OPR 0,RET|waiter: CSP 0,SEM_WAIT|"+show, "2 3 -1 -1 "),
	prints("a child keeps it alive", newSem+"|"+fork+`|JPC 0,child|OPR 0,RET|child: "s"|CSP 0,SEM_OPEN|`+show, "1 "),
	prints("it ends with its last user", fork+"|JPC 0,child|"+newSem+`|OPR 0,RET|child: "s"|CSP 0,SEM_OPEN|`+show, "-1 "),
	faults("deadlock", newSem+`|"t\n"|0|CSP 0,SEM_CREATE|`+fork+"|JPC 0,child|INT 0,-1|child: CSP 0,SEM_WAIT", vm.Deadlock,
		"deadlock: process 1\n"+`waits on semaphore "s"; process 2`+"\n"+`waits on semaphore "t\n"`),
	faults("deadlock as the last runner ends", newSem+"|"+fork+"|JPC 0,end|CSP 0,SEM_WAIT|end:", vm.Deadlock, `waits on semaphore "s" at`),
}

var sharedCases = []vmtest.Case{
	leaves("create", newBlock+"|"+newBlock+`|"c"|0|CSP 0,SHR_CREATE|"b"|CSP 0,SHR_OPEN|"c"|CSP 0,SHR_OPEN|1|CSP 0,SHR_SIZE`, 1, -1, -1, 1, -1, 4),
	leaves("write gives the old word", newBlock+"|3|-7|CSP 0,SHR_WRITE|1|3|8|CSP 0,SHR_WRITE|1|3|CSP 0,SHR_READ", 0, -7, 8),
	leaves("close", newBlock+"|CSP 0,SHR_CLOSE|1|CSP 0,SHR_CLOSE|1|CSP 0,SHR_SIZE", 0, -1, -1),
	leaves("a block outlives an older one, and a new one is zero",
		newBlock+`|"c"|1000|CSP 0,SHR_CREATE|999|42|CSP 0,SHR_WRITE|INT 0,-1|CSP 0,SHR_CLOSE|`+
			`2|999|CSP 0,SHR_READ|"d"|4|CSP 0,SHR_CREATE|3|CSP 0,SHR_READ`, 0, 42, 0),
	leaves("at most 1048576 words", repeat(32, "LOD 0,0|1|32767|CSP 0,SHR_CREATE|INT 0,-1")+
		`|"x1"|33|CSP 0,SHR_CREATE|"x2"|32|CSP 0,SHR_CREATE`, -1, 33),
	faults("offset equal to the size", newBlock+"|0|CSP 0,SHR_READ|1|4|CSP 0,SHR_READ", vm.OutOfRange, "shared memory violation: offset 4"),
	faults("negative offset", newBlock+"|0|CSP 0,SHR_READ|1|-1|0|CSP 0,SHR_WRITE", vm.OutOfRange, "shared memory violation"),
	faults("another's block", fork+"|JPC 0,child|"+newBlock+"|0|CSP 0,SHR_READ|spin: JMP 0,spin|child: 1|0|CSP 0,SHR_READ",
		vm.BadOperand, "shared memory violation: process 2"),
	faults("a block that it has closed", newBlock+"|"+fork+"|1|0|CSP 0,SHR_READ|1|CSP 0,SHR_CLOSE|1|0|CSP 0,SHR_READ",
		vm.BadOperand, "shared memory violation: process 1"),
}

var errHost = errors.New("host is busy")

var hostCases = []vmtest.Case{
	withOptions(leaves("a new CSP", `"abc"|2|CSP 0,40`, 6), pl0.WithCSP(40, func(m *pl0.Machine) error {
		m.Push(m.Pop() * int16(len(m.PopString())))
		return nil
	})),
	withOptions(leaves("a replaced CSP", "CSP 4,NUMIN", 1), pl0.WithCSP(2, func(m *pl0.Machine) error {
		m.Push(int16(m.Task()))
		return nil
	})),
	withOptions(vmtest.Case{Name: "a failing CSP", Asm: code("CSP 0,40"), Want: want{Err: errHost, Fault: "CSP 40: host is busy"}},
		pl0.WithCSP(40, func(*pl0.Machine) error { return errHost })),
	withOptions(faults("a CSP that pops too much", "CSP 0,40", vm.StackUnderflow, "stack underflow"),
		pl0.WithCSP(40, func(m *pl0.Machine) error { return fmt.Errorf("popped %d", m.Pop()) })),
}

func TestProcesses(t *testing.T)    { vmtest.Run(t, pl0.Format, processCases(t)...) }
func TestSemaphores(t *testing.T)   { vmtest.Run(t, pl0.Format, semaphoreCases...) }
func TestSharedMemory(t *testing.T) { vmtest.Run(t, pl0.Format, sharedCases...) }
func TestHostServices(t *testing.T) { vmtest.Run(t, pl0.Format, hostCases...) }

// TestSchedule wants a digit for each step: the process that executes it.
func TestSchedule(t *testing.T) {
	const idle, spin = "INT 0,0|", "|spin: JMP 0,spin"
	tests := []struct{ name, statements, want string }{
		{"fork early in a slice", fork + spin, "1111" + "2222" + "1111"},
		{"fork ends a slice", strings.Repeat(idle, 2) + fork + spin, "1111" + "2222" + "1111"},
		{"fork begins a slice", strings.Repeat(idle, 3) + fork + spin, "1111" + "1111" + "2222" + "1111"},
		{"fork after slices alone", strings.Repeat(idle, 8) + fork + spin, "1111" + "1111" + "1111" + "2222"},
		{"a child joins the tail", fork + "|" + fork + spin, "1111" + "2222" + "3333" + "1111" + "4444" + "2222"},
		{"an end gives the next a whole slice", fork + "|JPC 0,end|" + fork + spin + "|end:", "1111" + "22" + "1111" + "3333"},
		{
			"slices count from the switch, and the waker goes on",
			`""|0|CSP 0,SEM_CREATE|` + fork + "|JPC 0,child|CSP 0,SEM_WAIT|JMP 0,spin|child: " + strings.Repeat(idle, 4) + "CSP 0,SEM_SIGNAL" + spin,
			"1111" + "111" + "2222" + "2222" + "1111" + "2222",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			m, err := pl0.Load(assemble(t, code(test.statements)).Data, vm.Env{}, pl0.WithSlice(4))
			if err != nil {
				t.Fatal(err)
			}
			got := ""
			for range test.want {
				got += fmt.Sprint(m.Task())
				if err := m.Step(); err != nil {
					t.Fatal(err)
				}
			}
			if diff := cmp.Diff(test.want, got); diff != "" {
				t.Errorf("schedule (-want +got):\n%s", diff)
			}
		})
	}
}

func TestProgramLimit(t *testing.T) {
	// Each file runs the next. The machine is made with the first, and EXEC loads 255 more.
	chain := func(n int) vmtest.Case {
		c := vmtest.Case{Name: fmt.Sprint(n), Asm: code(`"1"|CSP 0,EXEC`), Files: map[string]string{}}
		for i := 1; i < n; i++ {
			c.Files[fmt.Sprint(i)] = string(assemble(t, code(fmt.Sprintf(`"%d"|CSP 0,EXEC`, i+1))).Data)
		}
		c.Files[fmt.Sprint(n-1)] = string(assemble(t, code("")).Data)
		return c
	}
	tooMany := chain(257)
	tooMany.Want = want{Err: vm.OutOfMemory, Fault: "more than 256 different programs"}
	again := assemble(t, code(`"self"|CSP 0,EXEC`))
	vmtest.Run(t, pl0.Format, chain(256), tooMany, vmtest.Case{
		Name: "one program again and again", Image: again, Files: map[string]string{"self": string(again.Data)},
		MaxSteps: 6 * 300, Want: want{Err: vm.ErrStepLimit},
	})
}

func TestOptions(t *testing.T) {
	prog := parse(t, assemble(t, code("")).Data)
	others := func(n int) pl0.Option { return pl0.WithProcesses(slices.Repeat([]*pl0.Program{prog}, n)...) }
	tests := []struct {
		name   string
		option pl0.Option
		want   string
	}{
		{"64 processes", others(63), ""},
		{"65 processes", others(64), "65 processes: want at most 64"},
		{"a nil program", pl0.WithProcesses(nil), "a pl0 program must come from Parse"},
		{"an empty program", pl0.WithProcesses(&pl0.Program{}), "a pl0 program must come from Parse"},
		{"slice 1", pl0.WithSlice(1), ""},
		{"slice 0", pl0.WithSlice(0), "a time slice of 0 instructions: want 1 to 2147483647"},
		{"dialect", pl0.WithDialect("tiny"), `pl0 has no dialect "tiny": want one of rcos, published`},
		{"CSP", pl0.WithCSP(-1, nil), "CSP -1: want a function, and a number from 0 to 32767"},
	}
	for _, test := range tests {
		got := ""
		if _, err := pl0.New(prog, vm.Env{}, test.option); err != nil {
			got = err.Error()
		}
		if got != test.want {
			t.Errorf("%s: error = %q, want %q", test.name, got, test.want)
		}
	}
}
