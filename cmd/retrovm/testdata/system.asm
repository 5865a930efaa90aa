.machine ucsd

; An operating system that obeys one key at a time: w writes to its disk, l loops,
; f faults beyond help, and q ends. It shows a control key with 96 added.
.segment SYSTEM, 0

.proc 1, level=-1, locals=20
        SLDC 1
        LPA "\x0c\x1e\x25\x22ready>"
        SLDC 0
        SLDC 10
        SLDC 0
        SLDC 0
        CSP UNITWRITE
again:  CLP 3
        UJP again
        XIT

; EXECERROR
.proc 2, level=0
        SLDC 1
        LPA "error"
        SLDC 0
        SLDC 5
        SLDC 0
        SLDC 0
        CSP UNITWRITE
        SLDC 0
        SLDC 3
        CSP EXIT
exit:   RBP 0

.proc 3, level=0, locals=4
        SLDC 0
        STL 1
        SLDC 2
        LLA 1
        SLDC 0
        SLDC 1
        SLDC 0
        SLDC 0
        CSP UNITREAD
        SLDL 1
        SLDC 'w'
        EFJ show
        SLDC 4
        LPA "written"
        SLDC 0
        SLDC 7
        SLDC 0
        SLDC 0
        CSP UNITWRITE
show:   SLDL 1
        SLDC 96
        LOR
        STL 2
        SLDC 1
        LLA 2
        SLDC 0
        SLDC 1
        SLDC 0
        SLDC 0
        CSP UNITWRITE
loop:   SLDL 1
        SLDC 'l'
        NFJ loop
        SLDL 1
        SLDC 'f'
        EFJ quit
        STL 1                   ; no system has a number for a stack underflow
        STL 1
        STL 1
quit:   SLDL 1
        SLDC 'q'
        EFJ exit
        XIT
exit:   RBP 0
.end
