package ucsd

import "github.com/retrovm/retrovm/ucsd/volume"

// The fields of a file information block in which II.0 keeps its place, in bytes.
// A place is a count of blocks begun, and of the bytes used in the last of them.
const (
	fibUnit       = 2 * 7
	fibMaxBlock   = 2 * 12 // with fibMaxByte, the furthest place written
	fibNextBlock  = 2 * 13 // with fibNextByte, the present place
	fibRepeats    = 2 * 14
	fibModified   = 2 * 15
	fibFirstBlock = 2 * 16 // the directory entry begins here
	fibEndBlock   = 2 * 17
	fibKind       = 2 * 18
	fibLastByte   = 2 * 27
	fibBuffered   = 2 * 29
	fibMaxByte    = 2 * 30
	fibNextByte   = 2 * 31
	fibChanged    = 2 * 32
	fibBuffer     = 2 * 33
)

// seekSystemFile is SEEK on a file that II.0 has opened. It goes no further than
// the blocks that the file has.
func (m *Machine) seekSystemFile() {
	record, f := m.popInt(), m.popAddress()
	field := func(offset int) int { return m.word(f + offset) }
	place := func(blocks, bytes int) int { return (blocks-1)*blockSize + bytes }
	setPlace := func(blocksField, bytesField, at int) {
		blocks := wholeBlocks(at) / blockSize
		m.setWord(f+blocksField, blocks)
		m.setWord(f+bytesField, at-place(blocks, 0))
	}
	if field(fibOpen)&1 == 0 {
		m.setIOResult(ioNotOpen)
		return
	}
	m.setIOResult(ioOK)
	isText := volume.Kind(field(fibKind)&0x0F) == volume.Text && field(fibRecordSize) == 1
	if record < 0 || field(fibBuffered)&1 == 0 || isText {
		return
	}
	if field(fibChanged)&1 != 0 {
		if !m.transferBuffer(f, Unit.Write) {
			return
		}
		m.setWord(f+fibChanged, 0)
		m.setWord(f+fibModified, 1)
	}
	if now := place(field(fibNextBlock), field(fibNextByte)); now > place(field(fibMaxBlock), field(fibMaxByte)) {
		setPlace(fibMaxBlock, fibMaxByte, now)
	}
	size := place(field(fibEndBlock)-field(fibFirstBlock), field(fibLastByte))
	setPlace(fibNextBlock, fibNextByte, max(min(record*field(fibRecordSize), size), 0))
	switch next := field(fibNextBlock); {
	case next > field(fibMaxBlock):
		m.memory.Fill(f+fibBuffer, blockSize, 0)
	case next > 0 && !m.transferBuffer(f, Unit.Read):
		return
	}
	for _, flag := range []int{fibEOF, fibEOLN, fibRepeats} {
		m.setWord(f+flag, 0)
	}
	if windowState(field(fibState)) != ahead {
		m.setWord(f+fibState, int(stale))
	}
}

// transferBuffer reads or writes the block at a file's present place.
func (m *Machine) transferBuffer(f int, transfer func(u Unit, p []byte, block, mode int) error) (ok bool) {
	if u := m.findUnit(m.word(f + fibUnit)); u != nil {
		m.transfer = append(m.transfer[:0], m.memory.Bytes(f+fibBuffer, blockSize)...)
		m.unitDone(transfer(u, m.transfer, m.word(f+fibFirstBlock)+m.word(f+fibNextBlock)-1, 0))
		m.memory.Write(f+fibBuffer, m.transfer)
	}
	return m.ioResult() == ioOK
}
