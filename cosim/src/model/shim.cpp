// The run loop of the whole machine. It clocks Verilator's model until something happens that the
// host must judge. shim.rs declares the same structures and functions for Rust.

#include "Vms8701.h"
#include "verilated.h"
#include "verilated_syms.h"

#include <algorithm>
#include <cstdint>
#include <mutex>
#include <vector>

#define EXPORT extern "C" __attribute__((visibility("default")))

constexpr unsigned MAX_CPUS = 64;
// In one cycle each cluster can show a mark, end a transaction and change a watched word, and four
// events are global.
constexpr unsigned MAX_EVENTS = 64;
constexpr unsigned CYCLES_PER_BIT = 2;
constexpr unsigned RESET_CYCLES = 4;

enum Kind : uint32_t { MARK, TRAP, BYTE, FINISH, WINDOW_START, WATCH, TRANSACTION };

struct Event {
    uint32_t kind, cpu, code, value;
    // Only a transaction has these.
    uint32_t address, read;
};

// The variables of a cluster's bus. Every access of a processor passes there.
struct Tap {
    const uint32_t *address, *written, *read;
    const uint8_t *cpu, *operation, *lanes, *writes, *ack, *err, *rty;
};

// What the host sees. It owns this, and lends it to each call.
struct Seen {
    uint64_t cycle;
    uint64_t last_active;
    uint64_t instructions[MAX_CPUS];
    // System-bus transactions since reset.
    uint64_t traffic[MAX_CPUS];
    uint32_t pc[MAX_CPUS];
    // The host sets this to make transactions events.
    uint32_t listening;
    uint32_t sending;
    uint32_t count;
    Event events[MAX_EVENTS];

    void add(Kind kind, uint32_t value, uint32_t cpu = 0, uint32_t code = 0, uint32_t address = 0,
             uint32_t read = 0) {
        if (count < MAX_EVENTS) {
            events[count++] = {kind, cpu, code, value, address, read};
        }
    }
};

namespace {

// A word of memory whose changes are events.
struct Watch {
    const uint16_t *low, *high;
    uint32_t last;

    uint32_t now() const { return static_cast<uint32_t>(*high) << 16 | *low; }
};

// The far end of the serial line: 8N1, in step with the machine's clock.
struct Receiver {
    // Cycles since the start bit began, or 0 when the line is idle.
    unsigned age = 0;
    uint32_t byte = 0;

    void sample(bool line, Seen &seen) {
        if (age == 0 && line) {
            return;
        }
        const unsigned bit = age / CYCLES_PER_BIT;
        if (age++ % CYCLES_PER_BIT != CYCLES_PER_BIT / 2) {
            return;
        }
        if (bit <= 8) {
            byte = byte >> 1 | static_cast<uint32_t>(line) << 7;
        } else {
            seen.add(BYTE, byte);
            age = 0;
        }
    }
};

// Without this, Verilator starts a pool of idle threads for every simulation.
struct Context : VerilatedContext {
    Context() { threads(1); }
};

// Verilator's tables of names are shared, and not safe to change from two threads.
std::mutex tables;

} // namespace

struct Simulation {
    Context context;
    Vms8701 top{&context, "TOP"};
    Receiver receiver;
    std::vector<Watch> watches;
    std::vector<Tap> taps;
    const uint8_t *system_done = nullptr, *system_cpu = nullptr;
    bool finished = false;

    void tick() {
        top.clock = 1;
        top.eval();
        top.clock = 0;
        top.eval();
    }

    void listen(Seen &seen) const {
        for (const Tap &bus : taps) {
            if (*bus.ack | *bus.err | *bus.rty) {
                const uint32_t code = *bus.operation | *bus.lanes << 4 | *bus.writes << 8 |
                                      *bus.err << 9 | *bus.rty << 10;
                seen.add(TRANSACTION, *bus.written, *bus.cpu, code, *bus.address, *bus.read);
            }
        }
    }

