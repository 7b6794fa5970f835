//! What the atomic operations offer.

/// A shared number with indivisible increment and decrement. Both wrap around, and both order
/// memory as a lock would, so the count can tell who is the last to finish with something.
///
/// ```
/// use ms8701_firmware::{Count, host::Threads, primitives::atomic::Atomic};
///
/// let users = Atomic::<Threads>::new(0);
/// Threads::run(4, |_| {
///     users.increment();
/// });
/// assert_eq!(users.decrement(), 3);
/// ```
pub trait Count: Sized + Sync + 'static {
    /// A count that starts at `value`.
    fn new(value: u32) -> Self;

    /// Adds one, and returns the new value.
    fn increment(&self) -> u32;

    /// Subtracts one, and returns the new value.
    fn decrement(&self) -> u32;

    /// The present value.
    fn get(&self) -> u32;

    /// Declares the count to the host as a [`Counter`](crate::Mark::Counter), and gives `name`
    /// to its lock, if it has one. The count must be in its final place.
    fn declare(&self, name: &'static str);
}
