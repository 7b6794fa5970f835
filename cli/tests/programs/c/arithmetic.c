// All processors of a cluster divide and multiply at once. Prints a digest of each one's results,
// which the host works out too.
#include "machine.h"

enum { ROUNDS = 200 };

static word digests[CPUS];

// Operands of every length, and often the ones at which division has special cases.
static u32 operand(u32 random) {
    static const u32 special[] = {0, 1, ~0u, 0x80000000};
    return random % 4 == 0 ? special[random >> 2 & 3] : (u32)((int)random >> (random >> 2 & 31));
}

void test(u32 cpu) {
    u32 random = cpu + 1, digest = 0;
    barrier();
    for (u32 round = 0; round < ROUNDS; round++) {
        const u32 a = operand(random = xorshift(random));
        const u32 b = operand(random = xorshift(random));
        const u32 results[] = {COMPUTE(div, a, b),    COMPUTE(divu, a, b), COMPUTE(rem, a, b),
                               COMPUTE(remu, a, b),   COMPUTE(mul, a, b),  COMPUTE(mulh, a, b),
                               COMPUTE(mulhsu, a, b), COMPUTE(mulhu, a, b)};
        for (u32 i = 0; i < 8; i++) {
            digest = xorshift(digest) + results[i];
        }
    }
    digests[cpu] = digest;
    barrier();
    for (u32 other = 0; cpu == 0 && other < CPUS; other++) {
        print_word(digests[other]);
    }
}
