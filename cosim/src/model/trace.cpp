// Follows shim.cpp in a traced model. It hands Verilator's dump of every signal to the host as VCD
// text, a cycle at a time. tracer.rs declares the same functions for Rust.

#include "verilated_vcd_c.h"

#include <string>

struct Tracer : VerilatedVcdFile {
    std::string written, lent;
    uint64_t dumps = 0;
    VerilatedVcdC vcd{this};

    bool open(const std::string &) override { return true; }
    void close() override {}
    ssize_t write(const char *bytes, ssize_t count) override {
        written.append(bytes, count);
        return count;
    }
};

EXPORT Tracer *ms8701_trace_open(Simulation *simulation) {
    const std::lock_guard<std::mutex> guard{tables};
    Verilated::threadContextp(&simulation->context);
    simulation->context.traceEverOn(true);
    auto *tracer = new Tracer;
    simulation->top.trace(&tracer->vcd, 99);
    tracer->vcd.open("host");
    return tracer;
}

// The text since the last call, which stays valid until the next. With `dump`, it ends with the
// signals that have changed: all of them, the first time.
EXPORT const char *ms8701_trace_take(Tracer *tracer, bool dump, size_t *length) {
    if (dump) {
        tracer->vcd.dump(tracer->dumps++);
    }
    tracer->vcd.flush();
    tracer->lent.swap(tracer->written);
    tracer->written.clear();
    *length = tracer->lent.size();
    return tracer->lent.data();
}

EXPORT void ms8701_trace_close(Tracer *tracer) {
    const std::lock_guard<std::mutex> guard{tables};
    tracer->vcd.close();
    delete tracer;
}
