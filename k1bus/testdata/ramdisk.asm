; An 8-bit block driver with no hardware: 64 blocks of 16 bytes. Writing block 63
; is an I/O error. Drive 1 claims blocks that are too large.
.machine k1bus
.class block
.subdevices 2
.struct Drive
        .member bytes int8[]
.global first Drive, second Drive

.proc setctl(drive Drive, function int16, value int16)
        ret

.proc getctl(drive Drive, function int16) int16
        lget.w function
        ival.b 7
        sub
        switch shift, blocks
        ival.b 0
        jp done
shift:  lget.p drive
        not.p
        ival.b 12
        mul
        ival.b 4
        add
        jp done
blocks: ival.b 64
done:   ret

.proc readblocks(drive Drive, high int16, low int16, data int8[], start int16, end int16) int16
        lget.p drive
        iget.p Drive.bytes
        lget.w low
        ival.b 4
        sl
        lget.p data
        lget.w start
        lget.w end
        lget.w start
        sub
        copy.b
        ival.b 0
        ret

.proc writeblocks(drive Drive, high int16, low int16, data int8[], start int16, end int16) int16
        lget.w low
        ival.b 63
        eq
        ival.b 2
        mul
        or1 done
        lget.p data
        lget.w start
        lget.p drive
        iget.p Drive.bytes
        lget.w low
        ival.b 4
        sl
        lget.w end
        lget.w start
        sub
        copy.b
        ival.b 0
done:   ret

.proc init()
        alloc.S Drive
        gvar first
        set.p
        ival.w 64 * 16
        alloc.b
        gget.p first
        ivar Drive.bytes
        set.p
        ret
