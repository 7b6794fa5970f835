// The environment that the upstream ISA tests expect of a platform: how to start, and how to
// report. A test passes by writing 1 to `tohost`, and fails case n by writing 2n + 1.
// clang-format off
#pragma once

#define TESTNUM gp

#define RVTEST_RV32U
#define RVTEST_RV64U

// No test expects a trap. `mtvec` stays as reset left it, so one ends the run as `trap`.
#define RVTEST_CODE_BEGIN \
    .text; .globl _start; _start: li TESTNUM, 0;
#define RVTEST_CODE_END unimp

#define REPORT(reg) \
    fence; sw reg, tohost, t5; 99: j 99b;
#define RVTEST_PASS \
    li TESTNUM, 1; REPORT(TESTNUM)
// A failure before the first case would write 1, so it traps instead.
#define RVTEST_FAIL \
    bnez TESTNUM, 98f; unimp; 98: slli TESTNUM, TESTNUM, 1; ori TESTNUM, TESTNUM, 1; REPORT(TESTNUM)

#define RVTEST_DATA_BEGIN \
    .balign 16; .globl tohost; tohost: .word 0; .balign 16;
#define RVTEST_DATA_END
