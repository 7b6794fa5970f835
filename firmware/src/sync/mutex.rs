//! Data that one holder at a time may use.

use super::SoundLock;
use crate::Settings;
use core::ops::{Deref, DerefMut};
use core::{cell::UnsafeCell, fmt, marker::PhantomData};

/// A `T` behind the lock `L`. The lock is at the mutex's own address, so
/// [`Platform::name`](crate::Platform::name) can name the mutex.
///
/// ```
/// use ms8701_firmware::{host::Threads, primitives::simple_lock::SimpleLock, sync::Mutex};
///
/// static FREE_PAGES: Mutex<SimpleLock<Threads>, u32> = Mutex::new(0b1111);
///
/// Threads::run(3, |_| {
///     let mut free = FREE_PAGES.lock();
///     *free &= *free - 1;
/// });
/// assert_eq!(*FREE_PAGES.lock(), 0b1000);
/// ```
#[repr(C)]
pub struct Mutex<L: SoundLock, T: ?Sized> {
    lock: L,
    data: UnsafeCell<T>,
}

// SAFETY: the lock passes the data from one holder to the next, and never to two at once.
unsafe impl<L: SoundLock, T: ?Sized + Send> Sync for Mutex<L, T> {}

impl<L: SoundLock, T> Mutex<L, T> {
    /// An open mutex that holds `data`.
    pub const fn new(data: T) -> Self {
        Self { lock: L::OPEN, data: UnsafeCell::new(data) }
    }

    /// Gives the data back.
    pub fn into_inner(self) -> T {
        self.data.into_inner()
    }
}

impl<L: SoundLock, T: ?Sized> Mutex<L, T> {
    /// Waits for the lock, with its default settings.
    #[inline]
    pub fn lock(&self) -> MutexGuard<'_, L, T> {
        self.lock_with(&L::SETTINGS)
    }

    /// Waits for the lock, pausing as `settings` say. They are in the order of the lock's `ABOUT`.
    #[inline]
    pub fn lock_with(&self, settings: &Settings) -> MutexGuard<'_, L, T> {
        let mut handle = self.lock.handle(settings);
        self.lock.acquire(&mut handle);
        MutexGuard { mutex: self, handle, stays: PhantomData }
    }

    /// Takes the lock if that needs no wait.
    #[inline]
    pub fn try_lock(&self) -> Option<MutexGuard<'_, L, T>> {
        let mut handle = self.lock.handle(&L::SETTINGS);
        let held = self.lock.try_acquire(&mut handle);
        held.then(|| MutexGuard { mutex: self, handle, stays: PhantomData })
    }

    /// The data, with no locking: the borrow shows that nobody else has it.
    pub fn get_mut(&mut self) -> &mut T {
        self.data.get_mut()
    }
}

impl<L: SoundLock, T: Default> Default for Mutex<L, T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<L: SoundLock, T: ?Sized + fmt::Debug> fmt::Debug for Mutex<L, T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.try_lock() {
            Some(data) => f.debug_tuple("Mutex").field(&&*data).finish(),
            None => f.write_str("Mutex(<held>)"),
        }
    }
}

/// The hold on a [`Mutex`]. Dropping it releases the lock. It cannot be sent away, since the
/// process that acquired must be the one that releases.
#[must_use = "the lock is released at once if the guard is not kept"]
pub struct MutexGuard<'a, L: SoundLock, T: ?Sized> {
    mutex: &'a Mutex<L, T>,
    handle: L::Handle,
    stays: PhantomData<*const ()>,
}

impl<L: SoundLock, T: ?Sized> Deref for MutexGuard<'_, L, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the guard holds the lock.
        unsafe { &*self.mutex.data.get() }
    }
}

impl<L: SoundLock, T: ?Sized> DerefMut for MutexGuard<'_, L, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: the guard holds the lock, and is borrowed for as long as the data is.
        unsafe { &mut *self.mutex.data.get() }
    }
}

impl<L: SoundLock, T: ?Sized> Drop for MutexGuard<'_, L, T> {
    #[inline]
    fn drop(&mut self) {
        self.mutex.lock.release(&mut self.handle);
    }
}
