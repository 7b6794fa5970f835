//! Locks that own their data, and guards that release them.
//!
//! [`Mutex`] and [`RwLock`] take any [`SoundLock`]. On the machine, put one where every processor
//! can reach it with [`Platform::place`]: a `static` is per cluster, and so is a stack's address.
//!
//! ```
//! use ms8701_firmware::primitives::nonblocking_semaphore::NonblockingSemaphore;
//! use ms8701_firmware::{Place, Platform, host::Threads, sync::Mutex};
//!
//! // On the machine, `runtime::Hardware` stands for `Threads`.
//! let total = Threads::place(Place::Home, Mutex::<NonblockingSemaphore<Threads>, _>::new(0));
//! Threads::run(4, |cpu| *total.lock() += cpu);
//! assert_eq!(*total.lock(), 6);
//! ```
//!
//! A flawed lock is not a [`SoundLock`], so it can guard nothing here:
//!
//! ```compile_fail,E0277
//! use ms8701_firmware::primitives::flawed_test_then_set::FlawedTestThenSet;
//! use ms8701_firmware::{host::Threads, sync::Mutex};
//!
//! fn add(total: &Mutex<FlawedTestThenSet<Threads>, u32>) {}
//! ```
//!
//! A lock that keeps a node or a flag for each processor goes in a [`SeatedMutex`].
//!
//! No lock is re-entrant, not even for readers, and none masks interrupts. There is no poisoning.

mod mutex;
#[cfg(feature = "lock_api")]
mod raw;
mod rw_lock;
mod seated;

pub use mutex::{Mutex, MutexGuard};
#[cfg(feature = "lock_api")]
pub use raw::Raw;
pub use rw_lock::{ReadGuard, RwLock, WriteGuard};
pub use seated::{Seat, SeatGuard, SeatedMutex, SoundSeatedLock};

use crate::{Lock, Platform, Settings};

/// A platform on which a correct algorithm really excludes.
///
/// # Safety
///
/// Its words must behave as [`Atomic`](crate::Atomic) describes, orderings included, and the
/// constants must hold what their names say.
pub unsafe trait SoundPlatform: Platform {
    /// A new word that holds 0.
    const ZERO: Self::Word;
    /// A new word that holds 1.
    const ONE: Self::Word;
}

/// A lock that unsafe code may trust.
///
/// # Safety
///
/// Starting from [`OPEN`](Self::OPEN), and as long as only holders release, promote and demote:
///
/// - An exclusive hold overlaps no other hold, and the end of each hold happens before the start
///   of any later one that conflicts with it.
/// - That is so with any settings, and with any number of handles on one processor.
/// - A handle carries nothing from one call to the next, so each call may be given a new one.
pub unsafe trait SoundLock: Lock {
    /// A new, open lock.
    const OPEN: Self;
    /// The default settings.
    const SETTINGS: Settings;

    /// Takes the lock if that needs no wait and passes no place in line. Says whether it did.
    fn try_acquire(&self, handle: &mut Self::Handle) -> bool;

    /// The same for a read share. It may fail while another reader is on its way in.
    #[inline(always)]
    fn try_acquire_shared(&self, handle: &mut Self::Handle) -> bool {
        self.try_acquire(handle)
    }
}
