//! Who owns which bytes, and a bump allocator for the free ones.
//!
//! ```text
//! cluster memory      | image | free ->           | stack 3 | stack 2 | stack 1 | stack 0 |
//! management memory   | free ->                                                           |
//! ```
//!
//! Each memory has one atomic count of the bytes given out, so any processor may allocate in
//! any memory at any time. Only the boards' demonstration frees any.

use super::{Console, Hardware, Word, finish, parameters};
use crate::{Atomic, Parameters, Place, Platform};
use core::{ops::Range, ptr, sync::atomic::Ordering::Relaxed};
use ms8701_map::{
    CLUSTER_MEMORIES, LOCAL_MEMORY, MANAGEMENT_MEMORY, MEMORY_WINDOW, cluster_memory,
};

/// A stack is this fraction of what the image leaves, so a full cluster's take half of it.
pub(super) const STACK_SHARE: u32 = 8;

/// The bytes given out from this cluster's memory.
static CLUSTER_USED: Word = Word::new(0);
/// The bytes given out from the management memory. Only cluster 0's copy is used.
static MANAGEMENT_USED: Word = Word::new(0);

/// The copy of the static `word` that `cluster` holds.
pub(super) fn copy_in(cluster: u32, word: &'static Word) -> &'static Word {
    let offset = ptr::from_ref(word).addr() % MEMORY_WINDOW as usize;
    // SAFETY: every cluster holds the same image, so a `Word` is at this offset there too.
    unsafe { &*ptr::with_exposed_provenance(cluster_memory(cluster) as usize + offset) }
}

/// Makes all the memory that was given out free again.
///
/// # Safety
///
/// Nobody may use it afterwards, or allocate meanwhile.
pub(super) unsafe fn forget_allocations() {
    copy_in(0, &MANAGEMENT_USED).store(0, Relaxed);
    super::post(&CLUSTER_USED, 0);
}

/// Room for `len` values that nobody else has. Fails the run if the memory is full.
pub(crate) fn allocate<T>(place: Place, len: u32) -> *mut T {
    let bytes = (size_of::<T>() as u32).saturating_mul(len);
    ptr::with_exposed_provenance_mut(allocate_bytes(place, bytes, align_of::<T>() as u32) as usize)
}

#[inline(never)]
fn allocate_bytes(place: Place, bytes: u32, align: u32) -> u32 {
    let parameters = parameters();
    let cluster = match place {
        Place::Home if parameters.home == MANAGEMENT_MEMORY => None,
        Place::Home => Some(parameters.home.wrapping_sub(CLUSTER_MEMORIES) / MEMORY_WINDOW),
        Place::Cluster(cluster) => Some(cluster),
    };
    let (free, used) = match cluster {
        None => (
            MANAGEMENT_MEMORY..MANAGEMENT_MEMORY + parameters.management_bytes,
            copy_in(0, &MANAGEMENT_USED),
        ),
        Some(cluster) => {
            assert!(cluster < Hardware::clusters(), "data was placed in a cluster that is absent");
            (free_in(cluster, image_bytes(), parameters), copy_in(cluster, &CLUSTER_USED))
        }
    };
    bump(used, free, bytes, align).unwrap_or_else(|| {
        finish::fail_with(|| {
            Console::print("no room for ");
            Console::print_number(bytes);
            Console::print(" more bytes of shared data: make the ");
            Console::print(if cluster.is_some() { "cluster" } else { "management" });
            Console::print(" memory larger\n");
        })
    })
}

/// Takes `bytes` from the word-aligned range `free`, of which `used` counts the part taken.
fn bump(used: &Word, free: Range<u32>, bytes: u32, align: u32) -> Option<u32> {
    let align = align.max(4);
    // Whole words, and enough of them to find an aligned address among the first.
    let taken = bytes.checked_next_multiple_of(4)?.checked_add(align - 4)?;
    let start = free.start.checked_add(used.fetch_add(taken, Relaxed))?;
    (start.checked_add(taken)? <= free.end).then(|| (start + align - 1) & !(align - 1))
}

/// The addresses between the image and the stacks of `cluster`.
fn free_in(cluster: u32, image_bytes: u32, parameters: &Parameters) -> Range<u32> {
    let stacks = parameters.per_cluster * stack_bytes(image_bytes, parameters);
    let base = cluster_memory(cluster);
    base + image_bytes..base + parameters.cluster_bytes - stacks
}

fn stack_bytes(image_bytes: u32, parameters: &Parameters) -> u32 {
    ((parameters.cluster_bytes - image_bytes) / STACK_SHARE) & !15
}

fn image_bytes() -> u32 {
    unsafe extern "C" {
        /// The linker script defines it. Only its address has a meaning.
        static ms8701_image_end: u8;
    }
    (&raw const ms8701_image_end).addr() as u32 - LOCAL_MEMORY
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn allocations_are_aligned_and_apart() {
        let used = Word::new(0);
        let take = |bytes, align| bump(&used, 0x100..0x140, bytes, align);
        assert_eq!(take(1, 1), Some(0x100));
        assert_eq!(take(16, 16), Some(0x110));
        assert_eq!(take(32, 4), Some(0x120));
        assert_eq!(take(1, 1), None);
    }

    #[test]
    fn huge_sizes_do_not_wrap_around() {
        for bytes in [0x6000_0000, u32::MAX - 3, u32::MAX] {
            assert_eq!(bump(&Word::new(0), 0xA000_0000..0xA001_0000, bytes, 4), None);
        }
    }

    #[test]
    fn free_memory_lies_between_image_and_stacks() {
        let machine = Parameters { per_cluster: 4, cluster_bytes: 0x4000, ..Default::default() };
        assert_eq!(stack_bytes(0x1000, &machine), 0x600);
        assert_eq!(free_in(2, 0x1000, &machine), 0x9020_1000..0x9020_2800);
    }
}
