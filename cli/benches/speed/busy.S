# What every processor of both machines runs, for ever: seven instructions of arithmetic and
# control, one load and one store. The data is in the memory that holds the code.
    .globl _start
_start:
    li   a0, 0x80000800
    li   a1, 0x2545F491
1:  lw   a2, 0(a0)
    addi a2, a2, 1
    xor  a3, a2, a1
    slli a4, a3, 13
    add  a1, a1, a4
    srli a4, a1, 7
    xor  a1, a1, a4
    sw   a2, 0(a0)
    j    1b
