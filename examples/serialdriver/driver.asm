; An interrupt-driven driver for channel A of the 88C192 serial card.
;
; Two rings stand between the host and the chip. The host's procedures touch
; only the rings; irpt moves bytes between them and the chip's FIFOs.

.machine k1bus

.board "SIO2"
.class serial, input, output
.priority 10                    ; the FIFO bridges a millisecond at 115200 baud
.subdevices 1
.device "sio"
.card "Serial"
.version "1.0"
.help "8N1 at 1200, 2400, 4800, 9600 or 19200 baud, with no handshake."

; The chip's registers.
MODE = 0
STATUS = 1
RATE = 1
COMMAND = 2
DATA = 3
IRQ_MASK = 5

RX_READY = 1                    ; in STATUS
TX_READY = 4
TX_IRQ = 1                      ; in IRQ_MASK
RX_IRQ = 2

; A ring's indexes run freely and are masked only for access, so that put - got
; is always the number of bytes in it.
RING_SIZE = 64

.struct Ring
        .member bytes int8[], put int16, got int16

.struct Channel
        .member received Ring, toSend Ring, speed int16

.global channelA Channel        ; the host passes this to every public procedure

; ---- Rings ----

.proc used(r Ring) int16
        lget.p r
        iget.w Ring.put
        lget.p r
        iget.w Ring.got
        sub
        ret

.proc room(r Ring) int16
        ival.b RING_SIZE
        lget.p r
        call used
        sub
        ret

.proc put(r Ring, c int8)
        lget.b c                ; bytes[put mod RING_SIZE] = c
        lget.p r
        iget.p Ring.bytes
        lget.p r
        ivar Ring.put
        peekpp.w                ; and put goes up by one
        ival.b RING_SIZE - 1
        and
        atiset.b
        ret

.proc take(r Ring) int16
        lget.p r
        iget.p Ring.bytes
        lget.p r
        ivar Ring.got
        peekpp.w
        ival.b RING_SIZE - 1
        and
        atiget.b
        ret

.proc purge(r Ring)
        lget.p r
        iget.w Ring.put
        lget.p r
        iset.w Ring.got
        ret

; ---- The chip. These run with the card selected. ----

.proc hasStatus(bit int8) int16
        ival.b STATUS
        in.b
        lget.b bit
        and
        ret

; setSpeed takes the baud rate in hundreds, and ignores one that it does not know.
.proc setSpeed(ch Channel, speed int16)
        .local doublings int16
        lget.w speed
        ival.b 12
        div
        msbit
        lset.w doublings
        ival.b 12
        lget.w doublings
        sl
        lget.w speed
        ne
        jp1 done
        lget.w doublings
        switch at1200, at2400, at4800, at9600, at19200
        jp done
at1200: ival.b $55
        jp set
at2400: ival.b $66
        jp set
at4800: ival.b $88
        jp set
at9600: ival.b $99
        jp set
at19200:
        ival.b $BB
set:    ival.b RATE
        out.b
        lget.w speed
        lget.p ch
        iset.w Channel.speed
done:   ret

.proc reset(ch Channel)
        ival.b $20              ; reset the receiver
        ival.b COMMAND
        out.b
        ival.b $30              ; and the transmitter
        ival.b COMMAND
        out.b
        ival.b $10              ; point to MR1
        ival.b COMMAND
        out.b
        ival.b $13              ; 8 bits, no parity
        ival.b MODE
        out.b
        ival.b $07              ; MR2: one stop bit
        ival.b MODE
        out.b
        lget.p ch
        ival.b 96
        call setSpeed
        ival.b $05              ; enable both directions
        ival.b COMMAND
        out.b
        ival.b RX_IRQ
        ival.b IRQ_MASK
        out.b
        ret

; irpt must lower the interrupt line. It empties the receiver and fills the
; transmitter, and masks whichever it cannot satisfy. The host's procedures call
; it to get a masked direction going again.
.proc irpt()
        .local rx Ring, tx Ring
        gget.p channelA
        iget.p Channel.received
        lvar rx
        set.p
        gget.p channelA
        iget.p Channel.toSend
        lvar tx
        set.p

receive:                        ; while there is room and a byte
        lget.p rx
        call room
        and0 tested
        ival.b RX_READY
        call hasStatus
tested: jp0 send
        lget.p rx
        ival.b DATA
        in.b
        call put
        jp receive

send:   lget.p tx               ; while there is a byte and room
        call used
        and0 checked
        ival.b TX_READY
        call hasStatus
checked:
        jp0 mask
        lget.p tx
        call take
        ival.b DATA
        out.b
        jp send

