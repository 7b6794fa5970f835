//! What every barrier offers, and the pieces that several share.

use crate::prelude::*;

/// Holds each processor until all have arrived, in either of Panetta's semantics.
///
/// - [`wait`](Self::wait): all leave together.
/// - [`gather`](Self::gather): only processor 0 leaves, and it later calls [`open`](Self::open).
///
/// One use by all the processors is an *episode*. Episodes may follow each other at once, each in
/// either semantics. What a processor wrote before it arrived, all see once they have left, and
/// so with what processor 0 wrote before it opened.
///
/// A barrier's author writes [`new`](Self::new), [`handle`](Self::handle),
/// [`collect`](Self::collect) and [`release`](Self::release). The methods that programs call add
/// the marks. As in a [`Lock`], `Self` is shared and the handle is private.
///
/// ```
/// use ms8701_firmware::{host::Threads, prelude::*, primitives::tree_barrier::TreeBarrier};
/// use std::sync::{OnceLock, atomic::AtomicU32};
///
/// let (barrier, sum) = (OnceLock::new(), AtomicU32::new(0));
/// Threads::run(5, |cpu| {
///     let barrier = barrier.get_or_init(|| TreeBarrier::<Threads>::new(&[0; 8]));
///     let mut handle = barrier.join("sum", &[0; 8]);
///     sum.fetch_add(cpu, Relaxed);
///     if barrier.gather(&mut handle) {
///         sum.store(2 * sum.load(Relaxed), Relaxed);
///         barrier.open(&mut handle);
///     }
///     assert_eq!(sum.load(Relaxed), 20);
/// });
/// ```
pub trait Barrier: Sized + Sync + 'static {
    /// The machine whose processors meet here.
    type Platform: Platform;

    /// One processor's private part of the barrier.
    type Handle;

    /// Builds a barrier for all the processors. One calls this, then moves it to shared memory.
    fn new(settings: &Settings) -> Self;

    /// Builds the caller's handle, for [`join`](Self::join).
    fn handle(&self, settings: &Settings) -> Self::Handle;

    /// The algorithm of [`gather`](Self::gather), with no marks.
    fn collect(&self, handle: &mut Self::Handle) -> bool;

    /// The algorithm of [`open`](Self::open), with no marks.
    fn release(&self, handle: &mut Self::Handle);

    /// The algorithm of [`wait`](Self::wait), with no marks. Unless the barrier has a shorter
    /// way, processor 0 opens at once.
    #[inline(always)]
    fn meet(&self, handle: &mut Self::Handle) {
        if self.collect(handle) {
            self.release(handle);
        }
    }

    /// Declares the barrier to the host as `name`, and builds the caller's handle. Each processor
    /// calls this once, before it first arrives. The barrier must be in its final place.
    #[inline(always)]
    fn join(&self, name: &'static str, settings: &Settings) -> Self::Handle {
        for argument in [name.as_ptr().addr(), name.len(), Self::Platform::cpus() as usize] {
            Self::Platform::mark_word(Mark::Argument, argument);
        }
        Self::Platform::mark(Mark::Barrier, self);
        self.handle(settings)
    }

    /// Waits until all have arrived.
    #[inline(always)]
    fn wait(&self, handle: &mut Self::Handle) {
        Self::Platform::mark(Mark::Meet, self);
        self.meet(handle);
        Self::Platform::mark(Mark::Pass, self);
    }

    /// On processor 0, returns true once all have arrived. On the others, returns false once
    /// processor 0 has opened the barrier.
    #[inline(always)]
    #[must_use = "the others wait until processor 0 opens the barrier"]
    fn gather(&self, handle: &mut Self::Handle) -> bool {
        Self::Platform::mark(Mark::Gather, self);
        let privileged = self.collect(handle);
        Self::Platform::mark(Mark::Pass, self);
        privileged
    }

    /// Lets the others go. Processor 0 calls this once after each [`gather`](Self::gather).
    #[inline(always)]
    fn open(&self, handle: &mut Self::Handle) {
        Self::Platform::mark(Mark::Open, self);
        self.release(handle);
    }
}

/// Polls `word` until it holds `value`.
#[inline(always)]
pub(crate) fn await_value<P: Platform>(word: &P::Word, value: u32) {
    while word.load(Acquire) != value {
        P::spin();
    }
}

/// A value for each processor, in its own cluster's memory.
pub(crate) fn one_each<P: Platform, T>(mut value: impl FnMut(u32) -> T) -> &'static [&'static T] {
    P::place_array(Place::Home, P::cpus(), |cpu| P::place(P::near(cpu), value(cpu)))
}

/// A list that the caller can read without the system bus.
pub(crate) fn own_list<P: Platform, T>(len: u32, item: impl FnMut(u32) -> T) -> &'static [T] {
    P::place_array(P::near(P::cpu()), len, item)
}

/// The doublings that take 1 to `count` or beyond.
pub(crate) fn rounds(count: u32) -> u32 {
    count.next_power_of_two().trailing_zeros()
}

/// One processor's place in a binary wake-up tree: processor p wakes 2p + 1 and 2p + 2.
pub(crate) struct Wakeup<P: Platform> {
    own: &'static P::Word,
    children: [Option<&'static P::Word>; 2],
    /// What the flags hold after the last wake-up. It alternates, so nobody clears them.
    sense: u32,
}

impl<P: Platform> Wakeup<P> {
    /// `flags` has a word for each processor, at first zero.
    #[inline(always)]
    pub fn new(flags: &[&'static P::Word]) -> Self {
        let cpu = P::cpu() as usize;
        let children = [1, 2].map(|child| flags.get(2 * cpu + child).copied());
        Self { own: flags[cpu], children, sense: 0 }
    }

    /// Waits for the parent, then wakes the children.
    #[inline(always)]
    pub fn relay(&mut self) {
        await_value::<P>(self.own, self.sense ^ 1);
        self.wake();
    }

    /// Wakes the children.
    #[inline(always)]
    pub fn wake(&mut self) {
        self.sense ^= 1;
        for child in self.children.into_iter().flatten() {
            child.store(self.sense, Release);
        }
    }
}
