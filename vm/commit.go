package vm

// Commit makes what the current instruction has read final: it is not put back
// if the instruction is abandoned. It serves a device that keeps what it has taken.
func (in *Input) Commit() { in.commit() }
