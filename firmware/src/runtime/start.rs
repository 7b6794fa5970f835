//! The first instructions: give each processor a stack, and call the program's `ms8701_main`.
//!
//! `mtvec` stays zero, so that the hardware reports an unexpected trap with its address.

use super::{finish::FAILURE, memory::STACK_SHARE, parameters::BLOCK};
use core::{arch::global_asm, mem::offset_of};
use ms8701_map::{FINISH_FAIL, FINISHER, LOCAL_MEMORY, Parameters, UART};

/// The smallest stack with which a program may start.
const MIN_STACK: u32 = 256;

global_asm!(
    r#"
    .pushsection .ms8701_start, "ax"
    .option push
    .option arch, +m, +c
    .global ms8701_start
    .type ms8701_start, @function
ms8701_start:
    csrr a0, mhartid
    mv   tp, a0
    la   a1, {parameters}
    lw   a2, {cpus}(a1)
    bgeu a0, a2, 4f

    # The same sums as in `memory::stack_bytes`, with a sign.
    lw   a2, {cluster_bytes}(a1)
    li   sp, {local_memory}
    add  sp, sp, a2
    la   a2, ms8701_image_end
    sub  a2, sp, a2
    srai a2, a2, {stack_shift}
    andi a2, a2, -16
    li   a3, {min_stack}
    blt  a2, a3, 1f

    lw   a3, {per_cluster}(a1)
    remu a0, a0, a3
    mul  a0, a0, a2
    sub  sp, sp, a0
    tail ms8701_main

    # No room for stacks, so none for Rust: processor 0 says so from here.
1:  bnez a0, 4f
    la   a0, 5f
    li   a1, {uart}
2:  lbu  a2, 0(a0)
    beqz a2, 3f
    sb   a2, 0(a1)
    addi a0, a0, 1
    j    2b
3:  li   a0, {finisher}
    li   a1, {failure}
    sw   a1, 0(a0)
4:  wfi
    j    4b
    .size ms8701_start, . - ms8701_start
    .option pop
    .popsection

    .pushsection .rodata.ms8701_start, "a"
5:  .asciz "no room for stacks: make the cluster memory 2 KiB larger than the program\n"
    .popsection
    "#,
    parameters = sym BLOCK,
    cpus = const offset_of!(Parameters, cpus),
    per_cluster = const offset_of!(Parameters, per_cluster),
    cluster_bytes = const offset_of!(Parameters, cluster_bytes),
    local_memory = const LOCAL_MEMORY,
    stack_shift = const STACK_SHARE.ilog2(),
    min_stack = const MIN_STACK,
    uart = const UART,
    finisher = const FINISHER,
    failure = const (FAILURE as u32) << 16 | FINISH_FAIL,
);
