.machine pl0
        INT 0, 3
        LIT 0, 1
        LIT 0, 0
        OPR 0, DIV
