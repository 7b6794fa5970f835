//! The machine as a [`Platform`].

use super::{Address, Word, cpu, memory, parameters};
use crate::{Mark, Place, Platform, sync::SoundPlatform};
use core::slice;

/// The MS-8701 itself.
#[derive(Clone, Copy, Debug)]
pub struct Hardware;

impl Platform for Hardware {
    type Word = Word;
    type Address = Address;

    #[inline(always)]
    fn cpu() -> u32 {
        cpu::id()
    }

    #[inline(always)]
    fn process() -> u32 {
        cpu::process()
    }

    #[inline(always)]
    fn cpus() -> u32 {
        parameters().cpus
    }

    #[inline]
    fn cluster_of(cpu: u32) -> u32 {
        cpu / parameters().per_cluster.max(1)
    }

    #[inline(always)]
    fn pause(units: u32) {
        cpu::pause(units);
    }

    #[inline(always)]
    fn spin() {}

    #[inline(always)]
    fn fence() {
        cpu::fence();
    }

    #[inline(always)]
    fn mark_word(mark: Mark, word: usize) {
        cpu::mark(mark, word);
    }

    fn place_array<T>(place: Place, len: u32, mut value: impl FnMut(u32) -> T) -> &'static [T] {
        let first = memory::allocate::<T>(place, len);
        for index in 0..len {
            // SAFETY: the allocation is aligned, has room for `len` values, and is ours alone.
            unsafe { first.add(index as usize).write(value(index)) };
        }
        // SAFETY: every value was just written, and the memory is never freed.
        unsafe { slice::from_raw_parts(first, len as usize) }
    }

    fn place<T>(place: Place, value: T) -> &'static T {
        let slot = memory::allocate::<T>(place, 1);
        // SAFETY: the allocation is aligned, has room for a value, is ours and is never freed.
        unsafe {
            slot.write(value);
            &*slot
        }
    }
}

// SAFETY: the atomic unit makes each update indivisible, and `Word` keeps the orderings. Off the
// machine a lock panics at its first mark, before it lets anyone in.
unsafe impl SoundPlatform for Hardware {
    const ZERO: Word = Word::new(0);
    const ONE: Word = Word::new(1);
}
