// Each mhartid exists once. Prints, for each cluster, a mask of the processors whose local memory
// is that cluster's.
#include "machine.h"

static word seen[CPUS];

void test(u32 cpu) {
    CHECK(cpu < CPUS);
    CHECK_EQUAL(ATOMIC(amoadd, &seen[cpu], 1), 0);
    ATOMIC(amoor, SPARE(LOCAL_MEMORY) + cpu / 32, 1u << cpu % 32);
    barrier();
    for (u32 cluster = 0; cpu == 0 && cluster < CLUSTERS; cluster++) {
        print_word(SPARE(CLUSTER_MEMORY(cluster))[0]);
        print_word(SPARE(CLUSTER_MEMORY(cluster))[1]);
    }
}
