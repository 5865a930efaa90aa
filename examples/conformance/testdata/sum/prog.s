.machine pl0
; Prints the sum of two numbers.
        INT 0, 3
        CSP 0, NUMIN
        CSP 0, NUMIN
        OPR 0, ADD
        CSP 0, NUMOUT
        LIT 0, 10
        CSP 0, CHOUT
        OPR 0, RET
