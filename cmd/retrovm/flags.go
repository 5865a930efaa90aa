package main

import (
	"fmt"
	"strings"

	"github.com/retrovm/retrovm/vm"
)

// machineFlag is the flag of every command that reads a program.
type machineFlag struct {
	Machine machineName `placeholder:"NAME" help:"Skip detection: one of ${machines}."`
}

// A machineName is the value of --machine. Its format is nil if there is none.
type machineName struct{ format *vm.Format }

func (m *machineName) UnmarshalText(name []byte) error {
	for _, format := range formats {
		if strings.EqualFold(format.Name, string(name)) {
			m.format = format
			return nil
		}
	}
	return fmt.Errorf("unknown machine %q: want one of %s", name, machineNames())
}

// engineFlag is the flag of every command that runs a program.
type engineFlag struct {
	Engine vm.Engine `default:"fastest" placeholder:"NAME" help:"Execute by step, portable or native. The default is the fastest here."`
}

func machineNames() string {
	var names []string
	for _, format := range formats {
		names = append(names, format.Name)
	}
	return strings.Join(names, ", ")
}

func dialectNames() string {
	var lists []string
	for _, format := range formats {
		if len(format.Dialects) > 0 {
			lists = append(lists, format.Name+": "+strings.Join(format.Dialects, ", "))
		}
	}
	return strings.Join(lists, "; ")
}
