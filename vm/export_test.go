package vm

// Callers is the walk along the links that a backtrace is made from.
var Callers = (*Frames).callers
