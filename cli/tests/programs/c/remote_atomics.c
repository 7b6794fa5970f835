// Every processor does atomics on every cluster's memory, so that requests cross in both
// directions through every bridge at once. Prints each cluster's sum.
#include "machine.h"

enum { ROUNDS = 3 };
enum { SUM, TICKET, PARITY, HIGHEST };

static word ticket_total;

void test(u32 cpu) {
    u32 tickets = 0;
    for (u32 turn = 0; turn < ROUNDS * CLUSTERS; turn++) {
        u32 cluster = (cpu + turn) % CLUSTERS;
        word *words = SPARE(CLUSTER_MEMORY(cluster));
        ATOMIC(amoadd, &words[SUM], (cpu + 1) * (cluster + 1));
        tickets += ATOMIC(amoadd, &words[TICKET], 1);
        ATOMIC(amoxor, &words[PARITY], xorshift(cpu + 1));
        ATOMIC(amomaxu, &words[HIGHEST], cpu + cluster);
    }
    ATOMIC(amoadd, &ticket_total, tickets);
    barrier();

    // Each processor finds its own cluster's results at the local address.
    const u32 cluster = cpu / PER_CLUSTER, visits = ROUNDS * CPUS;
    word *words = SPARE(LOCAL_MEMORY);
    u32 parity = 0;
    for (u32 other = 0; other < CPUS; other++) {
        parity ^= ROUNDS % 2 * xorshift(other + 1);
    }
    CHECK_EQUAL(words[SUM], visits * (CPUS + 1) / 2 * (cluster + 1));
    CHECK_EQUAL(words[TICKET], visits);
    CHECK_EQUAL(words[PARITY], parity);
    CHECK_EQUAL(words[HIGHEST], CPUS - 1 + cluster);
    // Each memory gave out each ticket once.
    CHECK_EQUAL(ticket_total, CLUSTERS * visits * (visits - 1) / 2);

    for (u32 k = 0; cpu == 0 && k < CLUSTERS; k++) {
        print_word(SPARE(CLUSTER_MEMORY(k))[SUM]);
    }
}
