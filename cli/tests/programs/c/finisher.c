// The last processor writes a word that means nothing to the finisher, then WORD, then the
// opposite verdict. Only WORD counts. A WORD of zero fails a check instead.
#include "machine.h"

void test(u32 cpu) {
    if (cpu == CPUS - 1) {
        CHECK(WORD != 0);
        *FINISHER = 0x1234;
        print("still running");
        *FINISHER = WORD;
        *FINISHER = WORD == 0x5555 ? 0x3333 : 0x5555;
    }
}
