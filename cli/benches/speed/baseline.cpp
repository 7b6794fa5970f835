// Clocks the baseline for the count of cycles in its argument. Prints the seconds that took, and
// how many stores the cores made to their own memories. Fails if a core trapped.
#include "Vbaseline.h"

#include <bitset>
#include <chrono>
#include <iostream>
#include <string>

static void tick(Vbaseline &model) {
    model.clock = 0;
    model.eval();
    model.clock = 1;
    model.eval();
}

int main(int argc, char **argv) {
    if (argc != 2) {
        std::cerr << "usage: baseline CYCLES\n";
        return 2;
    }
    const unsigned long cycles = std::stoul(argv[1]);

    Vbaseline model;
    model.reset = 1;
    for (int cycle = 0; cycle < 4; cycle++) {
        tick(model);
    }
    model.reset = 0;

    unsigned long stores = 0;
    const auto start = std::chrono::steady_clock::now();
    for (unsigned long cycle = 0; cycle < cycles; cycle++) {
        tick(model);
        stores += std::bitset<64>(model.stored).count();
    }
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;

    if (model.trapped != 0) {
        std::cerr << "a core trapped\n";
        return 1;
    }
    std::cout << seconds.count() << ' ' << stores << '\n';
}
