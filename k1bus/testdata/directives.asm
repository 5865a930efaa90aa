.machine k1bus
.board "TEST"
.class video, keyboard
.requires a4a5, burst
.cycle 64
.priority 12
.subdevices 1
.device "tty"
.card "Café"
.version "2.0"
.copyright "none"
.license "MIT"
.help "one"
.help "two"
.struct Node
.member key int8, next Node
.global root Node, table int16[]
.proc key(root Node) int16
        lget.p root
        iget.b Node.key
        ret
.proc init()
        ret
.command "a b"()
.local top int8
top: L0: jp top
        ret
.chunk 'z'
.byte 1, 2
.trailer
.fill 3, $FF
