; Euclid's algorithm: the greatest common divisor of a and b.
.machine tiny

again:  LOAD b
        LOAD a
        LOAD b
        MOD
        STORE b         ; a, b = b, a mod b
        STORE a
        LOAD b
        JNZ again
        LOAD a
        PRINT
        HALT

a:      .word 1071
b:      .word 462
