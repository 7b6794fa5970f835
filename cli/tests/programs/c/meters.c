// Makes a known number of transactions in a measured window, and prints the hardware's counters.
#include "machine.h"

#define START() WRITE_CSR(0x7C0, 0)
#define STOP() WRITE_CSR(0x7C1, 0)

void test(u32 cpu) {
    // The others spin without using a bus, once they have reported that they are through.
    if (cpu != 0) {
        return;
    }
    idle(200);
    START();
    idle(5);
    for (u32 i = 0; i < 10; i++) {
        *SPARE(LOCAL_MEMORY) = i;
        *SPARE(CLUSTER_MEMORY(0)) = i;
        ATOMIC(amoadd, SPARE(MANAGEMENT_MEMORY), 1);
        ATOMIC(amoadd, SPARE(CLUSTER_MEMORY(1)), 1);
        (void)*SPARE(CLUSTER_MEMORY(1));
    }
    idle(5);
    STOP();
    idle(5);

    print_word(METERS[0]);
    for (u32 i = 0; i < 2 * (1 + CLUSTERS); i++) {
        print_word(METERS[2 + i]);
    }
}
