// What the test programs share. The compiler's command line defines CPUS and PER_CLUSTER.
// The addresses are written out, not generated, so that a change to the memory map fails here.
#pragma once

typedef unsigned int u32;
typedef unsigned long long u64;
typedef volatile u32 word;

#define CLUSTERS ((CPUS + PER_CLUSTER - 1) / PER_CLUSTER)
#define MEMORY_BYTES 0x10000u

#define FINISHER ((word *)0x00100000)
#define MSIP ((word *)0x02000000)
#define MTIMECMP ((word *)0x02004000)
#define MTIME ((word *)0x0200BFF8)
#define UART ((volatile unsigned char *)0x10000000)
#define METERS ((word *)0x11000000)
#define LOCAL_MEMORY 0x80000000u
#define CLUSTER_MEMORY(k) (0x90000000u + (k)*0x100000u)
#define MANAGEMENT_MEMORY 0xA0000000u

// Words that no program's code, stacks or variables use, in the memory that starts at `base`.
#define SPARE(base) ((word *)((base) + 0xC000))

enum { MSTATUS_MIE = 1 << 3, MSTATUS_MPIE = 1 << 7, MSTATUS_MPP = 3 << 11 };
enum { SOFTWARE = 3, TIMER = 7 };
#define INTERRUPT 0x80000000u

#define READ_CSR(csr)                                                                              \
    ({                                                                                             \
        u32 value_;                                                                                \
        __asm__ volatile("csrr %0, " #csr : "=r"(value_)::"memory");                               \
        value_;                                                                                    \
    })
#define WRITE_CSR(csr, value) __asm__ volatile("csrw " #csr ", %0" ::"r"(value) : "memory")
#define SET_CSR(csr, bits) __asm__ volatile("csrs " #csr ", %0" ::"r"(bits) : "memory")
#define CLEAR_CSR(csr, bits) __asm__ volatile("csrc " #csr ", %0" ::"r"(bits) : "memory")

// One instruction of the form `op result, value, (address)`: an AMO, or SC.
#define ATOMIC(op, address, value)                                                                 \
    ({                                                                                             \
        u32 result_;                                                                               \
        __asm__ volatile(#op ".w %0, %2, (%1)"                                                     \
                         : "=r"(result_)                                                           \
                         : "r"(address), "r"(value)                                                \
                         : "memory");                                                              \
        result_;                                                                                   \
    })

// One instruction of the form `op result, a, b`, which the compiler cannot work out ahead.
#define COMPUTE(op, a, b)                                                                          \
    ({                                                                                             \
        u32 result_;                                                                               \
        __asm__ volatile(#op " %0, %1, %2" : "=r"(result_) : "r"(a), "r"(b));                      \
        result_;                                                                                   \
    })

#define HANDLER __attribute__((interrupt("machine"), aligned(4))) void

// A failed check prints its line and both values, and fails the run.
#define CHECK_EQUAL(actual, expected) check_equal((actual), (expected), __LINE__)
#define CHECK(condition) CHECK_EQUAL(!!(condition), 1)

// Each program defines this, and every processor runs it. The run passes when all have returned.
void test(u32 cpu);

void check_equal(u32 actual, u32 expected, u32 line);
void print(const char *text);
// Prints eight hexadecimal digits and a space.
void print_word(u32 value);
// Returns once every processor has called it.
void barrier(void);
// Spends time without using a bus.
void idle(u32 turns);
// Asks for a timer interrupt in this many cycles.
void set_timer(u32 cpu, u32 cycles);
void cancel_timer(u32 cpu);

static inline u32 xorshift(u32 state) {
    state ^= state << 13;
    state ^= state >> 17;
    return state ^ state << 5;
}
