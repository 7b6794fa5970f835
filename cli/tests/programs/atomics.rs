//! Atomics across the whole hierarchy.

use crate::{passes, words};

#[test]
fn processors_doing_atomics_on_each_others_memories_get_the_right_sums() {
    for (cpus, per_cluster) in [(7, 4), (10, 1), (64, 4)] {
        let sums = words(&passes("remote_atomics", cpus, per_cluster));
        let one_round: u32 = (1..=cpus).sum();
        let expected: Vec<_> =
            (1..=cpus.div_ceil(per_cluster)).map(|k| 3 * one_round * k).collect();
        assert_eq!(sums, expected);
    }
}

#[test]
fn contending_lr_sc_loops_all_finish() {
    for (cpus, per_cluster) in [(7, 4), (10, 1), (64, 4)] {
        let printed = words(&passes("lrsc_contention", cpus, per_cluster));
        let [management, lost_there, cluster, lost_here, separate, lost_alone] = printed[..] else {
            panic!("{printed:?}");
        };
        assert_eq!([management, cluster, separate], [3 * cpus; 3]);
        assert!(lost_there > 0 && lost_here > 0, "nobody contended: {printed:?}");
        assert_eq!(lost_alone, 0, "an SC failed on a word that nobody else wrote");
    }
}

#[test]
fn sc_fails_and_succeeds_when_it_must() {
    passes("lrsc_rules", 7, 4);
}
