package profile

// SetMaxPaths lowers a limit that would take a test seconds to reach.
func (p *Profiler) SetMaxPaths(n int) { p.maxPaths = n }
