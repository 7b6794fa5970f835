// Processors 1 and up wait on empty words, and then on full ones. Meanwhile they must take timer
// interrupts, and processor 0 must get every bus as usual. It prints its slowest load's cycles.
#include "machine.h"

#define FULL_EMPTY ((word *)0x15000000)
#define IS_FULL ((word *)0x15000100)
#define TICKS 5

static word ticks[CPUS], passed[CPUS];
extern const char wait_load[], wait_store[];

static HANDLER on_timer(void) {
    u32 cpu = READ_CSR(mhartid);
    CHECK_EQUAL(READ_CSR(mcause), INTERRUPT | TIMER);
    CHECK_EQUAL(READ_CSR(mepc), (u32)(passed[cpu] ? wait_store : wait_load));
    if (++ticks[cpu] % TICKS) {
        set_timer(cpu, 1000);
    } else {
        cancel_timer(cpu);
    }
}

static void wait(u32 cpu) {
    u32 value;
    WRITE_CSR(mtvec, on_timer);
    SET_CSR(mie, 1 << TIMER);
    set_timer(cpu, 1000);
    SET_CSR(mstatus, MSTATUS_MIE);
    __asm__ volatile("wait_load: lw %0, (%1)" : "=r"(value) : "r"(&FULL_EMPTY[cpu]) : "memory");
    CHECK_EQUAL(value, 100 + cpu);
    passed[cpu] = 1;

    FULL_EMPTY[32 + cpu] = 1;
    set_timer(cpu, 1000);
    __asm__ volatile("wait_store: sw %0, (%1)" ::"r"(2), "r"(&FULL_EMPTY[32 + cpu]) : "memory");
    passed[cpu] = 2;
}

// Returns the cycles of the slowest load, once each waiter has had `due` interrupts.
static u32 watch(u32 due, u32 stage) {
    u32 slowest = 0;
    for (u32 cpu = 1; cpu < CPUS;) {
        u32 began = READ_CSR(mcycle), seen = ticks[cpu], took = READ_CSR(mcycle) - began;
        slowest = took > slowest ? took : slowest;
        if (seen == due) {
            CHECK_EQUAL(passed[cpu++], stage);
        }
    }
    return slowest;
}

void test(u32 cpu) {
    if (cpu != 0) {
        wait(cpu);
        return;
    }
    print_word(watch(TICKS, 0));
    for (cpu = 1; cpu < CPUS; cpu++) {
        CHECK_EQUAL(IS_FULL[cpu], 0);
        FULL_EMPTY[cpu] = 100 + cpu;
    }
    print_word(watch(2 * TICKS, 1));
    for (cpu = 1; cpu < CPUS; cpu++) {
        CHECK_EQUAL(IS_FULL[32 + cpu], 1);
        CHECK_EQUAL(FULL_EMPTY[32 + cpu], 1);
        CHECK_EQUAL(FULL_EMPTY[32 + cpu], 2);
    }
}
