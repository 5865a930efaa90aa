package shell

import (
	"fmt"
	"slices"
	"strings"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm/debug"
)

type command struct {
	names   []string // the full one, then its short forms
	args    string   // empty if it takes none
	help    string
	repeats bool // on an empty line
	run     func(s *Shell, args string) error
	choices func(s *Shell) []string // for completing its argument
}

func commands() []command {
	names, locations, variables := strings.Fields, (*Shell).locationNames, (*Shell).variableNames
	step, next := (*debug.Debugger).Step, (*debug.Debugger).Next
	return []command{
		{names("break b"), "[LOCATION]", "stop on arriving there", false, (*Shell).setBreakpoint, locations},
		{names("watch"), "CELL [BYTES]", "stop when it changes", false, (*Shell).setWatchpoint, variables},
		{names("delete d clear"), "[NUMBER...]", "remove those breakpoints, or all", false, (*Shell).deleteBreakpoints, nil},
		{names("breakpoints bp"), "", "list breakpoints and watchpoints", false, (*Shell).showBreakpoints, nil},
		{names("continue c"), "", "run until something stops the program", true, (*Shell).resume, nil},
		{names("step s"), "[N]", "run a source line, or an instruction if there is no source", true, stepping(step, debug.Line), nil},
		{names("next n"), "[N]", "step, over calls and other processes", true, stepping(next, debug.Line), nil},
		{names("stepi si"), "[N]", "run an instruction", true, stepping(step, debug.Instruction), nil},
		{names("nexti ni"), "[N]", "stepi, over calls and other processes", true, stepping(next, debug.Instruction), nil},
		{names("finish stepout so"), "", "run until the selected frame returns", true, (*Shell).finish, nil},
		{names("restart r"), "", "load the program again, keeping breakpoints", false, (*Shell).restart, nil},
		{names("run"), "", "continue from the program's start", false, (*Shell).runFromStart, nil},
		{names("backtrace bt where"), "[full] [N]", "list the active calls; full adds their variables", false, (*Shell).showBacktrace, nil},
		{names("frame f"), "[N]", "select a frame of the backtrace", false, (*Shell).selectFrame, nil},
		{names("up"), "[N]", "select a caller", true, moving(1), nil},
		{names("down"), "[N]", "select a callee", true, moving(-1), nil},
		{names("locals"), "", "show the selected frame's variables", false, (*Shell).showLocals, nil},
		{names("print p"), "CELL", "show one value", false, (*Shell).showValue, variables},
		{names("stack"), "[N]", "show the top of the operand stack", false, (*Shell).showStack, nil},
		{names("registers regs"), "", "show the registers and the step count", false, (*Shell).showRegisters, nil},
		{names("memories"), "", "list the memories", false, (*Shell).showMemories, nil},
		{names("list l"), "[LOCATION]", "show the source, or else the instructions", false, (*Shell).list, locations},
		{names("disassemble"), "[LOCATION]", "show the instructions", false, (*Shell).disassemble, locations},
		{names("x"), "[/NFU] CELL [N]", "examine N units (b, w, l) of memory in a format (x, d, u, c, i)", false, (*Shell).examine, variables},
		{names("set"), "[/U] CELL = VALUE", "change a value", false, (*Shell).set, variables},
		{names("view v"), "[NAME]", "show one of the machine's own displays, or list them", false, (*Shell).showView, (*Shell).viewNames},
		{names("info i"), "TOPIC", "breakpoints, locals, registers, memories or a view", false, (*Shell).showInfo, (*Shell).topicNames},
		{names("screen"), "", "show the program's screen", false, (*Shell).showScreen, nil},
		{names("help h ?"), "[COMMAND]", "describe the commands", false, (*Shell).showHelp, (*Shell).commandNames},
		{names("quit q exit"), "", "leave the debugger", false, func(*Shell, string) error { return ErrQuit }, nil},
	}
}

const notation = `
A LOCATION is an address, a label or procedure (NAME or NAME+4), or a line (FILE:7 or :7).
A CELL is a variable (NAME or NAME[2]), an address (100 or MEMORY:0x64), a register,
or stack[0], the top of the operand stack. "process N" after break or watch confines it.
An empty line repeats a step, or goes on with a listing.
`

func (c *command) usage() string { return strings.TrimSpace(c.names[0] + " " + c.args) }

// find returns the command with that name, or the only one that begins so.
func (s *Shell) find(name string) (*command, error) {
	begun := withPrefix(s.commandNames(), name)
	for i, c := range s.commands {
		if slices.Contains(c.names, strings.ToLower(name)) || len(begun) == 1 && begun[0] == c.names[0] {
			return &s.commands[i], nil
		}
	}
	if len(begun) > 1 && name != "" {
		return nil, fmt.Errorf("%q could be %s", name, strings.Join(begun, " or "))
	}
	return nil, fmt.Errorf(`unknown command %q: try "help"`, name)
}

func (s *Shell) commandNames() []string {
	var names []string
	for _, c := range s.commands {
		names = append(names, c.names[0])
	}
	return names
}

func (s *Shell) showHelp(name string) error {
	listed := s.commands
	if name != "" {
		c, err := s.find(name)
		if err != nil {
			return err
		}
		listed = []command{*c}
	}
	for _, c := range listed {
		s.linef("%-23s %-11s %s", c.usage(), strings.Join(c.names[1:], " "), c.help)
	}
	if first := listed[0].args; strings.Contains(first, "LOCATION") || strings.Contains(first, "CELL") {
		s.print(notation)
	}
	return nil
}

// infoCommands are the commands that gdb's users know as topics of info.
var infoCommands = []string{"breakpoints", "locals", "registers", "memories"}

func (s *Shell) topicNames() []string { return slices.Concat(infoCommands, s.viewNames()) }

func (s *Shell) showInfo(topic string) error {
	switch topics := withPrefix(s.topicNames(), topic); {
	case topic == "" || len(topics) == 0:
		return fmt.Errorf("info wants one of %s", strings.Join(s.topicNames(), ", "))
	case slices.Contains(infoCommands, topics[0]):
		return s.Execute(topics[0])
	default:
		return s.showView(topics[0])
	}
}

// Complete extends the last word of line as far as all its choices agree, and returns them too.
func (s *Shell) Complete(line string) (completed string, choices []string) {
	start := strings.LastIndexByte(line, ' ') + 1
	if words := strings.Fields(line[:start]); len(words) == 0 {
		choices = s.commandNames()
	} else if c, err := s.find(strings.Split(words[0], "/")[0]); err == nil && c.choices != nil {
		choices = c.choices(s)
	}
	choices = slices.DeleteFunc(withPrefix(choices, line[start:]), func(choice string) bool { return text.Escape(choice) != choice })
	switch len(choices) {
	case 0:
		return line, nil
	case 1:
		return line[:start] + choices[0] + " ", choices
	}
	common := []rune(choices[0])
	for len(withPrefix(choices, string(common))) < len(choices) {
		common = common[:len(common)-1]
	}
	return line[:start] + string(common), choices
}

func withPrefix(names []string, prefix string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !strings.HasPrefix(strings.ToLower(name), strings.ToLower(prefix))
	})
}
