//! Data behind a lock that keeps something for each processor: a node, a flag or a number.

use super::SoundPlatform;
use crate::prelude::*;
use core::ops::{Deref, DerefMut};
use core::{cell::UnsafeCell, marker::PhantomData};

/// A lock that unsafe code may trust, as long as each processor has only one handle.
///
/// # Safety
///
/// Take a lock built with [`SETTINGS`](Self::SETTINGS), and at most one handle, made with the same,
/// for each processor that there was then. As long as each handle acquires and releases in turn,
/// no two holds overlap, and the end of each happens before the start of the next.
pub unsafe trait SoundSeatedLock: Lock {
    /// The platform whose processors it counts.
    type Platform: SoundPlatform;
    /// The default settings.
    const SETTINGS: Settings;
}

type Word<L> = <<L as SoundSeatedLock>::Platform as Platform>::Word;

/// A `T` behind the lock `L`, with a [`Seat`] for each processor. The lock is at the mutex's own
/// address, so [`Platform::name`] can name the mutex. Its nodes are never freed.
///
/// ```
/// use ms8701_firmware::{host::Threads, primitives::mcs_lock::McsLock, sync::SeatedMutex};
/// use std::sync::OnceLock;
///
/// let total = OnceLock::new();
/// Threads::run(4, |cpu| {
///     // One of the processors builds it, since it must know how many there are.
///     let total = total.get_or_init(|| SeatedMutex::<McsLock<Threads>, _>::new(0));
///     let mut seat = total.seat().unwrap();
///     *seat.lock() += cpu;
///     *seat.lock() += 1;
/// });
/// assert_eq!(total.into_inner().unwrap().into_inner(), 10);
/// ```
#[repr(C)]
pub struct SeatedMutex<L: SoundSeatedLock, T> {
    lock: L,
    /// For each processor, 1 once it has taken its seat.
    taken: &'static [Word<L>],
    data: UnsafeCell<T>,
}

// SAFETY: the lock passes the data from one holder to the next, and never to two at once.
unsafe impl<L: SoundSeatedLock, T: Send> Sync for SeatedMutex<L, T> {}

impl<L: SoundSeatedLock, T> SeatedMutex<L, T> {
    /// An open mutex that holds `data`.
    pub fn new(data: T) -> Self {
        let taken = L::Platform::place_array(Place::Home, L::Platform::cpus(), |_| Atomic::new(0));
        Self { lock: L::new(&L::SETTINGS), taken, data: UnsafeCell::new(data) }
    }

    /// The caller's seat, to keep. `None` if it has been given out before, or if the mutex was
    /// built for fewer processors.
    ///
    /// # Panics
    ///
    /// If the lock's algorithm cannot serve this processor, as Peterson's cannot serve a third.
    pub fn seat(&self) -> Option<Seat<'_, L, T>> {
        let free = self.taken.get(L::Platform::cpu() as usize)?.swap(1, Relaxed) == 0;
        let handle = free.then(|| self.lock.handle(&L::SETTINGS))?;
        Some(Seat { mutex: self, handle, holds: false, stays: PhantomData })
    }

    /// The data, with no locking: the borrow shows that nobody else has it.
    pub fn get_mut(&mut self) -> &mut T {
        self.data.get_mut()
    }

    /// Gives the data back.
    pub fn into_inner(self) -> T {
        self.data.into_inner()
    }
}

/// One processor's way into a [`SeatedMutex`]. It cannot be sent to another.
pub struct Seat<'a, L: SoundSeatedLock, T> {
    mutex: &'a SeatedMutex<L, T>,
    handle: L::Handle,
    holds: bool,
    stays: PhantomData<*const ()>,
}

impl<'a, L: SoundSeatedLock, T> Seat<'a, L, T> {
    /// Waits for the lock. If the seat's last guard was leaked, it has the lock still.
    #[inline]
    pub fn lock(&mut self) -> SeatGuard<'_, 'a, L, T> {
        if !self.holds {
            self.mutex.lock.acquire(&mut self.handle);
            self.holds = true;
        }
        SeatGuard(self)
    }
}

/// The hold on a [`SeatedMutex`]. Dropping it releases the lock.
#[must_use = "the lock is released at once if the guard is not kept"]
pub struct SeatGuard<'s, 'a, L: SoundSeatedLock, T>(&'s mut Seat<'a, L, T>);

impl<L: SoundSeatedLock, T> Deref for SeatGuard<'_, '_, L, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the guard holds the lock.
        unsafe { &*self.0.mutex.data.get() }
    }
}

impl<L: SoundSeatedLock, T> DerefMut for SeatGuard<'_, '_, L, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: the guard holds the lock, and is borrowed for as long as the data is.
        unsafe { &mut *self.0.mutex.data.get() }
    }
}

impl<L: SoundSeatedLock, T> Drop for SeatGuard<'_, '_, L, T> {
    #[inline]
    fn drop(&mut self) {
        self.0.holds = false;
        self.0.mutex.lock.release(&mut self.0.handle);
    }
}
