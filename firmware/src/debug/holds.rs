//! A process's record of the semaphores that it holds, and the four assertions on it.

use super::{Access, Checked, Mode, On, report};
use crate::Platform;
use core::{marker::PhantomData, ptr};
use ms8701_map::Fault;

/// The most checked semaphores that one process can hold at once.
pub const MAX_HOLDS: usize = 8;

/// Each semaphore's address and how it is held, in no order.
type Record = [Option<(usize, Access)>; MAX_HOLDS];

/// The semaphores that one process holds. It is private to the process, and is best kept on its
/// stack. A read share counts as a hold.
pub struct Holds<P, M: Mode = On> {
    record: M::Kept<Record>,
    platform: PhantomData<fn() -> P>,
}

impl<P: Platform, M: Mode> Default for Holds<P, M> {
    fn default() -> Self {
        Self::new()
    }
}

impl<P: Platform, M: Mode> Holds<P, M> {
    /// The record of a process that holds nothing.
    pub fn new() -> Self {
        Self { record: M::keep([None; MAX_HOLDS]), platform: PhantomData }
    }

    /// Asserts that the process holds `semaphore`.
    #[inline]
    #[track_caller]
    pub fn assert_holds<S>(&self, semaphore: &Checked<P, S, M>) {
        let wanted = address(semaphore);
        self.require(Fault::AssertHeld, wanted, self.held().any(|held| held == wanted));
    }

    /// Asserts that the process does not hold `semaphore`.
    #[inline]
    #[track_caller]
    pub fn assert_lacks<S>(&self, semaphore: &Checked<P, S, M>) {
        let unwanted = address(semaphore);
        self.require(Fault::AssertNotHeld, unwanted, self.held().all(|held| held != unwanted));
    }

    /// Asserts that the process holds `semaphore` and no other.
    #[inline]
    #[track_caller]
    pub fn assert_only<S>(&self, semaphore: &Checked<P, S, M>) {
        let wanted = address(semaphore);
        self.require(Fault::AssertOnly, wanted, self.held().eq([wanted]));
    }

    /// Asserts that the process holds no semaphore.
    #[inline]
    #[track_caller]
    pub fn assert_none(&self) {
        if let Some(held) = self.held().next() {
            report::<P>(Fault::AssertNone, held);
        }
    }

    #[inline(always)]
    fn held(&self) -> impl Iterator<Item = usize> {
        let slots = M::get(&self.record).map_or(&[][..], |record| record);
        slots.iter().flatten().map(|&(address, _)| address)
    }

    #[inline(always)]
    #[track_caller]
    fn require(&self, fault: Fault, semaphore: usize, holds: bool) {
        if M::get(&self.record).is_some() && !holds {
            report::<P>(fault, semaphore);
        }
    }

    #[inline]
    #[track_caller]
    pub(super) fn add(&mut self, semaphore: usize, access: Access) {
        self.require(Fault::DoubleAcquire, semaphore, self.held().all(|held| held != semaphore));
        let Some(record) = M::get_mut(&mut self.record) else { return };
        let Some(slot) = record.iter_mut().find(|slot| slot.is_none()) else {
            report::<P>(Fault::TooManyHolds, semaphore)
        };
        *slot = Some((semaphore, access));
    }

    #[inline]
    #[track_caller]
    pub(super) fn remove(&mut self, semaphore: usize, access: Access) {
        let Some(record) = M::get_mut(&mut self.record) else { return };
        let Some(slot) = record.iter_mut().find(|slot| **slot == Some((semaphore, access))) else {
            report::<P>(Fault::NotHolder, semaphore)
        };
        *slot = None;
    }
}

pub(super) fn address<T>(semaphore: &T) -> usize {
    ptr::from_ref(semaphore).addr()
}
