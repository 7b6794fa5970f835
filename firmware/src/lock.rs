//! What every lock and binary semaphore offers.

use crate::Settings;

/// Mutual exclusion between processors.
///
/// A lock has two parts. `Self` is shared: each access to one of its fields, even one that never
/// changes, is a bus transaction. A [`Handle`](Self::Handle) is private to a processor and
/// normally stays in registers: settings, references to arrays and nodes, and whatever `release`
/// must remember from `acquire` belong there.
///
/// Implementing this trait promises nothing to unsafe code: the flawed locks implement it too.
///
/// ```
/// use ms8701_firmware::prelude::*;
///
/// struct Ticket<P: Platform> {
///     taken: P::Word,
///     served: P::Word,
/// }
///
/// impl<P: Platform> Lock for Ticket<P> {
///     type Handle = ();
///
///     fn new(_: &Settings) -> Self {
///         Self { taken: P::Word::new(0), served: P::Word::new(0) }
///     }
///
///     fn handle(&self, _: &Settings) {}
///
///     fn acquire(&self, _: &mut ()) {
///         P::mark(Mark::Request, self);
///         let ticket = self.taken.fetch_add(1, Relaxed);
///         P::mark(Mark::Doorway, self);
///         while self.served.load(Acquire) != ticket {
///             P::spin();
///         }
///         P::mark(Mark::Enter, self);
///     }
///
///     fn release(&self, _: &mut ()) {
///         P::mark(Mark::Leave, self);
///         self.served.fetch_add(1, Release);
///     }
/// }
/// ```
pub trait Lock: Sized + Sync + 'static {
    /// One processor's private part of the lock.
    type Handle;

    /// Builds an open lock. One processor calls this, then moves the lock to shared memory.
    fn new(settings: &Settings) -> Self;

    /// Builds the caller's handle. Each processor calls this once, before it first acquires.
    fn handle(&self, settings: &Settings) -> Self::Handle;

    /// Waits until the caller holds the lock. Marks `Arrive`, or `Request` and `Doorway`, and
    /// then `Enter`.
    fn acquire(&self, handle: &mut Self::Handle);

    /// Marks `Leave` and frees the lock, which the caller holds.
    fn release(&self, handle: &mut Self::Handle);
}
