package vm_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/retrovm/retrovm/vm"
)

// An echo machine copies its input to its output.
type echo struct {
	*vm.Core
	cpu *vm.CPU
}

var echoTable = vm.NewTable([]vm.Op[*echo]{
	{Code: 1, Name: "COPY", Exec: func(m *echo, _ *vm.Inst) {
		if c, ok := m.cpu.In.Next(); ok {
			m.cpu.Out.Put(c)
		} else {
			m.cpu.Halt(0)
		}
	}},
	{Code: 2, Name: "JMP", Operands: []vm.Operand{vm.Uint8("target")}, Exec: func(m *echo, in *vm.Inst) {
		m.cpu.Jump(in.Args[0])
	}},
})

func loadEcho(code []byte, env vm.Env) vm.Machine {
	m := new(echo)
	cpu, err := vm.NewCPU(m, echoTable, env, vm.CPUConfig{})
	if err != nil {
		log.Fatal(err)
	}
	m.Core, m.cpu = &cpu.Core, cpu
	cpu.SetCode(cpu.NewCode(cpu.NewMemory(vm.MemoryConfig{Name: "code", Data: code}), nil))
	return m
}

// A host with its own event loop feeds a queue, and is told when the machine waits.
func Example() {
	keys := new(vm.Queue)
	m := loadEcho([]byte{1, 2, 0}, vm.Env{Input: keys, Output: os.Stdout, NoWait: true})
	fmt.Println(m.Run(context.Background()))
	fmt.Fprintln(keys, "hello")
	keys.Close()
	fmt.Println(m.Run(context.Background()), m.Steps())
	// Output:
	// waiting for input
	// hello
	// <nil> 13
}

func ExampleFault() {
	err := loadEcho([]byte{2, 2, 0xEE}, vm.Env{}).Run(context.Background())
	if fault, ok := errors.AsType[*vm.Fault](err); ok {
		fmt.Println(errors.Is(err, vm.IllegalInstruction), fault.PC)
		fmt.Print(fault.Report())
	}
	// Output:
	// true 2
	// illegal instruction: opcode 0xEE at pc 2
	//   #0 pc 2
}

func ExampleFiles() {
	files := vm.NewFiles()
	if err := files.WriteFile("notes.txt", []byte("hello")); err != nil {
		log.Fatal(err)
	}
	for _, name := range []string{"NOTES.TXT", "../notes.txt"} {
		data, err := files.ReadFile(name)
		fmt.Printf("%q %v\n", data, err)
	}
	// Output:
	// "hello" <nil>
	// "" open ../notes.txt: not a plain file name: invalid argument
}

func ExampleRecord() {
	record := vm.Record{
		vm.TextField("title", "bell\a"),
		vm.ListField("needed_units", []string{"A", "B"}),
		vm.RowsField("segments", []vm.Record{
			{vm.NumberField("size", 512), vm.FlagField("linked", true)},
			{vm.NumberField("size", 8), vm.FlagField("linked", false)},
		}),
	}
	fmt.Print(record)
	json.NewEncoder(os.Stdout).Encode(record)
	// Output:
	// title:         bell\x07
	// needed units:  A, B
	// segments:      2
	//   size  linked
	//   512   yes
	//   8     no
	// {"title":"bell\u0007","needed_units":["A","B"],"segments":[{"size":512,"linked":true},{"size":8,"linked":false}]}
}

func ExampleSourceError() {
	fmt.Println(&vm.SourceError{File: "a.s", Line: 3, Column: 6, Message: "x is not defined", Text: "\tJMP x"})
	// Output:
	// a.s:3:6: x is not defined
	//      JMP x
	//          ^
}
