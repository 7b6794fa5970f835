//! Which port of the router leads to each of the system bus's targets.

use crate::Config;
use crate::bus::Region;
use ms8701_map as map;
use std::ops::Range;

/// The targets, in the order of the router's ports: four that every machine has, the clusters,
/// and then the optional parts.
pub(crate) fn regions(config: &Config) -> Vec<Region> {
    let fixed = [
        (map::MANAGEMENT_MEMORY, map::MEMORY_WINDOW),
        (map::UART, 8),
        (map::FINISHER, 8),
        (map::METERS, 0x100),
    ];
    let clusters =
        (0..config.clusters() as u32).map(|k| (map::cluster_memory(k), map::MEMORY_WINDOW));
    let optional = [
        config.timer.then_some((map::CLINT, 0x1_0000)),
        config.storage.then_some((map::STORAGE_COMMAND, 0x80)),
        config.storage.then_some((map::DISTRIBUTOR_SOURCES, 0x200)),
        config.queue_locks.then_some((map::QUEUE_LOCKS, 0x40)),
        config.full_empty.then_some((map::FULL_EMPTY, 0x200)),
        config.expansion.then_some((map::EXPANSION, map::EXPANSION_BYTES)),
    ];
    let all = fixed.into_iter().chain(clusters).chain(optional.into_iter().flatten());
    all.map(|(base, bytes)| Region::new(base, bytes)).collect()
}

/// The ports for the region at `base`: one, or none if the machine lacks that part.
pub(crate) fn ports(config: &Config, base: u32) -> Range<usize> {
    let port = regions(config).iter().position(|region| region.starts_at(base));
    port.map_or(0..0, |port| port..port + 1)
}
