//! Flawed on purpose: the bakery without its `choosing` flags.
//!
//! Source: Lamport's [`bakery`](super::bakery), less the step that looks needless.
//!
//! Flaw: a processor that has worked out its number but not yet written it looks idle. Processors
//! 0 and 1 both choose 1. Processor 1 writes it, sees no rival and enters. Then processor 0
//! writes it, wins the tie and enters too.

use crate::prelude::*;

/// The catalog's entry.
pub const ABOUT: Primitive = Primitive {
    name: "flawed-bakery",
    about: "the bakery without its choosing flags: breaks exclusion",
    sound: false,
    settings: &[super::bakery::POLL],
    ..Primitive::DEFAULT
};

/// A bakery that does not exclude.
pub struct FlawedBakery<P: Platform> {
    /// Each processor's place in line, or 0 if it wants nothing.
    numbers: &'static [P::Word],
}

/// A processor's view of the bakery.
pub struct Handle<P: Platform> {
    numbers: &'static [P::Word],
    cpu: usize,
    poll: u32,
}

impl<P: Platform> Lock for FlawedBakery<P> {
    type Handle = Handle<P>;

    fn new(_: &Settings) -> Self {
        Self { numbers: P::place_array(Place::Home, P::cpus(), |_| P::Word::new(0)) }
    }

    fn handle(&self, &[poll_each, ..]: &Settings) -> Handle<P> {
        Handle { numbers: self.numbers, cpu: P::cpu() as usize, poll: poll_each * (P::cpus() - 1) }
    }

    #[inline(always)]
    fn acquire(&self, &mut Handle { numbers, cpu, poll }: &mut Handle<P>) {
        P::mark(Mark::Arrive, self);
        let number = numbers.iter().fold(0, |most, other| most.max(other.load(Relaxed))) + 1;
        // Our word still says 0 here. Another processor may take the same number, and pass us.
        numbers[cpu].store(number, Release);
        P::fence();

        for (other_cpu, other) in numbers.iter().enumerate() {
            loop {
                let theirs = other.load(Acquire);
                if theirs == 0 || (theirs, other_cpu) >= (number, cpu) {
                    break;
                }
                P::pause(poll);
            }
        }
        P::mark(Mark::Enter, self);
    }

    #[inline(always)]
    fn release(&self, handle: &mut Handle<P>) {
        P::mark(Mark::Leave, self);
        handle.numbers[handle.cpu].store(0, Release);
    }
}
