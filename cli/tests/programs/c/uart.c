// Every processor sends eight characters of its own, eight times, all at once. The even ones wait
// for the line status, and the odd ones rely on the hardware to hold a write until there is room.
#include "machine.h"

enum { RECEIVED = 1 << 0, CAN_SEND = 1 << 5 };

void test(u32 cpu) {
    CHECK_EQUAL(UART[5] & (RECEIVED | CAN_SEND), CAN_SEND);
    barrier();
    for (u32 i = 0; i < 64; i++) {
        while (cpu % 2 == 0 && !(UART[5] & CAN_SEND)) {
        }
        *UART = '(' + cpu * 8 + i % 8;
    }
}
