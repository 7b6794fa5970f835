// The `counter` workload for the lock in lock.h: lock, increment a shared variable, unlock, think.
#include "lock.h"

// Cycles in which every processor of a cluster sees the start time and reaches its wait.
#define NOTICE 512
// Cycles by which the window opens before the start time.
#define LEAD 20

volatile struct ms8701_parameters ms8701_parameters;

const struct ms8701_settings ms8701_settings = {
    .primitive = {LOCK_SETTINGS},
    .workload = {{"think", 8, 0, 1000000}, {"skew", 16, 0, 1000000}},
};

struct shared {
    struct lock lock;
    volatile unsigned counter;
    atomic_uint ready, done;
};

// The shared data is at this variable's offset if its home is a cluster's memory.
static struct shared in_cluster;
static volatile unsigned start_time;

static struct shared *find_shared(void) {
    unsigned home = ms8701_parameters.home;
    unsigned offset = (unsigned)&in_cluster % MS8701_MEMORY_WINDOW;
    return (struct shared *)(home == MS8701_MANAGEMENT_MEMORY ? home : home + offset);
}

// Tells the host the lock's name, for the trace, and which word to check at the end.
static void declare(struct shared *shared) {
    static const char name[] = "counter";
    MS8701_MARK(MS8701_MARK_ARGUMENT, name);
    MS8701_MARK(MS8701_MARK_ARGUMENT, sizeof name - 1);
    MS8701_MARK(MS8701_MARK_NAME, &shared->lock);
    MS8701_MARK(MS8701_MARK_COUNTER, &shared->counter);
}

// Writes every cluster's start time, and returns the cycles that this took.
static unsigned post(unsigned time) {
    unsigned began = cycles();
    for (unsigned cluster = 0; cluster < count_clusters(); cluster++) {
        *(volatile unsigned *)copy_in(cluster, &start_time) = time;
    }
    atomic_thread_fence(memory_order_seq_cst);
    return cycles() - began;
}

static inline void wait_until(unsigned time) {
    while ((int)(cycles() - time) < 0) {
    }
}

// All wait for one time on their own cycle counters, so the buses are idle when the window opens.
static inline void open_window(struct shared *shared, unsigned last) {
    if (atomic_fetch_add(&shared->ready, 1) == last) {
        declare(shared);
        // Zero means that nothing is posted, so the first post only measures the time.
        unsigned delay = 2 * post(0) + NOTICE, time = (cycles() + delay) | 1;
        post(time);
        wait_until(time - LEAD);
        MS8701_MARK(MS8701_MARK_START, 0);
        wait_until(time);
    } else {
        while (start_time == 0) {
            pause(8);
        }
        wait_until(start_time);
    }
}

// A number from 0 to `most`, from a linear congruential generator.
static inline unsigned up_to(unsigned *state, unsigned most) {
    *state = *state * 1664525 + 1013904223;
    return (unsigned long long)*state * (most + 1) >> 32;
}

// Every processor starts here.
_Noreturn void run(void) {
    const unsigned last = ms8701_parameters.cpus - 1;
    const unsigned iterations = ms8701_parameters.iterations, critical = ms8701_parameters.critical;
    const unsigned think = ms8701_parameters.workload[0], skew = ms8701_parameters.workload[1];
    unsigned random = (ms8701_parameters.seed * MS8701_MAX_CPUS + cpu_id()) * 0x9E3779B9;
    struct shared *shared = find_shared();
    struct handle handle = lock_handle();

    open_window(shared, last);
    pause(up_to(&random, skew));
    for (unsigned step = 0; step < iterations; step++) {
        lock_acquire(&shared->lock, &handle);
        for (unsigned increment = 0; increment < critical; increment++) {
            shared->counter = shared->counter + 1;
        }
        lock_release(&shared->lock, &handle);
        pause(up_to(&random, think));
    }

    if (atomic_fetch_add_explicit(&shared->done, 1, RELAXED) == last) {
        MS8701_MARK(MS8701_MARK_STOP, 0);
        *(volatile unsigned *)MS8701_FINISHER = MS8701_FINISH_PASS;
    }
    for (;;) {
        __asm__ volatile("wfi");
    }
}
