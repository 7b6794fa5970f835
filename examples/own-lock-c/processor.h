// What a lock needs from the machine, beyond the generated header.
#pragma once

#include "ms8701.h"
#include <stdatomic.h>

// GCC surrounds an access of any other order with fences, which this machine does not need. The
// marks keep the compiler from moving a critical section's accesses out of it.
#define RELAXED memory_order_relaxed

static inline unsigned cpu_id(void) {
    unsigned id = 0;
    __asm__ volatile("csrr %0, mhartid" : "=r"(id));
    return id;
}

static inline unsigned cycles(void) {
    unsigned now = 0;
    __asm__ volatile("csrr %0, mcycle" : "=r"(now)::"memory");
    return now;
}

// Waits for two instructions a unit, without touching memory.
static inline void pause(unsigned units) {
    __asm__ volatile("beqz %0, 2f; 1: addi %0, %0, -1; bnez %0, 1b; 2:" : "+r"(units)::"memory");
}

static inline unsigned count_clusters(void) {
    return (ms8701_parameters.cpus - 1) / ms8701_parameters.per_cluster + 1;
}

// A cluster's copy of a static variable, at an address that every processor can use.
static inline void *copy_in(unsigned cluster, const volatile void *variable) {
    return (void *)(MS8701_CLUSTER_MEMORY(cluster) + (unsigned)variable % MS8701_MEMORY_WINDOW);
}
