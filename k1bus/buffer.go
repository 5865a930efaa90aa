package k1bus

// itemSize returns the number of bytes in each item of the driver's data.
func (d *Driver) itemSize() int {
	if d.program.Class.Has(WideDevice) {
		return int(wordWide)
	}
	return int(byteWide)
}

// newBuffer returns a copy of data as the kind of array that the driver takes.
func (d *Driver) newBuffer(data []byte) Arg {
	if !d.program.Class.Has(WideDevice) {
		return append(Bytes{}, data...)
	}
	words := make(Words, len(data)/2)
	for i := range words {
		words[i] = uint16(data[2*i]) | uint16(data[2*i+1])<<8
	}
	return words
}

// bufferBytes is the reverse of newBuffer.
func bufferBytes(buffer Arg) []byte {
	words, wide := buffer.(Words)
	if !wide {
		return buffer.(Bytes)
	}
	data := make([]byte, 0, 2*len(words))
	for _, word := range words {
		data = append(data, byte(word), byte(word>>8))
	}
	return data
}