    // Reads the outputs as they stand just before a rising edge.
    void sample(Seen &seen) {
#define TRACE(k)                                                                                   \
    if (top.trace_##k##_present) {                                                                 \
        const uint32_t cpu = top.trace_##k##_cpu;                                                  \
        seen.pc[cpu] = top.trace_##k##_pc;                                                         \
        seen.instructions[cpu] += top.trace_##k##_retired & top.measuring;                         \
        if (top.trace_##k##_retired | top.trace_##k##_trapped) {                                   \
            seen.last_active = seen.cycle;                                                         \
        }                                                                                          \
        if (top.trace_##k##_marked) {                                                              \
            seen.add(MARK, top.trace_##k##_value, cpu, top.trace_##k##_code);                      \
        } else if (top.trace_##k##_trapped && top.trace_##k##_fatal) {                             \
            seen.add(TRAP, top.trace_##k##_value, cpu, top.trace_##k##_code);                      \
        }                                                                                          \
    }
#include "clusters.inc"
#undef TRACE

        seen.traffic[*system_cpu] += *system_done;
        if (seen.listening) {
            listen(seen);
        }
        if (top.window_start) {
            std::fill_n(seen.instructions, MAX_CPUS, 0);
            seen.add(WINDOW_START, 0);
        }
        if (top.finished && !finished) {
            finished = true;
            seen.add(FINISH, top.finish_word);
        }
        receiver.sample(top.uart_tx, seen);
        for (Watch &watch : watches) {
            if (watch.now() != watch.last) {
                watch.last = watch.now();
                seen.add(WATCH, watch.last);
            }
        }
    }
};

// A machine just after power-up, with its `initial` blocks done.
EXPORT Simulation *ms8701_create() {
    const std::lock_guard<std::mutex> guard{tables};
    auto *simulation = new Simulation;
    Vms8701 &top = simulation->top;
    top.clock = 0;
    top.reset = 1;
    top.hold = 0;
    top.uart_divisor = CYCLES_PER_BIT;
    top.uart_rx = 1;
    top.eval();
    return simulation;
}

EXPORT void ms8701_destroy(Simulation *simulation) {
    const std::lock_guard<std::mutex> guard{tables};
    // The model takes its names out of the thread's context, which may be another simulation's.
    Verilated::threadContextp(&simulation->context);
    delete simulation;
}

// The storage of a public variable, or null if there is none of that name and size.
EXPORT void *ms8701_variable(Simulation *simulation, const char *scope, const char *name,
                             size_t bytes) {
    const VerilatedScope *found = simulation->context.scopeFind(scope);
    const VerilatedVar *variable = found ? found->varFind(name) : nullptr;
    return variable && variable->totalSize() == bytes ? variable->datap() : nullptr;
}

EXPORT void ms8701_watch(Simulation *simulation, const uint16_t *low, const uint16_t *high) {
    Watch watch{low, high, 0};
    watch.last = watch.now();
    simulation->watches.push_back(watch);
}

// Must come before the first run.
EXPORT void ms8701_tap(Simulation *simulation, const uint8_t *system_done,
                       const uint8_t *system_cpu, const Tap *taps, size_t clusters) {
    simulation->system_done = system_done;
    simulation->system_cpu = system_cpu;
    simulation->taps.assign(taps, taps + clusters);
}

EXPORT void ms8701_reset(Simulation *simulation) {
    Verilated::threadContextp(&simulation->context);
    simulation->top.reset = 1;
    for (unsigned i = 0; i < RESET_CYCLES; i++) {
        simulation->tick();
    }
    simulation->top.reset = 0;
}

// Runs to the end of the first cycle that has events, or until `seen->cycle` reaches `until`.
EXPORT void ms8701_run(Simulation *simulation, Seen *seen, uint64_t until, uint64_t hold) {
    Verilated::threadContextp(&simulation->context);
    simulation->top.hold = hold;
    seen->count = 0;
    while (seen->count == 0 && seen->cycle < until) {
        simulation->sample(*seen);
        simulation->tick();
        seen->cycle++;
    }
    seen->sending = simulation->top.uart_busy || simulation->receiver.age != 0;
}
