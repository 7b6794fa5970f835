// Gives each processor of a cluster its own stack, and calls `run`.
#include "ms8701.h"

#define STACK_BYTES 512

    .section .start, "ax"
    .globl _start
_start:
    // A cluster's processors have consecutive numbers, so the low bits tell them apart.
    csrr t0, mhartid
    andi t0, t0, MS8701_MAX_PER_CLUSTER - 1
    li   t1, STACK_BYTES
    mul  t0, t0, t1
    la   sp, stacks + STACK_BYTES
    add  sp, sp, t0
    tail run

    .bss
    .balign 16
stacks:
    .space MS8701_MAX_PER_CLUSTER * STACK_BYTES
