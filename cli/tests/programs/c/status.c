// The CSR instructions, and what a trap and mret do to mstatus. Each processor has its own CSRs.
#include "machine.h"

#define ENABLES (MSTATUS_MIE | MSTATUS_MPIE)

static word in_handler[CPUS];

static HANDLER skip_ecall(void) {
    in_handler[READ_CSR(mhartid)] = READ_CSR(mstatus);
    WRITE_CSR(mepc, READ_CSR(mepc) + 4);
}

// Runs a CSR instruction on mscratch, and checks what it read and what it left.
#define STEP(instruction, operand, before, after)                                                  \
    do {                                                                                           \
        u32 old;                                                                                   \
        __asm__ volatile(instruction : "=r"(old) : "r"(operand));                                  \
        CHECK_EQUAL(old, before);                                                                  \
        CHECK_EQUAL(READ_CSR(mscratch), after);                                                    \
    } while (0)

void test(u32 cpu) {
    CHECK_EQUAL(READ_CSR(mstatus) & MSTATUS_MIE, 0);

    WRITE_CSR(mscratch, cpu);
    WRITE_CSR(mepc, cpu * 8 + 2);
    WRITE_CSR(mcause, cpu % 8);
    WRITE_CSR(mtval, ~cpu);
    barrier();
    CHECK_EQUAL(READ_CSR(mepc), cpu * 8 + 2);
    CHECK_EQUAL(READ_CSR(mcause), cpu % 8);
    CHECK_EQUAL(READ_CSR(mtval), ~cpu);

    STEP("csrrw %0, mscratch, %1", 0xF0F0F0F0, cpu, 0xF0F0F0F0);
    STEP("csrrs %0, mscratch, %1", 0xFF, 0xF0F0F0F0, 0xF0F0F0FF);
    STEP("csrrc %0, mscratch, %1", 0xFF000000, 0xF0F0F0FF, 0x00F0F0FF);
    STEP("csrrci %0, mscratch, 17", 0, 0x00F0F0FF, 0x00F0F0EE);
    STEP("csrrwi %0, mscratch, 24", 0, 0x00F0F0EE, 24);
    STEP("csrrsi %0, mscratch, 3", 0, 24, 27);

    WRITE_CSR(mepc, ~0u);
    CHECK_EQUAL(READ_CSR(mepc), ~1u);

    WRITE_CSR(mtvec, skip_ecall);
    CHECK_EQUAL(READ_CSR(mtvec), (u32)skip_ecall);
    for (u32 i = 0; i < 4; i++) {
        const u32 enabled = (cpu + i) & 1, previous = (cpu + i) >> 1 & 1;
        WRITE_CSR(mstatus, enabled * MSTATUS_MIE | previous * MSTATUS_MPIE);
        __asm__ volatile("ecall" ::: "memory");
        CHECK_EQUAL(in_handler[cpu], MSTATUS_MPP | enabled * MSTATUS_MPIE);
        CHECK_EQUAL(READ_CSR(mstatus) & ENABLES, MSTATUS_MPIE | enabled * MSTATUS_MIE);
    }
}
