// Every processor increments with LR/SC loops at once. Prints the final count and the failed SCs
// for a word in management memory, a word in a cluster's memory, and a word for each processor.
#include "machine.h"

enum { INCREMENTS = 3, HOME = CLUSTERS - 1 };

static word shared, separate[CPUS], failed[3];

static void increment(word *counter, word *failures) {
    u32 attempts = 0, value, refused;
    barrier();
    for (u32 i = 0; i < INCREMENTS; i++) {
        __asm__ volatile("1: lr.w %0, (%3)\n"
                         "   addi %0, %0, 1\n"
                         "   addi %2, %2, 1\n"
                         "   sc.w %1, %0, (%3)\n"
                         "   bnez %1, 1b"
                         : "=&r"(value), "=&r"(refused), "+&r"(attempts)
                         : "r"(counter)
                         : "memory");
    }
    ATOMIC(amoadd, failures, attempts - INCREMENTS);
}

void test(u32 cpu) {
    // Half of the home cluster uses the local address, and everyone else the global one.
    word *global = SPARE(CLUSTER_MEMORY(HOME));
    word *home = cpu / PER_CLUSTER == HOME && cpu % 2 ? SPARE(LOCAL_MEMORY) : global;

    increment(&shared, &failed[0]);
    increment(home, &failed[1]);
    increment(&separate[cpu], &failed[2]);
    barrier();
    CHECK_EQUAL(separate[cpu], INCREMENTS);

    if (cpu == 0) {
        u32 counts[] = {shared, *global, 0};
        for (u32 other = 0; other < CPUS; other++) {
            counts[2] += separate[other];
        }
        for (u32 i = 0; i < 3; i++) {
            print_word(counts[i]);
            print_word(failed[i]);
        }
    }
}
