//! Knop's debugging support: holder records, checks of every acquire and release, and assertions.
//!
//! Wrap any semaphore in [`Checked`], and give each process one [`Holds`]. A check that fails
//! ends the run with the verdict `misuse`, which names the process, the semaphore and the
//! caller's source line. With the mode [`Off`], neither takes any code or any room.
//!
//! ```no_run
//! use ms8701_firmware::debug::{Checked, Holds, On};
//! use ms8701_firmware::prelude::*;
//! use ms8701_firmware::primitives::simple_lock::{ABOUT, SimpleLock};
//! use ms8701_firmware::runtime::Hardware;
//!
//! type Debugging = On; // `Off` compiles it all out.
//!
//! let settings = ABOUT.defaults();
//! let table = Checked::<Hardware, _, Debugging>::new(SimpleLock::<Hardware>::new(&settings));
//! let table = Hardware::place(Place::Home, table);
//! Hardware::name(table, "table");
//!
//! // In each process:
//! let mut holds = Holds::new();
//! let mut handle = table.handle(&settings);
//! table.acquire(&mut holds, &mut handle);
//! holds.assert_only(table);
//! table.release(&mut holds, &mut handle);
//! holds.assert_none();
//! ```

mod checked;
mod holds;
#[cfg(test)]
mod tests;

pub use checked::Checked;
pub use holds::{Holds, MAX_HOLDS};

use crate::{Mark, Platform};
use core::panic::Location;
use ms8701_map::Fault;

/// A way to hold a semaphore.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Alone, as a lock's holder or a writer does.
    Exclusive,
    /// As one of any number: a reader, or the borrower of a counting semaphore's unit.
    Shared,
}

/// Whether the debugging support is compiled in: [`On`] or [`Off`].
pub trait Mode: sealed::Keeper {}

/// Keeps the records and makes the checks.
#[derive(Clone, Copy, Debug)]
pub struct On;

/// Compiles the records and the checks out.
#[derive(Clone, Copy, Debug)]
pub struct Off;

impl Mode for On {}
impl Mode for Off {}

mod sealed {
    /// Stores a record, or nothing in its place.
    pub trait Keeper: 'static {
        type Kept<T: Sync>: Sync;
        fn keep<T: Sync>(record: T) -> Self::Kept<T>;
        fn get<T: Sync>(kept: &Self::Kept<T>) -> Option<&T>;
        fn get_mut<T: Sync>(kept: &mut Self::Kept<T>) -> Option<&mut T>;
    }

    impl Keeper for super::On {
        type Kept<T: Sync> = T;

        fn keep<T: Sync>(record: T) -> T {
            record
        }

        fn get<T: Sync>(kept: &T) -> Option<&T> {
            Some(kept)
        }

        fn get_mut<T: Sync>(kept: &mut T) -> Option<&mut T> {
            Some(kept)
        }
    }

    impl Keeper for super::Off {
        type Kept<T: Sync> = ();

        fn keep<T: Sync>(_: T) {}

        fn get<T: Sync>((): &()) -> Option<&T> {
            None
        }

        fn get_mut<T: Sync>((): &mut ()) -> Option<&mut T> {
            None
        }
    }
}

/// The host ends the run at the mark. Where no host listens, the panic does.
#[cold]
#[inline(never)]
#[track_caller]
fn report<P: Platform>(fault: Fault, semaphore: usize) -> ! {
    let place = Location::caller();
    let file = place.file();
    for argument in [fault as usize, file.as_ptr().addr(), file.len(), place.line() as usize] {
        P::mark_word(Mark::Argument, argument);
    }
    P::mark_word(Mark::Misuse, semaphore);
    panic!("a semaphore was misused")
}
