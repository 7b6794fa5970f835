# Every processor takes a stack, runs `test`, and reports that it got through.
    .section .start, "ax"
    .globl _start
_start:
    csrr a0, mhartid
    addi t0, a0, 1
    slli t0, t0, 9
    la   sp, stacks
    add  sp, sp, t0
    la   t0, unexpected_trap
    csrw mtvec, t0
    call test
    tail finish
