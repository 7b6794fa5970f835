// A ticket lock with a display in every cluster. Replace this file to measure another lock.
//
// Idea: a waiter watches its own cluster's display, so it leaves the system bus alone. The holder
// pays instead: a release advances every display.
#pragma once

#include "processor.h"

// What `--set` can change: name, default, least and greatest value.
#define LOCK_SETTINGS                                                                              \
    { "pause", 4, 0, 1000000 }

// The shared part. It starts as zeros.
struct lock {
    atomic_uint taken;
};

// One processor's private part, which stays in registers.
struct handle {
    unsigned clusters, pause;
};

// How many releases have reached this cluster. A static serves, as the program has one lock.
static atomic_uint display;

static inline struct handle lock_handle(void) {
    return (struct handle){count_clusters(), ms8701_parameters.primitive[0]};
}

static inline void lock_acquire(struct lock *lock, const struct handle *handle) {
    // These two marks promise first come, first served, and the host holds us to it.
    MS8701_MARK(MS8701_MARK_REQUEST, lock);
#ifdef BROKEN
    // Another processor may load between our load and our store, and get the same ticket.
    unsigned ticket = atomic_load_explicit(&lock->taken, RELAXED);
    atomic_store_explicit(&lock->taken, ticket + 1, RELAXED);
#else
    unsigned ticket = atomic_fetch_add_explicit(&lock->taken, 1, RELAXED);
#endif
    MS8701_MARK(MS8701_MARK_DOORWAY, lock);
    while (atomic_load_explicit(&display, RELAXED) != ticket) {
        pause(handle->pause);
    }
    MS8701_MARK(MS8701_MARK_ENTER, lock);
}

static inline void lock_release(struct lock *lock, const struct handle *handle) {
    MS8701_MARK(MS8701_MARK_LEAVE, lock);
    // The next holder may release before this loop ends. Additions may arrive in either order,
    // where a late store would turn a display back.
    for (unsigned cluster = 0; cluster < handle->clusters; cluster++) {
        atomic_uint *copy = copy_in(cluster, &display);
        atomic_fetch_add_explicit(copy, 1, RELAXED);
    }
}
