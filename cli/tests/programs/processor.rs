//! What the upstream ISA tests leave out: machine mode, and processors that share a pipeline.

use crate::{passes, words};

#[test]
fn each_processor_exists_once_and_in_its_cluster() {
    for (cpus, per_cluster) in [(1, 4), (4, 4), (7, 4), (10, 1), (64, 4)] {
        let masks = words(&passes("identity", cpus, per_cluster));
        let masks: Vec<_> =
            masks.chunks(2).map(|w| u64::from(w[1]) << 32 | u64::from(w[0])).collect();
        let mut expected = vec![0; cpus.div_ceil(per_cluster) as usize];
        (0..cpus).for_each(|cpu| expected[(cpu / per_cluster) as usize] |= 1 << cpu);
        assert_eq!(masks, expected);
    }
}

#[test]
fn every_exception_has_its_cause_address_and_value() {
    passes("exceptions", 7, 4);
}

#[test]
fn csr_instructions_and_mstatus_follow_the_specification() {
    passes("status", 7, 4);
}

#[test]
fn an_instruction_takes_four_cycles_and_the_counters_say_so() {
    passes("counters", 4, 4);
}

#[test]
fn interrupts_are_masked_and_ordered_and_wake_a_sleeper() {
    passes("interrupts", 7, 4);
}

#[test]
fn an_interrupt_loses_and_repeats_no_instruction() {
    let printed = words(&passes("interrupt_storm", 7, 4));
    assert_eq!(printed[0], 7 * 2 * 150);
    assert!(printed[1] > 500, "only {} interrupts came", printed[1]);
}

#[test]
fn processors_that_multiply_and_divide_at_once_get_their_own_results() {
    assert_eq!(words(&passes("arithmetic", 4, 4)), (0..4).map(digest).collect::<Vec<_>>());
}

/// What `arithmetic.c` must print for `cpu`.
fn digest(cpu: u32) -> u32 {
    let mut random = cpu + 1;
    let mut operand = || {
        random = xorshift(random);
        match random % 4 {
            0 => [0, 1, u32::MAX, 1 << 31][(random >> 2 & 3) as usize],
            _ => (random as i32 >> (random >> 2 & 31)) as u32,
        }
    };
    let results = (0..200).flat_map(|_| m_extension(operand(), operand()));
    results.fold(0, |digest, result| xorshift(digest).wrapping_add(result))
}

/// div, divu, rem, remu, mul, mulh, mulhsu and mulhu.
fn m_extension(a: u32, b: u32) -> [u32; 8] {
    let (signed_a, signed_b) = (i128::from(a as i32), i128::from(b as i32));
    let (a, b) = (i128::from(a), i128::from(b));
    [
        signed_a.checked_div(signed_b).unwrap_or(-1),
        a.checked_div(b).unwrap_or(-1),
        signed_a.checked_rem(signed_b).unwrap_or(a),
        a.checked_rem(b).unwrap_or(a),
        a * b,
        (signed_a * signed_b) >> 32,
        (signed_a * b) >> 32,
        (a * b) >> 32,
    ]
    .map(|result| result as u32)
}

fn xorshift(mut state: u32) -> u32 {
    state ^= state << 13;
    state ^= state >> 17;
    state ^ state << 5
}
