; A serial driver for a card with one queue: register 0 puts and takes an item,
; register 1 counts them, and register 2 counts the free places.
; Tests replace ITEM, SUFFIX and CLASS.
.machine k1bus
.class serial, input, output, CLASS
.subdevices 1
.struct Channel
.global channel Channel

.proc setctl(ch Channel, function int16, value int16)
        ret
.proc getctl(ch Channel, function int16) int16
        ival.b 0
        ret
.proc getc(ch Channel) int16
        ival.b 0
        ret
.proc putc(ch Channel, c int16)
        ret

.proc limit(register int8, start int16, end int16) int16
        di
        lget.b register
        in.w
        lget.w end
        lget.w start
        sub
        min
        ret

.proc gets(ch Channel, data ITEM[], start int16, end int16) int16
        ival.b 1
        lget.w start
        lget.w end
        call limit
        lset.w end
        lget.p data
        lget.w start
        lget.w end
        ival.b 0
        bin.SUFFIX
        lget.w end
        ret

.proc puts(ch Channel, data ITEM[], start int16, end int16) int16
        ival.b 2
        lget.w start
        lget.w end
        call limit
        lset.w end
        lget.p data
        lget.w start
        lget.w end
        ival.b 0
        bout.SUFFIX
        lget.w end
        ret

.proc init()
        ret
