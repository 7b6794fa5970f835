// One processor runs INSTRUCTION with no trap handler, at an address that it prints first.
#include "machine.h"

__attribute__((naked, noinline)) void culprit(void) { __asm__(INSTRUCTION); }

void test(u32 cpu) {
    if (cpu == 5) {
        print_word((u32)culprit);
        WRITE_CSR(mtvec, 0);
        culprit();
    }
}
