package vm

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/retrovm/retrovm/vm/internal/native"
	"github.com/retrovm/retrovm/vm/screen"
)

// An Env is a machine's whole outside world. The zero value is sealed and
// deterministic: no input, output discarded, an empty folder in memory, a clock
// that stands at noon on 1 January 1985, a fixed seed and no executable memory.
type Env struct {
	// Input is the console's input. Reading blocks as the reader does, unless it
	// is a [*Queue].
	Input io.Reader
	// Output receives the console's output, with LF line ends. It is buffered,
	// and flushed before the machine waits and before Step or Run returns.
	Output io.Writer
	// Screen, if set, is where a machine that addresses the cursor draws.
	Screen *screen.Screen
	// Files is the one folder that the program can see.
	Files *Files
	// Clock tells the program the date and time.
	Clock func() time.Time
	// Seed starts the program's random numbers.
	Seed uint64

	// Interactive says that Input is a [*Queue] fed from a live keyboard, so a
	// program that polls is told at once that there is no key. Otherwise a poll
	// waits for the next byte or the end, and runs repeat exactly.
	Interactive bool
	// NoWait makes Step and Run return [ErrWaiting] in place of waiting on an
	// empty [*Queue], for hosts with an event loop of their own.
	NoWait bool

	// MaxSteps is the number of instructions after which each call of Run returns
	// [ErrStepLimit]. Zero means no limit.
	MaxSteps int64
	// Engine chooses how Run executes. Results are the same on all.
	Engine Engine
	// Eager translates code when it is first reached and not when it has proved
	// hot. It is slower, and is there to test a machine's Lower functions.
	Eager bool

	// Trace, if set, receives a line for each instruction before it runs.
	Trace io.Writer
	// Warn, if set, receives what the user should know and the program does not
	// say, such as a file that had to be left out.
	Warn func(message string)
}

// withDefaults returns env with its sealed defaults spelled out.
func (env Env) withDefaults() Env {
	if env.Output == nil {
		env.Output = io.Discard
	}
	if env.Files == nil {
		env.Files = NewFiles()
	}
	if env.Clock == nil {
		env.Clock = func() time.Time { return time.Date(1985, time.January, 1, 12, 0, 0, 0, time.UTC) }
	}
	if env.Warn == nil {
		env.Warn = func(string) {}
	}
	return env
}

// An Engine is a way for Run to execute instructions.
type Engine int

const (
	// EnginePortable translates hot code to a register form, and runs that in Go.
	EnginePortable Engine = iota
	// EngineStep runs each instruction's handler, as Step does.
	EngineStep
	// EngineNative compiles hot code to machine code. Where that is impossible,
	// loading fails.
	EngineNative
	// EngineFastest is EngineNative where it is available, else EnginePortable.
	EngineFastest
)

var engineNames = []string{EnginePortable: "portable", EngineStep: "step", EngineNative: "native", EngineFastest: "fastest"}

// String returns the engine's name: portable, step, native or fastest.
func (e Engine) String() string {
	if e < 0 || int(e) >= len(engineNames) {
		return fmt.Sprintf("engine %d", int(e))
	}
	return engineNames[e]
}

// UnmarshalText sets e from its name.
func (e *Engine) UnmarshalText(name []byte) error {
	i := slices.Index(engineNames, string(name))
	if i < 0 {
		return fmt.Errorf("unknown engine %q: want step, portable, native or fastest", name)
	}
	*e = Engine(i)
	return nil
}

// Engines returns the distinct engines that work on this system, slowest first.
func Engines() []Engine {
	if native.Check() != nil {
		return []Engine{EngineStep, EnginePortable}
	}
	return []Engine{EngineStep, EnginePortable, EngineNative}
}
