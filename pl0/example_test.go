package pl0_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/pl0/compiler"
	"github.com/retrovm/retrovm/vm"
)

func ExampleLoad() {
	image := []byte{
		0x00, 0, 6, 0, // LIT 0, 6
		0x00, 0, 7, 0, // LIT 0, 7
		0x01, 0, 4, 0, // OPR 0, MUL
		0x08, 0, 3, 0, // CSP 0, NUMOUT
		0x01, 0, 0, 0, // OPR 0, RET
	}
	m, err := pl0.Load(image, vm.Env{Output: os.Stdout})
	if err != nil {
		log.Fatal(err)
	}
	if err := m.Step(); err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.PC(), m.Stack())
	if err := m.Run(context.Background()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 1 [6]
	// 42
}

func mustCompile(name, source string) *pl0.Program {
	image, err := compiler.Compile(vm.Source{Name: name, Text: []byte(source)})
	if err != nil {
		log.Fatal(err)
	}
	prog, err := pl0.Parse(image.Data)
	if err != nil {
		log.Fatal(err)
	}
	return prog
}

func ExampleWithProcesses() {
	waiter := mustCompile("waiter.pll", `PROGRAM Waiter;
		BEGIN SYSTEM(SEM_WAIT, SYSTEM(SEM_CREATE, 'go', 0)); WriteLn('woken') END.`)
	waker := mustCompile("waker.pll", `PROGRAM Waker;
		BEGIN WriteLn('waking process ', SYSTEM(SEM_SIGNAL, SYSTEM(SEM_OPEN, 'go'))#) END.`)
	m, err := pl0.New(waiter, vm.Env{Output: os.Stdout}, pl0.WithProcesses(waker))
	if err != nil {
		log.Fatal(err)
	}
	if err := m.Run(context.Background()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// waking process 1
	// woken
}

func ExampleWithCSP() {
	prog := mustCompile("max.pll", `PROGRAM Larger; CONST Max = 40; BEGIN WriteLn(SYSTEM(Max, 3, 8)#) END.`)
	m, err := pl0.New(prog, vm.Env{Output: os.Stdout}, pl0.WithCSP(40, func(m *pl0.Machine) error {
		m.Push(max(m.Pop(), m.Pop()))
		return nil
	}))
	if err != nil {
		log.Fatal(err)
	}
	if err := m.Run(context.Background()); err != nil {
		log.Fatal(err)
	}
	// Output: 8
}
