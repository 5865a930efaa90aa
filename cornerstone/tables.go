package cornerstone

import "encoding/binary"

// A tableLayout says where the parts of a .MME file lie.
type tableLayout struct {
	exportBlock, exportWords int
	size                     int
}

// usualLayout returns the tightest layout, which is Chisel's.
func (p *Program) usualLayout() tableLayout {
	l := tableLayout{exportWords: len(p.exportTables())}
	l.exportBlock = roundUp(headerSize+2*len(p.moduleTables()), blockSize) / blockSize
	l.size = ramOffset(l.exportBlock, l.exportWords) + len(p.RAM)
	return l
}

// tables returns the program's .MME file.
func (p *Program) tables(l tableLayout) []byte {
	file := make([]byte, l.size)
	put := func(offset int, data []byte) { copy(file[min(offset, len(file)):], data) }
	put(0, []byte(signature))
	put(headerLastSector, wordBytes(word(p.codeSize/sectorSize-1)))
	put(headerEntry, wordBytes(p.Entry))
	put(headerRAMWords, wordBytes(word(len(p.RAM)/2)))
	put(headerExportBlock, wordBytes(word(l.exportBlock)))
	put(headerExportWords, wordBytes(word(l.exportWords)))
	put(headerSize, wordBytes(p.moduleTables()...))
	put(l.exportBlock*blockSize, wordBytes(p.exportTables()...))
	put(ramOffset(l.exportBlock, l.exportWords), p.RAM)
	return file
}

func (p *Program) moduleTables() []word {
	words := []word{word(len(p.Modules))}
	for _, mod := range p.Modules {
		words = append(words, word(mod.Offset/blockSize))
	}
	words = append(words, word(len(p.Globals)))
	for _, mod := range p.Modules {
		words = append(words, word(len(mod.Globals)))
	}
	words = append(words, p.Globals...)
	for _, mod := range p.Modules {
		words = append(words, mod.Globals...)
	}
	return words
}

func (p *Program) exportTables() []word {
	var words []word
	for _, mod := range p.Modules {
		words = append(append(words, word(len(mod.Exports))), mod.Exports...)
	}
	return words
}

func wordBytes(words ...word) []byte {
	data := make([]byte, 0, 2*len(words))
	for _, w := range words {
		data = binary.LittleEndian.AppendUint16(data, w)
	}
	return data
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }
