// Every processor goes to sleep for good with stores in its buffer. The last is LAST, to `tohost`.
#include "machine.h"

word tohost;

void test(u32 cpu) {
    barrier();
    for (u32 index = 0; index < 3; index++) {
        SPARE(MANAGEMENT_MEMORY)[4 * cpu + index] = 1;
    }
    if (cpu == CPUS - 1) {
        tohost = LAST;
    }
    for (;;) {
        __asm__ volatile("wfi");
    }
}
