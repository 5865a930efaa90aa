package cornerstone

import "github.com/retrovm/retrovm/vm"

// The words of a window descriptor: a position in a plane of text.
const (
	windowColumn = iota
	windowRow
	windowAttributes
	windowGeometry
)

// The words of a geometry, each a column and then a row: the part of the plane
// that shows, and where.
const (
	geometryFirst  = 0
	geometryScreen = 2
	geometrySize   = 4
)

const maxWindowText = 100 // characters that one WPRINTV prints

// project returns where on the screen a window's position lies along one axis,
// windowColumn or windowRow. It reports false if the position does not show.
func (m *Machine) project(window, geometry word, axis, limit int) (int, bool) {
	inside := signed(m.wordAt(window, axis)) - signed(m.wordAt(geometry, geometryFirst+axis))
	at := inside + signed(m.wordAt(geometry, geometryScreen+axis))
	return at, inside >= 0 && inside < int(m.wordAt(geometry, geometrySize+axis)) && at >= 0 && at < limit
}

// selectWindow moves the cursor to a window's position, and returns its column
// or FALSE.
func (m *Machine) selectWindow(window word) word {
	geometry := m.wordAt(window, windowGeometry)
	x, xShows := m.project(window, geometry, windowColumn, screenWidth)
	y, yShows := m.project(window, geometry, windowRow, screenHeight)
	if !usable(window) || !usable(geometry) || !xShows || !yShows {
		m.setSystem(sysWindow, falseWord)
		return falseWord
	}
	m.setSystem(sysWindow, window)
	m.setSystem(sysAttributes, m.wordAt(window, windowAttributes)&0xFF)
	m.display.screen.Move(x, y)
	return m.wordAt(window, windowColumn)
}

func (m *Machine) setWindow(*vm.Inst) { m.push(m.selectWindow(m.pop())) }

// printInWindow prints the part of a string that shows, and moves the window's
// position past all of it.
func (m *Machine) printInWindow(*vm.Inst) {
	window, s, n, offset := m.pop4()
	geometry := m.wordAt(window, windowGeometry)
	if !usable(window) || !usable(s) || !usable(geometry) {
		m.push(falseWord)
		return
	}
	column, left := signed(m.wordAt(window, windowColumn)), signed(m.wordAt(geometry, geometryFirst))
	from := max(column, left)
	to := min(column+int(n), left+int(m.wordAt(geometry, geometrySize)), from+maxWindowText)

	m.setWordAt(window, windowColumn, word(from))
	result := m.selectWindow(window)
	if result != falseWord {
		m.draw(m.substring(s, int(offset)+from-column, to-from), asciiOnly)
	}
	m.setWordAt(window, windowColumn, word(column)+n)
	if result != falseWord {
		m.selectWindow(window)
	}
	m.push(result)
}
