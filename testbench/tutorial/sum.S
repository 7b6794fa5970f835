# Sends the numbers from `count` down to 1 to the device on the expansion port, and stores its sum.
    .globl _start
_start:
    li   a0, 0x20000000
    lw   a1, count
1:  sw   a1, (a0)
    addi a1, a1, -1
    bnez a1, 1b
    lw   a1, (a0)
    sw   a1, total, a2
    li   a0, 0x100000           # the finisher
    li   a1, 0x5555
    sw   a1, (a0)
2:  j    2b

    .data
    .balign 4
count: .word 10
total: .word 0
