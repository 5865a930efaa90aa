package k1bus

import (
	"context"
	"fmt"
	"io"
)

// The functions of setctl and getctl that a Disk uses.
const (
	resetFunction      = 0
	blockSizeFunction  = 7
	blocksLowFunction  = 8
	blocksHighFunction = 9
)

const (
	maxBlockShift = 15      // a block must fit in an array
	diskBatch     = 1 << 12 // items in one transfer, unless a block has more
)

// A DriverError is the result with which a block driver reports a failure.
type DriverError uint16

// The results that the specification defines.
const (
	ErrParameter DriverError = 1
	ErrIO        DriverError = 2
	ErrNoDevice  DriverError = 3
)

func (e DriverError) Error() string {
	switch e {
	case ErrParameter:
		return "driver error 1: bad parameter, or function not supported"
	case ErrIO:
		return "driver error 2: I/O error"
	case ErrNoDevice:
		return "driver error 3: device not responding, or not present"
	}
	return fmt.Sprintf("driver error %d", uint16(e))
}

// A Disk is a drive of a block driver, as an [io.ReaderAt] and [io.WriterAt].
// Offsets count bytes, and need not be multiples of the block size. The items of a
// [WideDevice] are two bytes each, the low one first.
//
// Each call of the driver has a budget of [vm.Env.MaxSteps]. After one that was
// cut off or faulted, the drive is reset. A Disk is safe for concurrent use.
type Disk struct {
	ctx       context.Context
	driver    *Driver
	drive     Subdevice
	blockSize int64
	blocks    int64
}

// Disk asks a block driver for the size of a drive, and returns it. ctx governs
// all its reads and writes.
func (d *Driver) Disk(ctx context.Context, drive int) (*Disk, error) {
	if !d.program.Class.Has(BlockDevice) {
		return nil, fmt.Errorf("card %q is no block device", d.program.CardName)
	}
	if err := d.checkSubdevice(drive); err != nil {
		return nil, err
	}
	var answers [blocksHighFunction + 1]int64
	for function := blockSizeFunction; function <= blocksHighFunction; function++ {
		answer, err := d.Call(ctx, GetCtl, Subdevice(drive), Number(function))
		if err != nil {
			return nil, err
		}
		answers[function] = int64(answer)
	}
	shift := answers[blockSizeFunction]
	if shift > maxBlockShift {
		return nil, fmt.Errorf("drive %d has blocks of 2^%d items, which no array can hold", drive, shift)
	}
	return &Disk{
		ctx: ctx, driver: d, drive: Subdevice(drive),
		blockSize: int64(d.itemSize()) << shift,
		blocks:    answers[blocksHighFunction]<<16 | answers[blocksLowFunction],
	}, nil
}

// Size returns the number of bytes on the drive.
func (k *Disk) Size() int64 { return k.blocks * k.blockSize }

// BlockSize returns the number of bytes in a block.
func (k *Disk) BlockSize() int { return int(k.blockSize) }

// ReadAt implements [io.ReaderAt].
func (k *Disk) ReadAt(p []byte, offset int64) (int, error) {
	n, err := k.eachPiece(p, offset, func(piece []byte, block int64, skip int, blocks []byte) error {
		if err := k.transfer(ReadBlocks, block, blocks); err != nil {
			return err
		}
		copy(piece, blocks[skip:])
		return nil
	})
	if err == nil && n < len(p) {
		err = io.EOF
	}
	return n, err
}

// WriteAt implements [io.WriterAt]. A block that is written in part is read first.
func (k *Disk) WriteAt(p []byte, offset int64) (int, error) {
	n, err := k.eachPiece(p, offset, func(piece []byte, block int64, skip int, blocks []byte) error {
		if len(piece) < len(blocks) {
			if err := k.transfer(ReadBlocks, block, blocks); err != nil {
				return err
			}
		}
		copy(blocks[skip:], piece)
		return k.transfer(WriteBlocks, block, blocks)
	})
	if err == nil && n < len(p) {
		err = fmt.Errorf("the drive ends at byte %d: %w", k.Size(), io.ErrShortWrite)
	}
	return n, err
}

// eachPiece cuts the part of p that lies on the drive into pieces, each either
// whole blocks or part of one. It gives do a buffer for the blocks concerned, in
// which the piece begins after skip bytes. It returns the number of bytes done.
func (k *Disk) eachPiece(p []byte, offset int64, do func(piece []byte, block int64, skip int, blocks []byte) error) (int, error) {
	if offset < 0 {
		return 0, fmt.Errorf("negative offset %d", offset)
	}
	m := k.driver.machine
	m.host.Lock()
	defer m.host.Unlock()
	p = p[:max(min(int64(len(p)), k.Size()-offset), 0)]
	size := k.BlockSize()
	batch := max(diskBatch*k.driver.itemSize(), size)
	for done := 0; done < len(p); {
		at, rest := offset+int64(done), len(p)-done
		skip, span := int(at%k.blockSize), size
		if skip == 0 && rest >= size {
			span = min(rest-rest%size, batch)
		}
		piece := p[done : done+min(rest, span-skip)]
		if err := do(piece, at/k.blockSize, skip, make([]byte, span)); err != nil {
			return done, err
		}
		done += len(piece)
	}
	return len(p), nil
}

// transfer calls readblocks or writeblocks.
func (k *Disk) transfer(id int, block int64, data []byte) error {
	d := k.driver
	perform := func(id int, args ...Arg) (uint16, error) {
		return d.machine.perform(k.ctx, &call{driver: d, proc: d.program.byID[id], args: args})
	}
	// A drive left in mid-command would ignore the next, and answer with the old data.
	if unsettled := d.unsettled; unsettled != nil {
		if _, err := perform(SetCtl, unsettled, Number(resetFunction), Number(0)); err != nil {
			return fmt.Errorf("resetting drive %d: %w", unsettled, err)
		}
		d.unsettled = nil
	}
	buffer := d.newBuffer(data)
	result, err := perform(id, k.drive, Number(block>>16), Number(block), buffer, Number(0), Number(len(data)/d.itemSize()))
	if err != nil {
		d.unsettled = k.drive
	} else if result != 0 {
		err = DriverError(result)
	}
	if err != nil {
		return fmt.Errorf("%s at block %d: %w", procedureName(id), block, err)
	}
	copy(data, bufferBytes(buffer))
	return nil
}
