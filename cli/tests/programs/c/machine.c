// The support that machine.h declares, and the two ends that start.S jumps to.
#include "machine.h"

static word arrivals, failures;

void print(const char *text) {
    while (*text) {
        *UART = *text++;
    }
}

void print_word(u32 value) {
    for (int shift = 28; shift >= 0; shift -= 4) {
        *UART = "0123456789abcdef"[value >> shift & 15];
    }
    *UART = ' ';
}

static void fail(const char *legend, u32 first, u32 second, u32 third) {
    if (ATOMIC(amoadd, &failures, 1) == 0) {
        print(legend);
        print_word(READ_CSR(mhartid));
        print_word(first);
        print_word(second);
        print_word(third);
        *FINISHER = 1 << 16 | 0x3333;
    }
    for (;;) {
    }
}

void check_equal(u32 actual, u32 expected, u32 line) {
    if (actual != expected) {
        u32 decimal = line / 100 << 8 | line / 10 % 10 << 4 | line % 10;
        fail("failed check (processor, line, actual, expected): ", decimal, actual, expected);
    }
}

__attribute__((aligned(4))) void unexpected_trap(void) {
    fail("unexpected trap (processor, mcause, mepc, mtval): ", READ_CSR(mcause), READ_CSR(mepc),
         READ_CSR(mtval));
}

void idle(u32 turns) {
    while (turns--) {
        __asm__ volatile("");
    }
}

void barrier(void) {
    u32 everyone = (ATOMIC(amoadd, &arrivals, 1) / CPUS + 1) * CPUS;
    while (arrivals < everyone) {
        idle(4 * CPUS);
    }
}

void cancel_timer(u32 cpu) { MTIMECMP[2 * cpu + 1] = ~0u; }

void set_timer(u32 cpu, u32 cycles) {
    cancel_timer(cpu);
    MTIMECMP[2 * cpu] = MTIME[0] + cycles;
    MTIMECMP[2 * cpu + 1] = 0;
}

void finish(void) {
    static word finished;
    if (ATOMIC(amoadd, &finished, 1) == CPUS - 1) {
        *FINISHER = 0x5555;
    }
    for (;;) {
    }
}
