package console

// The terminal's control characters.
const (
	padding     = 0
	bell        = 7
	cursorLeft  = 8
	tab         = 9
	lineFeed    = 10
	eraseBelow  = 11
	clearScreen = 12
	endOfLine   = 13
	normalVideo = 14 // on Apple's 80-column cards
	inverted    = 15
	indent      = 16 // DLE, then a number of blanks
	home        = 25
	cursorRight = 28
	eraseLine   = 29
	position    = 30 // then the column and the row
	cursorUp    = 31
	rubout      = 127

	positionBias = 32 // added to the numbers that follow indent and position
)

// Write is UNITWRITE. A sequence of control characters may span calls.
func (c *Console) Write(p []byte, mode int) {
	c.idlePolls = 0
	if c.flushing {
		return
	}
	if c.role == System {
		c.openScreen()
	}
	for _, b := range p {
		c.put(b, mode)
	}
}

// GotoXY moves the cursor as near to a position as the screen allows.
func (c *Console) GotoXY(x, y int) {
	c.openScreen()
	if c.display != nil {
		c.display.move(x, y)
	} else if c.role == System {
		c.endLine()
	}
}

func (c *Console) put(b byte, mode int) {
	if next := c.pending; next != nil {
		c.pending = nil
		next(c, b)
		return
	}
	switch b {
	case padding:
	case indent:
		if mode&NoSpecial == 0 {
			c.pending = (*Console).putBlanks
		}
	case position:
		c.pending = (*Console).putColumn
	case home, clearScreen:
		if c.GotoXY(0, 0); b == clearScreen {
			c.draw(eraseBelow)
		}
	case cursorUp, cursorRight, eraseBelow, eraseLine:
		c.openScreen()
		c.draw(b)
	case cursorLeft, normalVideo, inverted:
		c.draw(b)
	case endOfLine:
		if c.draw(b); mode&NoLineFeed == 0 {
			c.put(lineFeed, mode)
		}
	default:
		c.draw(b)
		c.print(b)
	}
}

func (c *Console) putBlanks(count byte) {
	for range int(count) - positionBias {
		c.put(' ', 0)
	}
}

func (c *Console) putColumn(x byte) { c.column, c.pending = int(x)-positionBias, (*Console).putRow }

func (c *Console) putRow(y byte) { c.GotoXY(c.column, int(y)-positionBias) }

func (c *Console) draw(b byte) {
	if c.display != nil {
		c.display.put(b)
	}
}

// print adds a character to the plain lines.
func (c *Console) print(b byte) {
	control := b < ' ' && b != lineFeed && b != tab || b == rubout
	if !c.open && !(control && c.role == System) {
		c.cpu.Out.Put(b)
		c.midLine = b != lineFeed
	}
}

func (c *Console) endLine() {
	if c.midLine {
		c.print(lineFeed)
	}
}
