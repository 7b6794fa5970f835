# What surrounds a random program. After each round it prints the checksum, with the data in it.
    .globl _start
_start:
    .irp n, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,31
    li   x\n, \n
    .endr
    la   x30, handler
    csrw mtvec, x30
    .irp csr, mscratch, mepc, mcause, mtval
    csrw \csr, zero
    .endr
    la   x28, data
    li   x29, ROUNDS
round:
    BODY
.option rvc
    .set offset, 0
    .rept 32
    lw   x30, offset(x28); add x31, x31, x30; srli x30, x31, 13; xor x31, x31, x30
    .set offset, offset + 4
    .endr
    li   x1, 0x10000000         # the UART
    .irp shift, 0, 4, 8, 12, 16, 20, 24, 28
    srli x30, x31, \shift; andi x30, x30, 15; addi x30, x30, 'a'; sb x30, (x1)
    .endr
    li   x30, '\n'
    sb   x30, (x1)
    addi x29, x29, -1
    beqz x29, 1f
    j    round
1:  li   x1, 0x100000           # the finisher
    li   x30, 0x5555
    sw   x30, (x1)
2:  j    2b

# Takes the trap's state into the checksum, and resumes at x30.
    .balign 4
handler:
    csrrw x30, mepc, x30
    add  x31, x31, x30
    csrr x30, mstatus
    andi x30, x30, 0x88
    xor  x31, x31, x30
    csrr x30, mcause
    add  x31, x31, x30
    addi x30, x30, -1           # causes 1, 5 and 7 are the access faults
    beqz x30, 1f
    ori  x30, x30, 2
    addi x30, x30, -6
    beqz x30, 1f
    csrw mtval, zero
1:  csrr x30, mtval
    xor  x31, x31, x30
    mret

    .data
    .balign 4096
data:
    .zero 128