mask:   lget.p rx               ; RX_IRQ if there is room
        call room
        ival.b 1
        min
        ival.b RX_IRQ
        mul
        lget.p tx               ; TX_IRQ if there is more: an idle transmitter
        call used               ; would ask for ever
        ival.b TX_IRQ
        min
        or
        ival.b IRQ_MASK
        out.b
        ret

; ---- Public procedures. The host calls them with interrupts on. ----

.proc setctl(ch Channel, function int16, value int16)
        di
        lget.w function
        switch restart, speed, done, done, dropInput, dropOutput
        jp done
speed:  lget.p ch
        lget.w value
        call setSpeed
        jp done
restart:
        lget.p ch
        call reset
        lget.p ch
        iget.p Channel.toSend
        call purge
dropInput:
        lget.p ch
        iget.p Channel.received
        call purge
        jp done
dropOutput:
        lget.p ch
        iget.p Channel.toSend
        call purge
done:   call irpt               ; which also turns interrupts on again
        ret

.proc getctl(ch Channel, function int16) int16
        lget.w function
        switch none, speed, none, none, waiting, free
none:   ival.b 0
        jp done
speed:  lget.p ch
        iget.w Channel.speed
        jp done
waiting:
        lget.p ch
        iget.p Channel.received
        call used
        jp done
free:   lget.p ch
        iget.p Channel.toSend
        call room
done:   ret

.proc getc(ch Channel) int16
        jp test
sleep:  wait                    ; it may wake for any reason, so look again
test:   lget.p ch
        iget.p Channel.received
        call used
        jp0 sleep
        di                      ; irpt must not see the index move before the byte
        lget.p ch
        iget.p Channel.received
        call take
        call irpt
        ret

.proc putc(ch Channel, c int16)
        jp test
sleep:  wait
test:   lget.p ch
        iget.p Channel.toSend
        call room
        jp0 sleep
        di
        lget.p ch
        iget.p Channel.toSend
        lget.w c
        call put
        call irpt
        ret

; gets and puts move what they can at once, and never wait. They need no di: only
; they move their index, and do so after the copy, which wraps around the ring.
.proc gets(ch Channel, data int8[], start int16, end int16) int16
        .local r Ring, n int16
        lget.p ch
        iget.p Channel.received
        lvar r
        set.p
        lget.w end              ; n = min(end - start, used(r))
        lget.w start
        sub
        lget.p r
        call used
        min
        lset.w n
        lget.p r                ; from the ring
        iget.p Ring.bytes
        lget.p r
        iget.w Ring.got
        ival.b RING_SIZE - 1
        and
        lget.p data             ; to data
        lget.w start
        lget.w n
        copy.b
        lget.w n
        lget.p r
        ivar Ring.got
        addgl.w
        call irpt
        lget.w n
        ret

.proc puts(ch Channel, data int8[], start int16, end int16) int16
        .local r Ring, n int16
        lget.p ch
        iget.p Channel.toSend
        lvar r
        set.p
        lget.w end              ; n = min(end - start, room(r))
        lget.w start
        sub
        lget.p r
        call room
        min
        lset.w n
        lget.p data             ; from data
        lget.w start
        lget.p r                ; to the ring
        iget.p Ring.bytes
        lget.p r
        iget.w Ring.put
        ival.b RING_SIZE - 1
        and
        lget.w n
        copy.b
        lget.w n
        lget.p r
        ivar Ring.put
        addgl.w
        call irpt
        lget.w n
        ret

; ---- Boot. What follows the last public procedure is purged afterwards. ----

.proc fillRing(r Ring)
        ival.b RING_SIZE
        alloc.b
        lget.p r
        ivar Ring.bytes
        set.p
        ret

.proc init()
        alloc.S Channel
        gvar channelA
        set.p
        alloc.S Ring
        gget.p channelA
        ivar Channel.received
        set.p
        alloc.S Ring
        gget.p channelA
        ivar Channel.toSend
        set.p
        gget.p channelA
        iget.p Channel.received
        call fillRing
        gget.p channelA
        iget.p Channel.toSend
        call fillRing
        gget.p channelA
        call reset
        ret

; main echoes one line, for "retrovm run driver.asm".
.command main()
        .local c int8
next:   gget.p channelA
        call getc
        lset.b c
        gget.p channelA
        lget.b c
        call putc
        lget.b c
        ival.b '\n'
        ne
        jp1 next
drain:  gget.p channelA
        iget.p Channel.toSend
        call used
        jp0 done
        wait
        jp drain
done:   ret
